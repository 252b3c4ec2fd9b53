"""Filling the page: its words, and everything inlined so that it asks the network for nothing."""

from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from footvote.core.notes import plural
from footvote.report.content import page_data
from footvote.scoring.flags import FLAGS
from footvote.scoring.result import Result
from footvote.warehouse import disk
from footvote.warehouse.diff import causes, movers
from footvote.warehouse.reader import Warehouse

REPORT = "report.html"
_PAGE = Path(__file__).with_name("page")
_MOVERS = 12


def write_report(
    warehouse: Warehouse, version: int | None = None, path: Path | None = None
) -> Path:
    path = path or warehouse.root / REPORT
    disk.replace_file(path, render(warehouse, version).encode())
    return path


def render(warehouse: Warehouse, version: int | None = None) -> str:
    record, ranking = warehouse.ledger.version(version), warehouse.result(version)
    table, snapshots = ranking.table, warehouse.snapshots_of(record.version)

    def without_folders(text: str) -> str:
        """A page for the public should not show where files lie on the author's machine."""
        for file in sorted({s.file for s in warehouse.ledger.snapshots.values()}, key=len)[::-1]:
            text = text.replace(file, file.rsplit("/", 1)[-1])
        return text

    assets = {"style": "report.css", "table_script": "table.js", "chart_script": "charts.js"}
    environment = Environment(
        loader=FileSystemLoader(_PAGE), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("report.html").render(
        {name: Markup((_PAGE / file).read_text(encoding="utf-8")) for name, file in assets.items()},
        plotly=Markup(get_plotlyjs()),
        data=page_data(warehouse, ranking),
        headline=_headline(ranking),
        deck=_deck(ranking),
        count=f"{len(table):,}",
        field=ranking.field,
        colleges=ranking.field.name == "colleges",
        scaled=ranking.settings.scaling != "none",
        has_intervals=table["score_low"].notna().any(),
        version=record,
        # The day on which an undated file came says nothing of its data's age.
        undated=any(not s.dated and s.as_of == record.as_of for s in snapshots),
        without_folders=without_folders,
        day=lambda moment: f"{moment.day} {moment:%B %Y}",
        warnings=[without_folders(note.text) for note in ranking.notes if note.level == "warning"],
        assumptions=[
            without_folders(note.text) for note in ranking.notes if note.level != "warning"
        ],
        flags={f: f"means {m}." for f, m in FLAGS.items() if table["flags"].str.contains(f).any()},
        top=_records(table.head(25)),
        unranked=_records(ranking.unranked),
        snapshots=snapshots,
        settings={
            k: ", ".join(v) if isinstance(v, list) else v for k, v in record.settings.items()
        },
        **_moves(warehouse, record.version),
        **_checks(warehouse, record.run, {s.snapshot: s.run for s in snapshots}),
    )


def _records(rows: pd.DataFrame) -> list[dict[Any, Any]]:
    return rows.astype(object).where(rows.notna(), None).to_dict("records")


def _headline(ranking: Result) -> str:
    """It claims a winner only if the data does."""
    table = ranking.table
    could_lead = table["rank_low"].fillna(table["rank"]).eq(1) | table["rank"].eq(1)
    names = list(table["name"][could_lead])
    if len(names) == 1:
        return f"{names[0]} ranks first" + (", on thin evidence" if table["flags"].iloc[0] else "")
    if len(names) == 2:
        return f"{names[0]} and {names[1]} cannot be told apart at the top"
    return f"{names[0]} leads, but {len(names) - 1:,} others could be first"


def _deck(ranking: Result) -> str:
    if ranking.field.name == "colleges":
        return (
            "Students with several offers vote with their feet. A college scores high when its "
            "admits stay, and when it wins students from colleges that score high themselves. "
            f"This ranking rests on {plural(ranking.table['wins'].sum(), 'choice')} of one "
            "college over another."
        )
    one, many = ranking.field.one, ranking.field.many
    return (
        f"Each {one} passes some of its authority to those that are chosen over it. The {many} "
        "that score highest keep much of their own, and win it from others that score high."
    )


def _moves(warehouse: Warehouse, version: int) -> dict[str, Any]:
    before = warehouse.ledger.before(version)
    if before is None or warehouse.ledger.version(version).is_backfill:
        return {"before": None}
    rows = movers(warehouse, before, version)
    real = rows["beyond_noise"].fillna(False).astype(bool)
    moved = rows[(rows["move"] != "same") | real]
    summary = f"{(rows['move'] != 'same').sum():,} changed place, came or went."
    if rows["beyond_noise"].notna().any():
        scores = plural(real.sum(), "score") if real.any() else "No score"
        summary += f" {scores} moved by more than sampling noise."
    # Real moves first: a long list always has large ones that are only noise.
    moved = moved.sort_values("beyond_noise", ascending=False, kind="stable", na_position="first")
    if len(moved) > _MOVERS:
        summary += f" These are the {_MOVERS} that stand out."
    return {
        "before": before,
        "movers": _records(moved.head(_MOVERS)),
        "movers_summary": summary,
        "causes": [note.text for note in causes(warehouse, before, version)[:_MOVERS]],
    }


def _checks(warehouse: Warehouse, run: int, runs: dict[int, int]) -> dict[str, Any]:
    """The checks of the version's own run, and those that its snapshots had when they came."""
    rows = pd.concat(map(warehouse.checks, sorted({run, *runs.values()})))
    rows = rows[rows["snapshot"].isin(runs) | (rows["snapshot"].isna() & (rows["run"] == run))]
    failed = rows[~rows["passed"].astype(bool)]
    return {
        "checks_run": len(rows),
        "checks_passed": len(rows) - len(failed),
        "checks_failed": [
            f"Not met ({r['severity']}): {r['description']}" for r in _records(failed)
        ],
    }
