"""From a new file to a snapshot with its rows. `rank` and `refresh` both come in this way."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from footvote.core.read_options import ReadOptions
from footvote.ingest.parsed import Parsed, accept
from footvote.ingest.reader import read
from footvote.ingest.samples import sample_notes
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.kinds import KINDS


@dataclass(frozen=True, eq=False)
class Arrival:
    """A file to read. `snapshot` lacks what only reading tells."""

    content: Path | pd.DataFrame
    snapshot: Snapshot
    # The extra columns to keep.
    keep: tuple[str, ...] = ()
    # The earlier reading of this file, which it corrects or, if it `widens`, adds columns to.
    replaces: Snapshot | None = None
    widens: bool = False
    # The earlier state of a file that was saved over itself.
    follows: Snapshot | None = None

    @property
    def options(self) -> ReadOptions:
        declared = ReadOptions.declared()
        return ReadOptions(**{k: v for k, v in self.snapshot.read_with.items() if k in declared})

    @property
    def is_rereading(self) -> bool:
        return bool(self.replaces and self.replaces.content_hash == self.snapshot.content_hash)


def parse(arrival: Arrival) -> Parsed:
    """The last step that touches the file. Raises DataError if it cannot be read at all."""
    content = arrival.content
    parsed = read(content, arrival.options, arrival.snapshot.file, keep=arrival.keep)
    caveats = sample_notes(content) if isinstance(content, Path) else ()
    return replace(parsed, notes=(*parsed.notes, *caveats))


def load(arrival: Arrival, parsed: Parsed) -> Loaded:
    """Raises DataError with every bad row, unless told to skip them."""
    usable, kind = accept(parsed, arrival.options), parsed.kind
    snapshot = replace(
        arrival.snapshot,
        kind=kind.name,
        row_count=len(usable.rows),
        notes=usable.notes,
        years=years_of(usable.rows),
        kept=usable.kept,
        unread=usable.unread,
    )
    # Data of another sort under the same name, as downloads often have, is another file.
    if (last := arrival.follows) and last.kind and last.kind == kind.name:
        snapshot = replace(snapshot, saved_over=last.first_state)
    return Loaded(snapshot, usable.rows)


def years_of(rows: pd.DataFrame) -> tuple[int | None, ...]:
    """In order, and then None if some row has no year."""
    if "year" not in rows:
        return (None,)
    years = rows["year"].drop_duplicates().sort_values()
    return tuple(None if pd.isna(year) else int(year) for year in years)


def lacking(snapshot: Snapshot, keys: Iterable[str], *, years: bool = False) -> list[str]:
    """Which of these columns its file has, or may have, that it did not keep."""
    kind = KINDS.get(snapshot.kind or "")
    columns = {column.name for column in kind.columns} if kind else set()
    if kind is None or "extras" not in columns:
        return []
    if snapshot.unread is not None:
        return [key for key in keys if key in snapshot.unread]
    # Format 1 kept no extra column, and no year of a survey.
    lost_years = kind.field is not None and "year" in columns
    wanted = dict.fromkeys([*keys, *["year"] * years])
    return [key for key in wanted if key != "year" or lost_years]
