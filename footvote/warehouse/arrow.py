"""Rows as Arrow, with a table's declared columns and types."""

import pandas as pd
import pyarrow as pa

from footvote.core.schema import Table

_TYPES = {
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "TIMESTAMP": pa.timestamp("us"),
    "VARCHAR": pa.large_string(),
    "JSON": pa.large_string(),
}


def as_arrow(table: Table, rows: pd.DataFrame) -> pa.Table:
    """Missing columns and NaN are NULL."""
    columns = {}
    for column in table.columns:
        wanted = _TYPES[column.sql_type]
        given = pa.array(rows[column.name], from_pandas=True) if column.name in rows else None
        if given is None or given.null_count == len(rows):
            given = pa.nulls(len(rows), wanted)
        columns[column.name] = given.cast(wanted)
    return pa.table(columns)
