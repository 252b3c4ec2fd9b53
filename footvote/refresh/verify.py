"""Checking a warehouse against its ledger, and a version against its snapshots."""

import duckdb
import numpy as np
import pandas as pd

from footvote.core.database import connect
from footvote.core.schema import tables
from footvote.refresh.backfill import inputs_at
from footvote.scoring.stages import compute
from footvote.warehouse import layout
from footvote.warehouse.reader import Warehouse

# Draws are single precision, and may round differently on another processor.
_DRAWN_TOLERANCE = 1e-3


def damaged_files(warehouse: Warehouse) -> list[str]:
    """A sentence for each file that is not as it was written."""
    found = ((file, warehouse.fault(file)) for file in warehouse.ledger.files)
    faults = [f"{warehouse.root / file} {fault}." for file, fault in found if fault]
    if not faults and not _catalog_agrees(warehouse):
        faults.append(
            f"{warehouse.root / layout.DATABASE} is damaged or was edited. "
            "`footvote verify --repair` rebuilds it, and loses no data."
        )
    return faults


def _catalog_agrees(warehouse: Warehouse) -> bool:
    if warehouse.catalog is None or warehouse.ledger.current is None:
        return True
    try:
        with connect(warehouse.catalog / layout.DATABASE, read_only=True) as db:
            shown = tables()["rankings"].frame(db.execute("FROM rankings").df())
    except duckdb.Error as error:
        # A client that has it open for writing keeps us out, which is no fault.
        return "lock" in str(error).lower().split() or "different configuration" in str(error)
    return shown.equals(warehouse.table("rankings", warehouse.ledger.current))


def recompute(warehouse: Warehouse, version: int) -> list[str]:
    """How a version differs from what its snapshots and settings give today."""
    record, stored = warehouse.ledger.version(version), warehouse.result(version)
    day = record.as_of.date() if record.is_backfill else None
    inputs = inputs_at(warehouse, warehouse.snapshots_of(version), day, stored.settings)
    faults = []
    if inputs.fingerprint(stored.settings) != record.fingerprint:
        faults.append(
            f"Version {version} has another fingerprint now: its snapshots merge differently, or "
            f"the method has changed since footvote {record.code_version}."
        )
    fresh = compute(inputs, stored.settings)
    a, b = (r.table.set_index("name").sort_index() for r in (stored, fresh))
    if not a.index.equals(b.index):
        return [*faults, f"Version {version} ranks other names than its snapshots give."]
    for column in ("score", "stay", "wins", "losses", "score_low", "score_high"):
        tolerance = _DRAWN_TOLERANCE if column.startswith("score_") else 1e-8
        close = np.isclose(a[column], b[column], rtol=tolerance, atol=0, equal_nan=True)
        if not close.all():
            name = pd.Index(a.index)[~close][0]
            faults.append(
                f"Version {version} has {column} = {a[column][name]:.9g} for {name}, but its "
                f"snapshots give {b[column][name]:.9g}; {int((~close).sum()):,} rows differ."
            )
    return faults
