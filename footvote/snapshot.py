"""A snapshot: one file as it was ingested."""

import re
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any, Literal

import pandas as pd

from footvote.errors import UsageError
from footvote.notes import Note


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


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def instant(value: str | date, flag: str = "--as-of") -> datetime:
    """An ISO date or time, in UTC. One without a zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(str(value))
    except ValueError:
        raise UsageError(f"{flag} needs a date such as 2026-03-01, not {value!r}.") from None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def year_in_name(name: str) -> int | None:
    """The year in a name such as `HD2018.zip`, but not that of an ISO date."""
    found = re.search(r"(?<!\d)(19|20)\d\d(?!\d|-\d\d-\d\d)", name)
    return int(found[0]) if found else None


def date_in_name(name: str) -> datetime | None:
    """The last ISO date in a file's name: of a period, its end."""
    for text in reversed(re.findall(r"(?<!\d)(?:19|20)\d\d-\d\d-\d\d(?!\d)", name)):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            continue
    return None
