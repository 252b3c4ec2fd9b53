"""Digests of the merged tables that depend on their figures alone.

Each cell is hashed with its column's name, each row is the mix of its cells' sum, and a table is
the sum of its rows. So neither the order of rows nor a column of NULLs changes anything.
"""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from footvote.core.schema import Column
from footvote.kinds import KINDS
from footvote.kinds.tables import input_tables

Hashes: TypeAlias = NDArray[np.uint64]

# Where a row came from is no part of what it says.
_IGNORED = ("snapshot", "file", "line", "batch", "detail")
# Rows are hashed this many at a time, to keep memory small.
_BLOCK = 1 << 16
_KEY = "footvote-digests"


def digests(tables: Mapping[str, pd.DataFrame]) -> dict[str, list[int]]:
    """For each table that has rows."""
    return {name: _digest(name, rows) for name, rows in tables.items() if len(rows)}


def _digest(name: str, rows: pd.DataFrame) -> list[int]:
    columns = [c for c in input_tables()[name].columns if c.name in rows and c.name not in _IGNORED]
    blocks = (rows.iloc[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK))
    total = np.concatenate([_of_rows(block, columns) for block in blocks])
    # Bounds matter where ids start again: voter 1 of one file is not voter 1 of the next.
    part = "snapshot" if name in KINDS and KINDS[name].policy.replaces_whole else "batch"
    if part not in rows or rows[part].isna().all():
        return [int(total.sum())]
    codes, parts = pd.factorize(rows[part], use_na_sentinel=False)
    sums = np.zeros(len(parts), np.uint64)
    np.add.at(sums, codes, total)
    return sorted(sums.tolist())


def _of_rows(rows: pd.DataFrame, columns: list[Column]) -> Hashes:
    total = np.zeros(len(rows), np.uint64)
    for column in columns:
        cells = rows[column.name]
        if (present := cells.notna().to_numpy()).any():
            np.add(total, _of_cells(cells, column), out=total, where=present)
    return _mix(total)


def _of_cells(cells: pd.Series, column: Column) -> Hashes:
    salt = _of_texts(np.array([column.name], object))
    if column.sql_type == "VARCHAR":
        codes, texts = pd.factorize(cells)
        return _mix(_of_texts(texts.to_numpy(object)) + salt)[codes]
    if column.sql_type == "TIMESTAMP":
        bits = cells.to_numpy("datetime64[us]").view(np.uint64)
    else:
        # Adding zero makes -0.0 the same as 0.0.
        bits = (cells.to_numpy(float, na_value=np.nan) + 0.0).view(np.uint64)
    return _mix(bits + salt)


def _of_texts(texts: NDArray[np.object_]) -> Hashes:
    """SipHash, which is the same on every machine."""
    return pd.util.hash_array(texts, hash_key=_KEY, categorize=False)


def _mix(values: Hashes) -> Hashes:
    """In place, so that each bit depends on all. The constants are SplitMix64's."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    values ^= values >> np.uint64(31)
    return values
