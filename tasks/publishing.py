"""Committing a run, and telling Prefect about it."""

import json
from typing import Any

import pandas as pd
from prefect.artifacts import create_table_artifact
from prefect.events import emit_event
from prefect.runtime import flow_run

from footvote.refresh.backfill import Backfill
from footvote.refresh.build import Build
from footvote.refresh.request import Outcome
from footvote.refresh.run import Run
from footvote.tasks.step import step
from footvote.warehouse.diff import movers

_ROWS_SHOWN = 25


@step("publish")
def publish(run: Run, build: Build | None) -> Outcome:
    """Write the snapshots and the version, and swap the catalog."""
    return run.publish(build, flow_run.get_id())


@step("publish")
def publish_backfill(backfill: Backfill, build: Build) -> None:
    """Add the version to the history. The current one stays current."""
    backfill.publish(build, flow_run.get_id())


@step("report")
def write_report(run: Run) -> None:
    """Write the current version's page in the warehouse."""
    from footvote.report import render

    render.write_report(run.warehouse)


@step("announce")
def announce(run: Run, outcome: Outcome) -> None:
    """Leave the artifacts, and emit the event if there is a new version."""
    _validation_artifact(run)
    if (version := outcome.version) is None:
        return
    ranking = run.warehouse.result(version)
    columns = ["rank", "name", "score", "score_low", "score_high", "rank_low", "rank_high", "flags"]
    table_artifact("footvote-ranking", f"The top of version {version}", ranking.table[columns])
    if outcome.status != "published":
        return
    before = run.warehouse.ledger.before(version)
    moved = pd.DataFrame() if before is None else movers(run.warehouse, before, version)
    table_artifact("footvote-movers", f"The biggest moves in version {version}", moved)
    warnings = [note.text for note in ranking.notes if note.level == "warning"]
    _emit("footvote.version.published", run, {"version": version, "warnings": warnings})


@step("announce-rejection")
def announce_rejection(run: Run, message: str) -> None:
    """Leave the validation summary, and emit the event that an automation can alert on."""
    _validation_artifact(run)
    files = [snapshot.file for snapshot in run.new.rejected]
    event = "footvote.snapshot.rejected" if files else "footvote.refresh.failed"
    _emit(event, run, {"files": files, "message": message[:5_000]})


def _validation_artifact(run: Run) -> None:
    checks = run.checks
    checks = checks.assign(failed=~checks["passed"])
    groups = checks.groupby(["suite", "snapshot"], dropna=False)
    summary = groups.agg(checks=("passed", "size"), failed=("failed", "sum"))
    failures = checks[checks["failed"]].groupby(["suite", "snapshot"], dropna=False)["description"]
    summary = summary.assign(failures=failures.agg("; ".join)).reset_index()
    table_artifact(
        "footvote-validation",
        "What the checks found",
        summary.sort_values("failed", ascending=False),
    )


def table_artifact(key: str, description: str, rows: pd.DataFrame) -> None:
    # Through JSON, since artifacts take no NumPy numbers.
    table = json.loads(rows.head(_ROWS_SHOWN).to_json(orient="records"))
    create_table_artifact(table, key=key, description=description)


def _emit(event: str, run: Run, payload: dict[str, Any]) -> None:
    root = run.warehouse.root
    resource = {"prefect.resource.id": f"footvote.warehouse.{root.name}"}
    emit_event(event=event, resource=resource, payload=payload | {"warehouse": str(root)})
