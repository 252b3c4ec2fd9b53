"""The rows that a newer snapshot replaces outright, whatever colleges or students they name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import pandas as pd

from footvote.core.notes import Note, listing, warning
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.kinds import KINDS

# Stands for a blank year among a file's years.
_BLANK = -1


@dataclass(frozen=True, eq=False)
class Standing:
    """What is left of the snapshots. `replaced_by` gives, for each, those that took rows of it."""

    snapshots: list[Loaded]
    replaced_by: dict[int, set[int]]
    notes: list[Note]

    def with_replacements(self, used: set[int]) -> set[int]:
        """Also the snapshots without which replaced rows of these would count again."""
        more = {newer for older in used for newer in self.replaced_by.get(older, ())} - used
        return self.with_replacements(used | more) if more else used


def standing(snapshots: Sequence[Loaded]) -> Standing:
    """In order of their numbers."""
    states: dict[tuple[str | None, int], list[Loaded]] = defaultdict(list)
    for loaded in _not_replaced_whole(snapshots):
        states[loaded.snapshot.kind, loaded.snapshot.first_state].append(loaded)
    found = Standing([], defaultdict(set), [])
    for of_one_file in states.values():
        _add_states(sorted(of_one_file, key=_age, reverse=True), found)
    found.snapshots.sort(key=lambda loaded: loaded.snapshot.snapshot)
    return found


def _age(loaded: Loaded) -> tuple[datetime, int]:
    return loaded.snapshot.as_of, loaded.snapshot.snapshot


def _not_replaced_whole(snapshots: Sequence[Loaded]) -> list[Loaded]:
    starts: dict[tuple[str | None, str], datetime] = {}
    for s in (loaded.snapshot for loaded in snapshots):
        if KINDS[str(s.kind)].policy.replaces_whole and not s.is_append:
            starts[s.kind, s.source] = max(s.as_of, starts.get((s.kind, s.source), s.as_of))
    return [
        loaded
        for loaded in snapshots
        if (s := loaded.snapshot).as_of >= starts.get((s.kind, s.source), s.as_of)
    ]


def _add_states(newest_first: list[Loaded], found: Standing) -> None:
    """A file saved over itself replaces the years that it holds, or all if either has no years."""
    if len(newest_first) == 1:
        found.snapshots.extend(newest_first)
        return
    holders: dict[int, int] = {}
    without_years: Snapshot | None = None
    for loaded in newest_first:
        snapshot, years = loaded.snapshot, _years(loaded.rows)
        held = set(years.unique().tolist())
        if without_years is not None:
            if held - {_BLANK} and len(holders) == 1:
                found.notes.append(_years_lost(without_years, held - {_BLANK}))
            break
        if held <= {_BLANK}:
            if holders:
                break
            without_years = snapshot
        if len(rows := loaded.rows[~years.isin(holders)]):
            found.snapshots.append(replace(loaded, rows=rows))
        found.replaced_by[snapshot.snapshot] = {holders[year] for year in held & holders.keys()}
        holders = dict.fromkeys(held, snapshot.snapshot) | holders


def _years(rows: pd.DataFrame) -> "pd.Series[int]":
    years = rows["year"] if "year" in rows else pd.Series(float("nan"), index=rows.index)
    return years.astype(float).fillna(_BLANK).astype(int)


def _years_lost(snapshot: Snapshot, years: set[int]) -> Note:
    return warning(
        f"{snapshot.file} was saved over itself with no years, so it replaces its rows of "
        f"{listing(map(str, sorted(years)))}. To keep them, give it its year column again.",
        "yearless",
    )
