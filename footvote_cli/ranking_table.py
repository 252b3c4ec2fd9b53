"""A ranking as a person likes to read it: the hub warning, a table, then the notes."""

import sys
from collections.abc import Iterable

import pandas as pd

from footvote.api import Ranking
from footvote.core.notes import Note, listing, plural, warning
from footvote.core.schema import tables
from footvote.scoring.flags import flagged
from footvote.strategy.support import record
from footvote_cli.options import Format
from footvote_cli.output import say, show_notes, show_rows
from footvote_cli.ranking_views import show_readably, show_record

_LEFT_OUT_LISTED = 25
_RIVALS_LISTED = 25
# A longer table pushes what came before it off the screen.
_ROWS_IN_SIGHT = 10
_TIERS = (
    "No member of a tier clearly outranks another. A tier's edge is not a gap: neighbours across "
    "it may be as close as any, so compare their ranges of ranks."
)
# Why a table is empty, or what fills it.
_WHEN_EMPTY = {
    "unranked": "everyone in the data is ranked",
    "pairwise": "it needs intervals, so data that is a sample and no --intervals none",
    "coefficients": "--estimator pooled with --covariate NAME fills it",
    "segments": "--by COLUMN fills it",
    "left_out": "it lists what segments (--by), selectivity and applicants leave out",
    "selectivity": "offers that hold rejections fill it",
    "applicants": "--applicant-type COLUMN fills it, from offers that hold rejections",
}


def show_ranking(
    ranking: Ranking, form: Format, notes: Iterable[Note] = (), table: str = "rankings"
) -> None:
    """The rows, then what was assumed, who was left out, and the warnings."""
    everything = [*notes, *ranking.notes]
    warn_of_hubs(everything)
    rows = _notes_table(ranking) if table == "notes" else ranking.frame(table)
    if form != "table":
        show_rows(rows, form)
    elif len(rows):
        show_readably(table, rows, ranking)
        if table == "rankings":
            _show_hub_record(ranking)
    sys.stdout.flush()
    if rows.empty:
        say(f"The {table} table is empty: {_why_empty(table, ranking)}.")
    if form == "table":
        say("")
        if "tier" in rows and rows["tier"].notna().any():
            say(_TIERS)
    everything = beside_hubs([*notes] if table == "notes" and form == "table" else everything)
    show_notes(note for note in everything if note.level != "warning")
    _point_to_tables(ranking, table)
    _show_unranked(ranking, listed=table != "unranked")
    show_notes(note for note in everything if note.level == "warning")
    if len(rows) > _ROWS_IN_SIGHT and (hubs := flagged(ranking.table, "hub")):
        show_notes([warning(f"Read the first warning, above the table, about {listing(hubs)}.")])


def warn_of_hubs(notes: Iterable[Note]) -> None:
    """Before any figure, since it says that the figures cannot be trusted."""
    if hubs := [note for note in notes if note.topic == "hub"]:
        show_notes(hubs)
        say("")


def beside_hubs(notes: Iterable[Note]) -> list[Note]:
    """What is left to say after `warn_of_hubs`."""
    return [note for note in notes if note.topic != "hub"]


def _notes_table(ranking: Ranking) -> pd.DataFrame:
    rows = [(ranking.version, i, n.level, n.text, n.topic) for i, n in enumerate(ranking.notes, 1)]
    return tables()["notes"].frame(pd.DataFrame(rows, columns=tables()["notes"].names))


def _why_empty(table: str, ranking: Ranking) -> str:
    if (ranking.left_out["ranking"] == table).any():
        return "nothing in it could be ranked, and --show left_out says why"
    asked = {"segments": ranking.settings.by, "applicants": ranking.settings.applicant_type}
    if asked.get(table) or table not in _WHEN_EMPTY:
        return "any notes below say why"
    return _WHEN_EMPTY[table]


def _show_hub_record(ranking: Ranking) -> None:
    """`explain` needs a warehouse, so a ranking that is only printed brings the record along."""
    hubs = flagged(ranking.table, "hub")
    if ranking.version is None and len(hubs) == 1:
        sys.stdout.write("\n")
        show_record(record(ranking, hubs[0]), f"{hubs[0]} against", _RIVALS_LISTED)


def _point_to_tables(ranking: Ranking, shown: str) -> None:
    def how(table: str) -> str:
        if ranking.version is None:
            return f"--show {table}"
        return f'footvote sql "from history.{table} where version = {ranking.version}"'

    segments, many = ranking.segments, ranking.field.many
    ranked = plural(len(segments[["dimension", "segment"]].drop_duplicates()), "segment")
    also = {
        "coefficients": "The covariates' coefficients",
        "segments": f"{ranked} by {listing(segments['dimension'].unique())}",
        "selectivity": f"The {many} by how hard they are to enter",
        "applicants": "The types of applicant, ranked",
        "left_out": "What those leave out",
    }
    for table, what in also.items():
        if table != shown and len(ranking.frame(table)):
            say(f"{what}: {how(table)}")


def _show_unranked(ranking: Ranking, listed: bool) -> None:
    unranked = ranking.unranked
    if unranked.empty:
        return
    counts = ", ".join(f"{n:,} {reason}" for reason, n in unranked["reason"].value_counts().items())
    say(f"Left out: {plural(len(unranked), ranking.field.one, ranking.field.many)} ({counts}).")
    if not listed:
        return
    # Those whom the user's own settings left out need no explaining.
    rows = unranked[~unranked["reason"].isin(["not_listed", "too_few"])]
    brief = ranking.version is not None or sys.stderr.isatty()
    shown = rows.head(_LEFT_OUT_LISTED) if brief else rows
    show_notes(
        Note(f"  {row['name']} ({row['reason']}): {row['detail']}") for _, row in shown.iterrows()
    )
    if more := len(rows) - len(shown):
        rest = 'footvote sql "from unranked"' if ranking.version else "--show unranked --format csv"
        say(f"  ... and {more:,} more. To see them all: {rest}")
