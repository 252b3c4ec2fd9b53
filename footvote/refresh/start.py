"""The start of a refresh: the lock, a look at the files, and whether there is anything to do."""

import copy
import hashlib
import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from datetime import timedelta
from pathlib import Path

from footvote.core.errors import DataError, TransientError, UsageError, is_transient
from footvote.core.method import METHOD
from footvote.core.notes import Note
from footvote.core.settings import Settings
from footvote.core.times import instant, now
from footvote.core.urls import is_remote, public_name
from footvote.ingest import samples
from footvote.ingest.files import is_pipe
from footvote.ingest.filing import Filing
from footvote.ingest.intake import Decision, Scan, scan, triage
from footvote.ingest.load import lacking
from footvote.ingest.snapshot import Snapshot
from footvote.reading.header_key import header_key
from footvote.refresh.request import Outcome, Request
from footvote.warehouse import layout
from footvote.warehouse.config import Config, read_config
from footvote.warehouse.export import is_due
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.reader import Warehouse, has_format
from footvote.warehouse.runs import record_run
from footvote.warehouse.writer import opened, writing

_DEFAULT_INBOX = "inbox"


@dataclass(frozen=True, eq=False)
class Start:
    """What a run was asked, and what it found. Nothing changes `ledger`, so any stage can rerun."""

    request: Request
    # Held for writing. Its own ledger moves on with each commit.
    warehouse: Warehouse
    ledger: Ledger
    remembered: Config
    config: Config
    # Where URLs and pipes are copied to.
    staging: Path | None = None

    @property
    def before(self) -> Warehouse:
        """The warehouse as this run's stages see it."""
        view = copy.copy(self.warehouse)
        view.ledger = self.ledger
        return view

    @property
    def run(self) -> int:
        return self.ledger.runs + 1

    @property
    def is_settled(self) -> bool:
        """Whether the last refresh ranked these very snapshots under these settings."""
        return self.ledger.settled == settled_key(self.ledger.active(), self.config.settings)


@dataclass(frozen=True, eq=False)
class Look:
    """`config` has the inbox that the files came from."""

    seen: Scan
    decisions: tuple[Decision, ...]
    config: Config

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*self.seen.notes, *(d.note for d in self.decisions if d.note))

    @property
    def skipped(self) -> tuple[str, ...]:
        return tuple(d.still_rejected for d in self.decisions if d.still_rejected)


@contextmanager
def begin(request: Request) -> Iterator[Start]:
    """Hold the warehouse for one run. A failure, whatever its cause, is recorded for `status`."""
    root = layout.locate(request.warehouse)
    with (
        _recording_failure(root),
        writing(root, create=True, purpose="a refresh") as warehouse,
        tempfile.TemporaryDirectory(prefix="footvote-") as staging,
    ):
        yield _start(request, warehouse, Path(staging))


def nothing_to_do(request: Request) -> Outcome | None:
    """The outcome, if it is known without running a flow. Bad usage is raised here, early."""
    root = layout.locate(request.warehouse)
    with _recording_failure(root):
        warehouse = opened(root) if has_format(root) else Warehouse(root, Ledger(), None)
        start = _start(request, warehouse, None)
        # A pipe can be read only once, and a download should be.
        if any(is_remote(name) or is_pipe(name) for name in _names(start)):
            return None
        try:
            found = look(start)
        except (OSError, TransientError) as error:
            # The flow has retries.
            if is_transient(error):
                return None
            raise
        is_news = any(decision.arrival or decision.moved for decision in found.decisions)
        if not (is_news or start.ledger.snapshots):
            raise UsageError(
                "There are no data files to ingest. Name files or a folder: "
                "footvote refresh FILE..."
            )
    if is_news or start.config != start.remembered or not start.is_settled:
        return None
    if is_due(warehouse, start.config.export):
        return None
    record_run(root, "unchanged", skipped=found.skipped)
    return Outcome("unchanged", start.ledger.current, found.notes, found.skipped)


def look(start: Start) -> Look:
    """Decide which files are new. It takes a hash of each, and parses none."""
    request, ledger = start.request, start.ledger
    if request.source == samples.SOURCE and any(
        s.source != samples.SOURCE for s in ledger.active()
    ):
        raise UsageError(
            "This warehouse holds data of your own, and the demo would mix with it. Give the "
            "demo another: footvote demo --warehouse footvote-demo"
        )
    filing = _filing(start)
    wanted = [
        s
        for s in ledger.active()
        if s.snapshot not in ledger.outvoted and lacking(s, filing.keep, years=filing.needs_years)
    ]
    seen = scan(_names(start), start.staging, ledger.snapshots.values(), wanted)
    config = request.applied_to(start.remembered, _prefixes(request.names, seen))
    decisions = triage(seen, ledger.snapshots.values(), replace(filing, inbox=config.inbox))
    return Look(seen, tuple(decisions), config)


def settled_key(active: list[Snapshot], settings: Settings) -> str:
    state = [METHOD, settings.plain(), sorted(s.snapshot for s in active)]
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def _start(request: Request, warehouse: Warehouse, staging: Path | None) -> Start:
    remembered = read_config(warehouse.root)
    config = request.applied_to(remembered)
    return Start(request, warehouse, warehouse.ledger, remembered, config, staging)


@contextmanager
def _recording_failure(root: Path) -> Iterator[None]:
    try:
        yield
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        said = str(error) if isinstance(error, Exception) else "The run was stopped."
        record_run(root, "failed", said or type(error).__name__)
        raise


def _names(start: Start) -> Sequence[str]:
    if named := start.request.names:
        return named
    for folder in (folders := start.config.inbox.folders):
        if not (is_remote(folder) or Path(folder).expanduser().exists()):
            raise DataError(
                f"The inbox {folder} is gone. Put it back, or name its new place: "
                "footvote refresh DIR"
            )
    return folders or [_DEFAULT_INBOX] * Path(_DEFAULT_INBOX).is_dir()


def _prefixes(names: Sequence[str], seen: Scan) -> list[str]:
    """The URLs that are folders. One with credentials in it is never remembered."""
    return [
        name
        for name in names
        if is_remote(name)
        and public_name(name) == name
        and any(file.absolute.startswith(name.rstrip("/") + "/") for file in seen.files)
    ]


def _filing(start: Start) -> Filing:
    request, settings = start.request, start.config.settings
    # Later than every earlier run, even if the clock has been set back.
    runs = (s.as_of for s in start.ledger.snapshots.values() if not s.dated)
    return Filing(
        began=max([now(), *(moment + timedelta(microseconds=1) for moment in runs)]),
        read_with=asdict(start.config.reading) | {"convention": settings.convention},
        given=(*request.reading, *({"convention"} & set(request.settings))),
        keep=tuple(map(header_key, settings.extra_columns)),
        needs_years=bool(settings.since or settings.until or settings.half_life),
        source=request.source,
        as_of=instant(request.as_of) if request.as_of else None,
        append=request.append,
        accept=tuple(request.accept),
    )
