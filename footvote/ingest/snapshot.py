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
    path: str = ""
    content_hash: str = ""
    row_count: int = 0
    status: Literal["active", "rejected", "retracted", "replaced"] = "active"
    detail: str | None = None
    ingested_at: datetime | None = None
    run: int = 0
    # How it was read: the same content is tried again when this differs.
    read_with: dict[str, Any] = field(default_factory=dict)
    # For a rejection that depends on other files: the hashes of those rejected with it.
    rejected_with: tuple[str, ...] = ()
    notes: tuple[Note, ...] = ()

    @property
    def year(self) -> int | None:
        return year_in_name(self.file.rsplit("/", 1)[-1])


@dataclass(frozen=True, eq=False)
class Loaded:
    """A snapshot with its rows, and what was assumed about them since it was read."""

    snapshot: Snapshot
    rows: pd.DataFrame
    notes: tuple[Note, ...] = ()
