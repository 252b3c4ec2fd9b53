"""How fresh and sound a warehouse is, for a person and for a monitor."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from footvote.core.errors import UsageError
from footvote.core.notes import listing, plural
from footvote.core.times import now
from footvote.warehouse import layout
from footvote.warehouse.config import read_config
from footvote.warehouse.export.run import due, shown
from footvote.warehouse.lock import Holder, holder
from footvote.warehouse.reader import RESTORE, Warehouse
from footvote.warehouse.runs import RunRecord, last_runs

_UNITS = {"week": 604_800, "day": 86_400, "hour": 3_600, "minute": 60, "second": 1}
_PART = re.compile(r"\s*(\d{1,9}(?:\.\d+)?)\s*([a-z]+)\s*")


@dataclass(frozen=True)
class Problem:
    """`code` is for a monitor, and `text` says the cause and the cure."""

    code: str
    text: str


@dataclass(frozen=True)
class Status:
    problems: tuple[Problem, ...]
    version: int | None = None
    published_at: datetime | None = None
    as_of: datetime | None = None
    ranked: int | None = None
    is_rolled_back: bool = False
    warnings: tuple[str, ...] = ()
    # When a refresh last succeeded, even if it found nothing new.
    refreshed_at: datetime | None = None
    age_seconds: float | None = None
    last_run: RunRecord | None = None
    running: str | None = None


def status(warehouse: Warehouse, max_age: timedelta | None = None) -> Status:
    """Takes no lock and changes nothing. Only the current version's files are hashed."""
    ledger, held = warehouse.ledger, holder(warehouse.root)
    success, failure = last_runs(warehouse.root)
    runs = [run for run in (success, failure) if run]
    last = max(runs, key=lambda run: run.ended_at, default=None)
    times = [v.created_at for v in ledger.versions.values() if not v.is_backfill]
    refreshed = max([*times, *([success.ended_at] if success else [])], default=None)
    age = None if refreshed is None else now() - refreshed
    damage = list(_damage(warehouse))
    problems = [*damage, *_of_data(warehouse), *_of_runs(last, held)]
    if max_age is not None and age is not None and age > max_age:
        text = f"No refresh has succeeded for {spoken(age)}, and the limit is {spoken(max_age)}."
        problems.append(Problem("stale", f"{text} See that the schedule and its worker run."))
    if not (held and held.is_running):
        problems += _of_exports(warehouse)
    version = None if ledger.current is None else ledger.version()
    notes = warehouse.result().notes if version and not damage else ()
    return Status(
        problems=tuple(problems),
        version=ledger.current,
        published_at=version.created_at if version else None,
        as_of=version.as_of if version else None,
        ranked=version.ranked if version else None,
        is_rolled_back=ledger.current != ledger.built,
        warnings=tuple(note.text for note in notes if note.level == "warning"),
        refreshed_at=refreshed,
        age_seconds=None if age is None else round(age.total_seconds(), 3),
        last_run=last,
        running=held.text if held and held.is_running else None,
    )


def hollow_snapshots(warehouse: Warehouse) -> list[str]:
    """An earlier release could record a file as ingested without keeping any of its rows."""
    return [
        f"Snapshot {s.snapshot} ({s.file}) is active, yet none of its rows were kept, so no "
        f"version counts them. Read it again with `footvote refresh {s.path or s.file}`; if the "
        f"file is gone, run `footvote retract {s.snapshot}`."
        for s in warehouse.ledger.active()
        if s.kind is None or layout.snapshot_file(s.snapshot) not in warehouse.ledger.files
    ]


def duration(text: str) -> timedelta:
    """`90m`, `36h`, `1d12h`, `2 weeks`."""
    wrong = UsageError(f"--max-age needs a duration such as 90m, 36h or 7d, not {text!r}.")
    parts = _PART.findall(text.lower())
    if not parts or _PART.sub("", text.lower()):
        raise wrong
    seconds = 0.0
    for number, word in parts:
        names = [u for u in _UNITS if word in (u[0], u, f"{u}s", u[:3], f"{u[:3]}s")]
        if not names:
            raise wrong
        seconds += float(number) * _UNITS[names[0]]
    return timedelta(seconds=min(seconds, 1e12))


def spoken(time: timedelta) -> str:
    seconds = max(time.total_seconds(), 0)
    unit = next((u for u, size in _UNITS.items() if u != "week" and seconds >= 2 * size), "second")
    return plural(seconds // _UNITS[unit], unit)


def _damage(warehouse: Warehouse) -> Iterator[Problem]:
    ledger = warehouse.ledger
    shown = set() if ledger.current is None else set(warehouse.files_of(ledger.current))
    for file in ledger.files:
        if (file in shown or not (warehouse.root / file).is_file()) and (
            fault := warehouse.fault(file)
        ):
            yield Problem("damaged", f"{warehouse.root / file} {fault}. {RESTORE}")


def _of_data(warehouse: Warehouse) -> Iterator[Problem]:
    ledger = warehouse.ledger
    yield from (Problem("hollow_snapshot", text) for text in hollow_snapshots(warehouse))
    if ledger.current is None:
        yield Problem("no_version", "No version has been published. Run `footvote refresh`.")
    elif ledger.version().is_withdrawn:
        yield Problem(
            "withdrawn",
            f"Version {ledger.current} is current, yet it rests on a snapshot that has been "
            "retracted, replaced or purged. Run `footvote refresh`, or roll back to another.",
        )


def _of_runs(last: RunRecord | None, held: Holder | None) -> Iterator[Problem]:
    if held and not held.is_running and (last is None or last.ended_at < held.since):
        yield Problem("killed", f"The last to write, {held.text}, was killed. Run it again.")
    if last and last.outcome == "failed":
        yield Problem("failed", f"The last refresh failed: {last.message}")
    if last and last.skipped:
        yield Problem(
            "rejected",
            f"The ranking lacks {plural(len(last.skipped), 'rejected file')}: "
            f"{listing(last.skipped)}. Correct or remove, then run `footvote refresh`.",
        )


def _of_exports(warehouse: Warehouse) -> Iterator[Problem]:
    try:
        destinations = read_config(warehouse.root).export
    except UsageError as error:
        yield Problem("config", str(error))
        return
    for place in due(warehouse, destinations):
        text = f"The export to {shown(place)} is behind. Run `footvote export`."
        yield Problem("export_behind", text)
