"""Adding a version or a scenario to a transaction."""

import json
from datetime import datetime
from importlib.metadata import version as installed_version
from typing import Any

import pandas as pd

from footvote.core.errors import UsageError
from footvote.core.method import METHOD
from footvote.core.schema import VERSIONED, tables
from footvote.core.times import now
from footvote.kinds.tables import input_tables
from footvote.scoring.result import Result
from footvote.warehouse import layout
from footvote.warehouse.ledger import Version
from footvote.warehouse.writer import Transaction


def add_version(
    transaction: Transaction,
    ranking: Result,
    *,
    fingerprint: str,
    as_of: datetime,
    flow_run_id: str | None,
    is_backfill: bool = False,
) -> int:
    ledger, inputs = transaction.ledger, ranking.inputs
    number = ledger.last_version = ledger.last_version + 1
    notes = [{"position": i, **vars(note)} for i, note in enumerate(ranking.notes, 1)]
    found = {name: ranking.tables[name] for name in VERSIONED if name in ranking.tables} | {
        "notes": pd.DataFrame(notes),
        "version_snapshots": pd.DataFrame({"snapshot": inputs.snapshots}),
    }
    for name, rows in found.items():
        if len(rows):
            file = layout.version_file(name, number)
            transaction.put(file, tables()[name], rows.assign(version=number))
    ledger.versions[number] = Version(
        version=number,
        created_at=now(),
        as_of=as_of,
        fingerprint=fingerprint,
        settings=ranking.settings.plain(),
        code_version=installed_version("footvote"),
        flow_run_id=flow_run_id,
        run=ledger.runs,
        field=inputs.field.name,
        ranked=len(ranking.table),
        second_eigenvalue=ranking.second_eigenvalue,
        inputs={
            name: transaction.put("inputs/", input_tables()[name], rows)
            for name, rows in inputs.tables.items()
        },
        method=METHOD,
        is_backfill=is_backfill,
    )
    if not is_backfill:
        ledger.current = ledger.built = number
        ledger.built_fingerprint = fingerprint
    return number


def add_scenario(
    transaction: Transaction, name: str, changes: dict[str, Any], before: Result, after: Result
) -> bool:
    """Returns whether it took the place of a scenario of the same name."""
    if not name.strip():
        raise UsageError("--save needs a name for the scenario.")
    was = before.table[["name", "rank", "score"]]
    rows = after.table.merge(was, on="name", how="outer", suffixes=("", "_before"))
    rows = rows.sort_values(["rank", "name"]).assign(
        scenario=name, version=before.version, created_at=now(), changes=json.dumps(changes)
    )
    ledger, table = transaction.ledger, tables()["scenarios"]
    if replaced := ledger.scenarios.get(name):
        del ledger.files[replaced]
    ledger.scenarios[name] = transaction.put("scenarios/", table, rows)
    return replaced is not None
