"""What a refresh is asked to do, and what it answers."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from footvote.core.errors import UsageError
from footvote.core.notes import Note
from footvote.core.urls import is_remote
from footvote.ingest.filing import Inbox
from footvote.ingest.reader import check_options
from footvote.warehouse.config import DEFAULT_THRESHOLDS, Config


@dataclass(frozen=True)
class Request:
    """`settings` and `reading` hold only what was given; the warehouse remembers the rest."""

    paths: Sequence[str | Path] = ()
    warehouse: str | Path | None = None
    source: str | None = None
    as_of: str | None = None
    append: bool | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    accept: Sequence[str] = ()
    report: bool | None = None

    def __post_init__(self) -> None:
        if unknown := sorted(set(self.accept) - {*DEFAULT_THRESHOLDS, "all"}):
            known = ", ".join(DEFAULT_THRESHOLDS)
            raise UsageError(f"--accept has no check {unknown[0]!r}. Use: {known} or all.")
        if self.source is not None and not self.source.strip():
            raise UsageError("--source needs a name.")

    @property
    def names(self) -> list[str]:
        """The files, folders, URLs and pipes that it names. If none, the inbox is meant."""
        named = self.paths or filter(None, [os.environ.get("FOOTVOTE_INBOX")])
        return [os.fspath(name) for name in named]

    def applied_to(self, config: Config, prefixes: Sequence[str] = ()) -> Config:
        """`prefixes` are the URLs among its names that turned out to be folders."""
        return dataclasses.replace(
            config,
            settings=config.settings.updated(self.settings),
            reading=check_options(config.reading.updated(self.reading)),
            inbox=self._inbox(config.inbox, prefixes),
            report=config.report if self.report is None else self.report,
        )

    def _inbox(self, known: Inbox, prefixes: Sequence[str]) -> Inbox:
        local = (Path(name).expanduser() for name in self.names if not is_remote(name))
        folders = (*(str(path.resolve()) for path in local if path.is_dir()), *prefixes)
        if set(folders) == set(known.folders) and folders:
            append = known.append if self.append is None else self.append
            return Inbox(known.folders, self.source or known.source, append)
        if all(known.below(f"{folder}/") is not None for folder in folders):
            return known
        return Inbox(folders, self.source, bool(self.append))


@dataclass(frozen=True)
class Outcome:
    """`version` is the one that is current afterwards."""

    status: Literal["published", "unchanged"]
    version: int | None
    notes: tuple[Note, ...] = ()
    # The files that it passed over because an earlier run rejected them.
    skipped: tuple[str, ...] = ()
