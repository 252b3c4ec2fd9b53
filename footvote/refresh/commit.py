"""The end of a refresh: one commit, of a new version or of what came in and why it failed."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from footvote.core.errors import FootvoteError
from footvote.core.notes import Note, warning
from footvote.core.progress import current
from footvote.core.schema import tables
from footvote.core.times import now
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.kinds import KINDS
from footvote.kinds.tables import snapshot_table
from footvote.refresh.checks import as_table
from footvote.refresh.merging import Merged
from footvote.refresh.remarks import as_flags
from footvote.refresh.request import Outcome
from footvote.refresh.start import settled_key
from footvote.scoring.result import Result
from footvote.warehouse import layout
from footvote.warehouse.config import write_config
from footvote.warehouse.history import take_out
from footvote.warehouse.publish import add_version
from footvote.warehouse.writer import Transaction


def publish(merged: Merged, result: Result | None, flow_run_id: str | None = None) -> Outcome:
    """It starts from the same ledger each time, so a retry is harmless."""
    current().step("Publishing")
    batch, start = merged.batch, merged.batch.start
    transaction = _with_the_batch(merged)
    ledger = transaction.ledger
    if result is not None:
        held = map(warning, start.ledger.doubts)
        warnings = (note for note in batch.notes if note.level == "warning")
        add_version(
            transaction,
            replace(result, notes=tuple(dict.fromkeys([*held, *warnings, *result.notes]))),
            fingerprint=merged.fingerprint,
            as_of=_newest_date(
                (ledger.snapshots[n] for n in result.inputs.snapshots), result.inputs
            ),
            flow_run_id=flow_run_id,
        )
    elif ledger.current == ledger.built:
        # Whatever was retracted, the snapshots that remain give this very version.
        version = ledger.version()
        ledger.versions[version.version] = replace(version, is_withdrawn=False)
    ledger.doubts = []
    ledger.settled = settled_key(ledger.active(), start.config.settings)
    # Skipping bad rows is a decision about these files, not about all files to come.
    reading = replace(start.config.reading, skip_bad_rows=start.remembered.reading.skip_bad_rows)
    write_config(start.warehouse.root, replace(start.config, reading=reading))
    if ledger != start.warehouse.ledger:
        transaction.commit()
    status = "unchanged" if result is None else "published"
    return Outcome(status, ledger.current, batch.notes, batch.skipped)  # type: ignore[arg-type]


def record_failure(merged: Merged) -> None:
    """Keep the good files, the rejected ones and the checks. The settings are not remembered."""
    start = merged.batch.start
    write_config(start.warehouse.root, replace(start.remembered, inbox=start.config.inbox))
    if merged.batch.good or merged.batch.rejected or merged.batch.checks:
        transaction = _with_the_batch(merged)
        transaction.ledger.doubts = [*start.ledger.doubts, *(note.text for note in merged.doubts)]
        transaction.commit()


def explain_failure(merged: Merged, error: FootvoteError) -> None:
    """Add the run's notes to the error, since no outcome will carry them."""
    start, notes = merged.batch.start, list(merged.batch.notes)
    if given := [*start.request.settings, *start.request.reading]:
        notes.append(Note(f"A failed run's flags are not kept: give {as_flags(given)} again."))
    for note in dict.fromkeys(notes):
        error.add_note(str(note))
    version = start.ledger.current
    error.add_note("Nothing was published." + f" Version {version} stays current." * bool(version))


def _with_the_batch(merged: Merged) -> Transaction:
    batch, start = merged.batch, merged.batch.start
    transaction = Transaction(start.warehouse, start.ledger)
    ledger = transaction.ledger
    rejected_with = tuple(s.content_hash for s in batch.rejected.values())
    for number in sorted([*batch.good, *batch.rejected]):
        if loaded := batch.good.get(number):
            ledger.snapshots[number] = loaded.snapshot
            table = snapshot_table(str(loaded.snapshot.kind))
            transaction.put(layout.snapshot_file(number), table, batch.packed[number])
        else:
            others = rejected_with if number in batch.disputed else ()
            ledger.snapshots[number] = replace(batch.rejected[number], rejected_with=others)
    take_out(transaction, batch.replaced, "replaced")
    if batch.checks or batch.rejected:
        ledger.runs = start.run
    if batch.checks:
        rows = as_table(batch.checks, start.run)
        transaction.put(layout.checks_file(start.run), tables()["checks"], rows)
    if merged.inputs is not None:
        ledger.outvoted = _outvoted(ledger.active(), set(merged.inputs.snapshots))
    elif batch.good:
        ledger.outvoted = []
    return transaction


def _outvoted(active: list[Snapshot], used: set[int]) -> list[int]:
    """A file that lost only for lack of years stays in the merge, so that each version warns."""
    with_years = [s for s in active if s.snapshot in used and any(s.years)]

    def lacks_years(snapshot: Snapshot) -> bool:
        return snapshot.years == (None,) and any(
            s.kind == snapshot.kind and s.as_of <= snapshot.as_of for s in with_years
        )

    return [s.snapshot for s in active if used and s.snapshot not in used and not lacks_years(s)]


def _newest_date(snapshots: Iterable[Snapshot], inputs: Inputs) -> datetime:
    """As in a backfill, undated admissions count from their year, and other references always."""
    dates = [s.as_of for s in snapshots if s.dated or KINDS[str(s.kind)].field]
    if len(years := inputs["admissions"]["year"].dropna()):
        dates.append(min(datetime(int(years.max()), 1, 1), now()))
    return max(dates)
