"""Snapshots that combine as the rules say, but perhaps not as their owner meant."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from footvote.core.notes import Note, plural, warning
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.inputs.frames import tally
from footvote.kinds import KINDS


def overlap_notes(snapshots: Sequence[Snapshot], merged: Inputs) -> list[Note]:
    """Warnings that hold for as long as these snapshots are merged."""
    won = merged.rows_won
    used = sorted((s for s in snapshots if s.snapshot in won), key=lambda s: s.snapshot)
    return [*_doubles(used), *_leftovers(used, won), *_stale_years(snapshots, merged.tables)]


def rows_won(tables: Mapping[str, pd.DataFrame]) -> dict[int, int]:
    """How many rows of each snapshot the tables hold."""
    won: Counter[int] = Counter()
    for table in tables.values():
        won.update(tally(table["snapshot"]))
    return dict(won)


def _doubles(used: Sequence[Snapshot]) -> Iterable[Note]:
    first: dict[str, Snapshot] = {}
    for snapshot in used:
        if KINDS[str(snapshot.kind)].field and snapshot.content_hash:
            twin = first.setdefault(snapshot.content_hash, snapshot)
            if twin is not snapshot:
                yield warning(
                    f"{snapshot.file} (source {snapshot.source}) is the same as {twin.file} "
                    f"(source {twin.source}), so its rows count twice. Take one of them out."
                )


def _leftovers(used: Sequence[Snapshot], won: Mapping[int, int]) -> Iterable[Note]:
    newest = {(s.path, s.kind): s for s in used if s.path}
    for old in used:
        new = newest.get((old.path, old.kind), old)
        # What a file saved over itself leaves standing are other years, which add up.
        if new.first_state != old.first_state and new.content_hash != old.content_hash:
            rows = plural(won[old.snapshot], "row")
            policy = KINDS[str(old.kind)].policy
            if policy.replaces_whole or (new.adds_up and policy.replaces != "entry"):
                effect = "its rows are added, so any that are in both count twice"
            else:
                effect = f"{rows} of it, no longer in the file, still count"
            yield warning(
                f"Snapshot {old.snapshot} is an earlier state of {new.file}, and {effect}. If "
                f"that is wrong: footvote retract {old.snapshot}"
            )


def _stale_years(
    snapshots: Sequence[Snapshot], tables: Mapping[str, pd.DataFrame]
) -> Iterable[Note]:
    if (admissions := tables.get("admissions")) is None:
        return
    yearless = set(admissions["snapshot"][admissions["year"].isna()])
    years = {s.snapshot: s.year for s in snapshots if s.kind == "admissions" and s.year}
    for snapshot in snapshots:
        year = years.get(snapshot.snapshot)
        if year and snapshot.snapshot in yearless and year < max(years.values()):
            yield warning(
                f"{snapshot.file} is used although another file is named for "
                f"{max(years.values())}: only a year column says which is newer. Add one."
            )
