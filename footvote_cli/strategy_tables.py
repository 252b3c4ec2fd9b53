"""Scenarios, valuations and comparisons as a person likes to read them."""

import sys
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
import pandas as pd
from rich.text import Text

from footvote.core.notes import Note, plural
from footvote.core.text import printable
from footvote.kinds import Field
from footvote_cli.options import Format
from footvote_cli.output import say, show_notes, show_rows, stdout
from footvote_cli.ranking_table import beside_hubs, warn_of_hubs
from footvote_cli.ranking_views import columns, method_labels, score_text
from rank_math.choices import Estimator

if TYPE_CHECKING:
    from footvote.strategy.compare import Comparison
    from footvote.strategy.scenario import Scenario
    from footvote.strategy.value import Valuation

_ROWS = 50


def line(text: str, style: str = "", form: Format = "table") -> None:
    """A sentence of the answer. Beside CSV or JSON it goes to stderr."""
    if form == "table":
        stdout().print(Text(printable(text), style))
    else:
        say(printable(text))


def records(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def scenario(found: "Scenario", form: Format) -> None:
    warn_of_hubs(found.notes)
    if form == "table":
        _scenario_table(found)
        line("")
    else:
        show_rows(found.after.table, form)
    sys.stdout.flush()
    before, after = found.before, found.after
    gone = after.unranked[after.unranked["name"].isin(before.table["name"])]
    lost = [
        Note(f"{row['name']} is no longer ranked. {row['detail']}", "warning")
        for _, row in gone[gone["reason"] != "dropped"].iterrows()
    ]
    known = {note.text for note in before.notes}
    new = [note for note in after.notes if note.level == "warning" and note.text not in known]
    show_notes(beside_hubs([*found.notes, *lost, *new]))


def valuation(found: "Valuation", field: Field, form: Format) -> None:
    warn_of_hubs(found.notes)
    table, name = found.table, field.one.capitalize()
    step = 10.0 ** np.floor(np.log10(table["value"].std()))
    line(
        f"Each {step:,.10g} more of {found.attribute} goes with "
        f"{np.expm1(found.slope * step):+.1%} in score. "
        f"R² {found.r_squared:.2f}, p = {found.p_value:.2g}, on "
        f"{plural(len(table), field.one, field.many)}.",
        form=form,
    )
    if form != "table":
        show_rows(table, form)
    else:
        ends = table if len(table) <= _ROWS else pd.concat([table.head(20), table.tail(20)])
        line("")
        columns(
            {
                "Rank": list(map(str, ends["rank"])),
                name: list(ends["name"]),
                f"{found.attribute} ": [_figure(v) for v in ends["value"]],
                "Score": list(map(score_text, ends["score"])),
                "Expected": list(map(score_text, ends["expected_score"])),
                "Gap": [f"{np.expm1(gap):+.0%}" for gap in ends["residual"]],
            },
            name,
        )
        line(
            f"Most undervalued first: more score than its {found.attribute} predicts. "
            "Most overvalued last.",
            "dim",
        )
        _say_more(len(table) - len(ends))
    show_notes(beside_hubs(found.notes))


def comparison(found: "Comparison", field: Field, estimator: str, form: Format) -> None:
    warn_of_hubs(found.notes)
    if form == "table":
        _comparison_tables(found, field, estimator)
    else:
        show_rows(found.table, form)
        for row in records(found.methods):
            figures = [f"{k} {v:.4f}" for k, v in row.items() if isinstance(v, float)]
            say(f"{row['method']}: {', '.join(figures)}")
    if found.held_out:
        line(
            f"Accuracy: how often the one ranked higher won, in {found.held_out:,.0f} "
            "head-to-heads hidden from the fit a fifth at a time. A tie in rank counts half.",
            "dim",
            form,
        )
    show_notes(beside_hubs(found.notes))


def _scenario_table(found: "Scenario") -> None:
    table, name = found.table, found.before.field.one.capitalize()
    edited = {n for key in ("yields", "admitted", "enrolled") for n in found.changes.get(key, ())}
    pairs = found.changes.get("shares", ())
    edited |= {n for n in table["name"] for p in pairs if f",{n}," in f",{p},"}
    shown = table[(table.index < _ROWS) | table["name"].isin(edited)]
    rows = records(shown)
    cells = {
        "Rank": [str(row["rank"]) for row in rows],
        "Move": [_move(row["rank_before"], row["rank"]) for row in rows],
        name: [row["name"] + " *" * (row["name"] in edited) for row in rows],
        "Score": [score_text(row["score"]) for row in rows],
        "Was": [score_text(row["score_before"]) if row["score_before"] else "" for row in rows],
        "Change": [
            f"{row['score'] / row['score_before'] - 1:+.1%}" if row["score_before"] else ""
            for row in rows
        ],
    }
    columns(cells, name)
    _say_more(len(table) - len(shown))


def _comparison_tables(found: "Comparison", field: Field, estimator: str) -> None:
    labels = method_labels(field)
    shown, name = found.table.head(_ROWS), field.one.capitalize()
    cells = {"Rank": list(map(str, shown["rank"])), name: list(shown["name"])}
    for method in shown.columns[2:]:
        cells[labels[method]] = ["" if pd.isna(rank) else str(rank) for rank in shown[method]]
    columns(cells, name)
    _say_more(len(found.table) - len(shown))
    if len(gaps := found.disagreements):
        line("")
        cells = {
            "Biggest disagreements": list(gaps["name"]),
            "Rank": list(map(str, gaps["rank"])),
            "But by": [labels[method] for method in gaps["method"]],
            "": list(map(str, gaps["other_rank"])),
        }
        columns(cells, "Biggest disagreements", "But by")
    line("")
    methods = found.methods
    if estimator in set(methods["method"]):
        # This ranking is one of the two estimators, so it needs no row of its own.
        methods = methods[methods["method"] != "footvote"]
        labels |= {name: f"footvote, {name}" for name in get_args(Estimator)}
        labels[estimator] += " (in use)"
    cells = {"Method": [labels.get(method, method) for method in methods["method"]]}
    for column, style in (("spearman", ".2f"), ("kendall", ".2f"), ("accuracy", ".1%")):
        if (figures := methods[column]).notna().any():
            cells[column.capitalize()] = ["" if pd.isna(v) else format(v, style) for v in figures]
    columns(cells, "Method")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _move(before: int | None, now: int) -> str:
    return "new" if before is None else f"{before - now:+}" if before != now else ""


def _say_more(hidden: int) -> None:
    if hidden:
        say(f"{hidden:,} more are not shown. --format csv prints them all.")
