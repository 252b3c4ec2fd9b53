"""The tables of a ranking, rounded and labelled for reading."""

import math
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from footvote.api import Ranking
from footvote.kinds import Field
from footvote.scoring.flags import flagged
from footvote_cli.output import say, show_rows, show_table

_ROWS_ON_A_TERMINAL = 100
# A table of pairs can have millions of rows, which would take minutes to lay out.
_ROWS_ELSEWHERE = 5_000
_ROWS_OF_A_SEGMENT = 10


def score_text(score: float, smallest: float | None = None) -> str:
    """With the decimals that show two digits of a column's smallest score, and at least four."""
    decimals = min(7, max(4, 1 - math.floor(math.log10(smallest or score or 1))))
    return f"{score:.1e}" if 0 < score < 5 * 10**-decimals else f"{score:.{decimals}f}"


def count_text(count: float) -> str:
    """Weights and ties make fractions of an observation."""
    return f"{count:,.1f}".removesuffix(".0") if count >= 1 else f"{count:.2g}"


def method_labels(field: Field) -> dict[str, str]:
    return {
        "yield": field.stay.capitalize(),
        "pagerank": "PageRank",
        "bradley_terry": "Bradley-Terry",
        "weighted": "Weighted",
    }


def columns(cells: Mapping[str, Sequence[str]], *words: str, title: str | None = None) -> None:
    """A table by column. All but `words` hold numbers."""
    rows = zip(*cells.values(), strict=True)
    show_table(list(cells), rows, right=set(cells) - set(words), title=title)


def show_readably(table: str, rows: pd.DataFrame, ranking: Ranking) -> None:
    field, on_terminal = ranking.field, sys.stdout.isatty()
    if table == "baselines":
        rows = _side_by_side(rows, ranking)
    shown = rows.head(_ROWS_ON_A_TERMINAL if on_terminal else _ROWS_ELSEWHERE)
    if table == "rankings":
        shown = shown if on_terminal else rows
        _show_ranks(shown, field.one, field.stay)
    elif table == "segments":
        shown = _show_segments(rows, field, len(shown))
    elif table == "selectivity":
        _show_ranks(shown, field.one, "rejects")
    elif table == "applicants":
        _show_ranks(shown, ranking.settings.applicant_type or "type", "admitted")
    else:
        show_rows(shown.drop(columns="version", errors="ignore").dropna(axis=1, how="all"), "table")
    if len(shown) < len(rows):
        say(f"... and {len(rows) - len(shown):,} more. --format csv prints them all.")


def show_record(rows: pd.DataFrame, heading: str, most: int | None) -> None:
    """Won and lost against the `most` rivals met most."""
    if rows.empty:
        return
    shown: list[Any] = list(rows.head(most or len(rows)).itertuples())
    cells = {
        heading: [row.rival for row in shown],
        "Won": [count_text(row.won) for row in shown],
        "Lost": [count_text(row.lost) for row in shown],
        "Share": [f"{row.share:.0%}" for row in shown],
    }
    if rows["low"].notna().any():
        cells["95% interval"] = [f"{row.low:.0%}–{row.high:.0%}" for row in shown]
    if more := len(rows) - len(shown):
        for label, column in cells.items():
            column.append(f"... and {more:,} more" if label == heading else "")
    columns(cells, heading)


def _side_by_side(baselines: pd.DataFrame, ranking: Ranking) -> pd.DataFrame:
    """Everyone's rank by each method. Beside a hub, the Bradley-Terry order is the one to read."""
    labels, name = method_labels(ranking.field), ranking.field.one.capitalize()
    rows = pd.DataFrame({name: ranking.table["name"], "footvote": ranking.table["rank"]})
    for method, own in baselines.groupby("method", sort=False):
        rows[labels[str(method)]] = rows[name].map(own.set_index("name")["rank"]).astype("Int64")
    if flagged(ranking.table, "hub") and labels["bradley_terry"] in rows:
        return rows.sort_values(labels["bradley_terry"], kind="stable")
    return rows


def _show_segments(rows: pd.DataFrame, field: Field, room: int) -> pd.DataFrame:
    """Every segment, with fewer rows each if they do not all fit. Returns the rows shown."""
    keys = ["dimension", "segment"]
    each = max(_ROWS_OF_A_SEGMENT, room // rows.groupby(keys).ngroups)
    shown = rows if len(rows) <= room else rows.groupby(keys).head(each)
    for number, ((dimension, segment), own) in enumerate(shown.groupby(keys, sort=False)):
        sys.stdout.write("\n" * bool(number))
        _show_ranks(own, field.one, field.stay, title=f"{dimension}: {segment}")
    return shown


def _show_ranks(table: pd.DataFrame, one: str, stay: str, title: str | None = None) -> None:
    rows: list[Any] = list(table.itertuples())
    # The space keeps a user's column from taking the place of one of ours.
    name = f"{one[0].upper()}{one[1:]} "
    text = partial(score_text, smallest=table["score"].min())
    cells = {
        "Rank": [str(row.rank) for row in rows],
        name: [row.name for row in rows],
        "Score": [text(row.score) for row in rows],
    }
    if table["score_low"].notna().any():
        cells["95% interval"] = [f"{text(r.score_low)}–{text(r.score_high)}" for r in rows]
        cells["Ranks"] = [_span(row.rank_low, row.rank_high) for row in rows]
        cells["Tier"] = [str(row.tier) for row in rows]
    cells[stay.capitalize()] = [f"{row.stay:.0%}" for row in rows]
    if table["flags"].ne("").any():
        cells["Flags"] = [row.flags for row in rows]
    columns(cells, name, "Flags", title=title)


def _span(low: int, high: int) -> str:
    return str(low) if low == high else f"{low}–{high}"
