"""A snapshot: one file as it was ingested."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import pandas as pd

from footvote.core.notes import Note
from footvote.core.times import year_in_name


@dataclass(frozen=True)
class Snapshot:
    """Times are UTC. `dated` is False when `as_of` is only the instant of the run."""

    snapshot: int
    file: str
    kind: str | None
    source: str
    as_of: datetime
    dated: bool = False
    is_append: bool = False
    # Where the file was last seen. `origin` is where it first came from.
    path: str = ""
    content_hash: str = ""
    row_count: int = 0
    status: Literal["active", "rejected", "retracted", "replaced", "purged"] = "active"
    detail: str | None = None
    ingested_at: datetime | None = None
    run: int = 0
    # How it was read: the same content is tried again when this differs.
    read_with: dict[str, Any] = field(default_factory=dict)
    # For a rejection that depends on other files: the hashes of those rejected with it.
    rejected_with: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()

    # Format 1 has none of the fields below, so each default keeps its meaning.
    origin: str = ""
    # Whether its students and counts add to the others. In format 1, `is_append` did not do that.
    adds_up: bool = False
    # For a file saved over itself, the number of its first snapshot. It replaces the earlier
    # snapshots of that file, for the years that it holds.
    saved_over: int | None = None
    # The years of its rows, with None for rows that have none. Empty if they are not known.
    years: tuple[int | None, ...] = ()
    # The header keys of the extra columns that were kept, and of those left. None if not known.
    kept: tuple[str, ...] | None = None
    unread: tuple[str, ...] | None = None
    # The checks across snapshots that rejected it.
    blocked_by: tuple[str, ...] = ()
    # Whether it was replaced only to keep more of its columns.
    was_widened: bool = False

    @property
    def is_wrong(self) -> bool:
        """Whether the versions that rest on it should be passed over."""
        if self.status == "replaced":
            # Editing aliases is routine.
            return not (self.was_widened or self.kind == "aliases")
        return self.status != "active"

    @property
    def first_state(self) -> int:
        """The number that all the states of one file share."""
        return self.saved_over or self.snapshot

    @property
    def year(self) -> int | None:
        return year_in_name(self.file.rsplit("/", 1)[-1])


@dataclass(frozen=True, eq=False)
class Loaded:
    """A snapshot with its rows, and what was assumed about them since it was read."""

    snapshot: Snapshot
    rows: pd.DataFrame
    notes: tuple[Note, ...] = ()
