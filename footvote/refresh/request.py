"""What a refresh is asked to do, and what it answers."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from footvote.core.errors import UsageError
from footvote.core.notes import Note
from footvote.ingest.reader import check_options
from footvote.warehouse.config import DEFAULT_THRESHOLDS, Config, Inbox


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

    def applied_to(self, config: Config) -> Config:
        return dataclasses.replace(
            config,
            settings=config.settings.updated(self.settings),
            reading=check_options(config.reading.updated(self.reading)),
            inbox=self._inbox(config.inbox),
            report=config.report if self.report is None else self.report,
        )

    def _inbox(self, known: Inbox) -> Inbox:
        folders = tuple(str(p.resolve()) for p in self.named_paths() if p.is_dir())
        if set(folders) == set(known.folders) and folders:
            append = known.append if self.append is None else self.append
            return Inbox(known.folders, self.source or known.source, append)
        if all(any(Path(f).is_relative_to(k) for k in known.folders) for f in folders):
            return known
        return Inbox(folders, self.source, bool(self.append))

    def named_paths(self) -> list[Path]:
        named = self.paths or filter(None, [os.environ.get("FOOTVOTE_INBOX")])
        return [Path(path).expanduser() for path in named]


@dataclass(frozen=True)
class Outcome:
    """`version` is the one that is current afterwards."""

    status: Literal["published", "unchanged"]
    version: int | None
    notes: tuple[Note, ...] = ()
