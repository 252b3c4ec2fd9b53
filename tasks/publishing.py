"""Committing a run, and telling Prefect about it."""

import json
from collections.abc import Sequence

import pandas as pd
from prefect.artifacts import create_table_artifact
from prefect.runtime import flow_run

from footvote.core.errors import FootvoteError
from footvote.core.notes import Note
from footvote.core.schema import VERSIONED
from footvote.refresh import backfill, commit
from footvote.refresh.backfill import Day
from footvote.refresh.batch import Batch
from footvote.refresh.checks import as_table
from footvote.refresh.merging import Merged
from footvote.refresh.request import Outcome
from footvote.scoring.result import Result
from footvote.tasks import assets, events
from footvote.tasks.step import in_flow_run, log, step
from footvote.warehouse.diff import movers
from footvote.warehouse.export import export_if_due
from footvote.warehouse.reader import Warehouse
from rank_math.audit import Finding

_ROWS_SHOWN = 25
_COLUMNS = ["rank", "name", "score", "score_low", "score_high", "rank_low", "rank_high", "flags"]


@step("publish")
def publish(merged: Merged, result: Result | None) -> Outcome:
    """Write the snapshots and the version, and swap the catalog."""
    return commit.publish(merged, result, flow_run.get_id())


@step("publish")
def publish_as_of(day: Day, result: Result, findings: tuple[Finding, ...]) -> int:
    """Add the version to the history. The current one stays current."""
    version = backfill.publish_day(day, result, findings, flow_run.get_id())
    log(result.notes)
    return version


@step("report")
def write_report(warehouse: Warehouse, outcome: Outcome) -> None:
    """Write the current version's page in the warehouse."""
    from footvote.report import render

    render.write_report(warehouse, outcome.version)


@step("export")
def export(warehouse: Warehouse, destinations: Sequence[str]) -> tuple[Note, ...]:
    """Bring the destinations of footvote.toml up to date. If it fails, the version still stands."""
    log(notes := tuple(export_if_due(warehouse, destinations)))
    return notes


@step("announce")
def announce(merged: Merged, outcome: Outcome, result: Result | None) -> None:
    """Log the notes, leave the artifacts, and emit the event if there is a new version."""
    if not in_flow_run():
        return
    warehouse = merged.batch.start.warehouse
    _announce_files(merged.batch)
    if (version := outcome.version) is None:
        return
    stored = warehouse.result(version)
    table_artifact("footvote-ranking", f"The top of version {version}", stored.table[_COLUMNS])
    if result is None:
        return
    log(note for note in stored.notes if note not in merged.batch.notes)
    before = warehouse.ledger.before(version)
    moved = pd.DataFrame() if before is None else movers(warehouse, before, version)
    table_artifact("footvote-movers", f"The biggest moves in version {version}", moved)
    rows = {name: count for name in VERSIONED if (count := len(result.frame(name)))}
    assets.materialize_tables(warehouse.root, version, rows, warehouse.snapshots_of(version))
    warnings = [note.text for note in stored.notes if note.level == "warning"]
    payload = {"version": version, "warnings": warnings}
    events.emit("footvote.version.published", warehouse.root, payload)


@step("announce-rejection")
def announce_rejection(merged: Merged, error: FootvoteError) -> None:
    """Keep what came in and what the checks found, and say which files were rejected."""
    commit.record_failure(merged)
    if in_flow_run():
        _announce_files(merged.batch)
        if files := [snapshot.file for snapshot in merged.batch.rejected.values()]:
            payload = {"files": files, "message": str(error)[: events.MESSAGE_LENGTH]}
            events.emit("footvote.snapshot.rejected", merged.batch.start.warehouse.root, payload)


def table_artifact(key: str, description: str, rows: pd.DataFrame) -> None:
    # Through JSON, since artifacts take no NumPy numbers.
    table = json.loads(rows.head(_ROWS_SHOWN).to_json(orient="records"))
    create_table_artifact(table, key=key, description=description)


def _announce_files(batch: Batch) -> None:
    log(batch.notes)
    assets.materialize_snapshots(batch.start.warehouse.root, batch.new)
    checks = as_table(batch.checks, batch.start.run)
    checks = checks.assign(failed=~checks["passed"])
    groups = checks.groupby(["suite", "snapshot"], dropna=False)
    summary = groups.agg(checks=("passed", "size"), failed=("failed", "sum"))
    failures = checks[checks["failed"]].groupby(["suite", "snapshot"], dropna=False)["description"]
    summary = summary.assign(failures=failures.agg("; ".join)).reset_index()
    summary = summary.sort_values("failed", ascending=False)
    table_artifact("footvote-validation", "What the checks found", summary)
