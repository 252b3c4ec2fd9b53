"""A ranking as a person likes to read it."""

import math
import sys
from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd

from footvote.api import Ranking
from footvote.core.notes import Note, plural
from footvote_cli.options import Format
from footvote_cli.output import say, show_notes, show_rows, show_table

_ROWS_ON_A_TERMINAL = 100
_LEFT_OUT_LISTED = 25


def show_ranking(ranking: Ranking, form: Format, notes: Iterable[Note] = ()) -> None:
    """The rows, then what was assumed, who was left out, and the warnings."""
    if form == "table":
        _show_table(ranking)
    else:
        show_rows(ranking.table, form)
    sys.stdout.flush()
    everything = [*notes, *ranking.notes]
    if form == "table":
        say("")
    show_notes(note for note in everything if note.level != "warning")
    _show_unranked(ranking)
    show_notes(note for note in everything if note.level == "warning")


def score_text(score: float, smallest: float | None = None) -> str:
    """With the decimals that show two digits of a column's smallest score, and at least four."""
    decimals = min(7, max(4, 1 - math.floor(math.log10(smallest or score or 1))))
    return f"{score:.1e}" if 0 < score < 5 * 10**-decimals else f"{score:.{decimals}f}"


def _show_table(ranking: Ranking) -> None:
    table, field = ranking.table, ranking.field
    shown = table.head(_ROWS_ON_A_TERMINAL) if sys.stdout.isatty() else table
    rows: list[Any] = list(shown.itertuples())
    name = field.one.capitalize()
    text = partial(score_text, smallest=shown["score"].min())
    columns = {
        "Rank": [str(row.rank) for row in rows],
        name: [row.name for row in rows],
        "Score": [text(row.score) for row in rows],
    }
    if table["score_low"].notna().any():
        columns["95% interval"] = [f"{text(r.score_low)}–{text(r.score_high)}" for r in rows]
        columns["Ranks"] = [_span(row.rank_low, row.rank_high) for row in rows]
        columns["Tier"] = [str(row.tier) for row in rows]
    columns[field.stay.capitalize()] = [f"{row.stay:.0%}" for row in rows]
    if shown["flags"].ne("").any():
        columns["Flags"] = [row.flags for row in rows]
    show_table(
        list(columns), zip(*columns.values(), strict=True), right=set(columns) - {name, "Flags"}
    )
    if len(shown) < len(table):
        say(f"... and {len(table) - len(shown):,} more. --format csv prints them all.")


def _span(low: int, high: int) -> str:
    return str(low) if low == high else f"{low}–{high}"


def _show_unranked(ranking: Ranking) -> None:
    unranked: pd.DataFrame = ranking.unranked
    if unranked.empty:
        return
    counts = ", ".join(f"{n:,} {reason}" for reason, n in unranked["reason"].value_counts().items())
    say(f"Left out: {plural(len(unranked), ranking.field.one, ranking.field.many)} ({counts}).")
    # Those whom the user left off a list need no explaining.
    listed = unranked[unranked["reason"] != "not_listed"]
    # A stored ranking can be asked for the rest; one that is only printed cannot.
    brief = ranking.version is not None or sys.stderr.isatty()
    shown = listed.head(_LEFT_OUT_LISTED) if brief else listed
    show_notes(
        Note(f"  {row['name']} ({row['reason']}): {row['detail']}") for _, row in shown.iterrows()
    )
    if more := len(listed) - len(shown):
        rest = 'footvote sql "from unranked"' if ranking.version else "2> notes.txt"
        say(f"  ... and {more:,} more. To see them all: {rest}")
