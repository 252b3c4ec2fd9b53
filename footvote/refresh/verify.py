"""Checking a warehouse against its ledger, and a version against its snapshots."""

from collections.abc import Iterator
from dataclasses import replace

import duckdb
import numpy as np
import pandas as pd

from footvote.core.database import connect
from footvote.core.errors import WarehouseError
from footvote.core.method import METHOD
from footvote.core.notes import listing
from footvote.core.schema import tables
from footvote.refresh.backfill import inputs_at
from footvote.scoring.dimensions import add_dimensions
from footvote.scoring.stages import compute
from footvote.warehouse import layout
from footvote.warehouse.reader import Warehouse

# The tables that are recomputed, and the columns that identify a row of each.
_KEYS = {
    "rankings": ["name"],
    "segments": ["dimension", "segment", "name"],
    "selectivity": ["name"],
    "applicants": ["name"],
    "coefficients": ["covariate"],
}
# Each with its relative tolerance. An iterative fit, and draws in single precision, may round
# differently on another processor.
_POINT_FIGURES = dict.fromkeys(("score", "stay", "wins", "losses"), 1e-8) | {"estimate": 1e-6}
_DRAWN_FIGURES = dict.fromkeys(("score_low", "score_high"), 1e-3)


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
    """How a version differs from what its snapshots and settings give today.

    Of an older method only the point figures are compared. Its intervals were made another way.
    """
    record, stored = warehouse.ledger.version(version), warehouse.result(version)
    snapshots = warehouse.snapshots_of(version)
    if record.is_purged:
        purged = listing(f"snapshot {s.snapshot}" for s in snapshots if s.status == "purged")
        raise WarehouseError(
            f"Version {version} can no longer be recomputed, since {purged} has been purged. Its "
            "files are as they were written."
        )
    is_current_method = record.method == METHOD
    settings = stored.settings if is_current_method else replace(stored.settings, intervals="none")
    day = record.as_of.date() if record.is_backfill else None
    inputs = inputs_at(warehouse, snapshots, day, settings, record.method)
    faults = []
    if is_current_method and inputs.fingerprint(record.settings) != record.fingerprint:
        faults.append(
            f"Version {version} has another fingerprint: its snapshots merge differently."
        )
    # A backfill's data may lack a name in `only`.
    fresh = compute(inputs, settings, strict=False)
    if is_current_method:
        fresh = add_dimensions(fresh)
    columns = _POINT_FIGURES | (_DRAWN_FIGURES if is_current_method else {})
    for table, keys in _KEYS.items():
        a, b = (result.frame(table).set_index(keys).sort_index() for result in (stored, fresh))
        faults += (f"Version {version} {text}" for text in _differences(table, a, b, columns))
    return faults


def _differences(
    table: str, stored: pd.DataFrame, fresh: pd.DataFrame, tolerances: dict[str, float]
) -> Iterator[str]:
    if list(stored.index) != list(fresh.index):
        yield f"has other rows in {table} than its snapshots give."
        return
    for column in filter(stored.columns.__contains__, tolerances):
        a, b = stored[column].to_numpy(), fresh[column].to_numpy()
        wrong = np.flatnonzero(~np.isclose(a, b, rtol=tolerances[column], atol=0, equal_nan=True))
        if len(wrong):
            first = wrong[0]
            yield (
                f"has {table}.{column} = {a[first]:.9g} for {stored.index[first]}, but its "
                f"snapshots give {b[first]:.9g}; {len(wrong):,} rows differ."
            )
