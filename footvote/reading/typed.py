"""Formats whose cells have types: DataFrames and Parquet."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.reading.files import too_big
from footvote.reading.table import (
    GARBLED,
    NESTED,
    Sheet,
    Text,
    cell,
    check_shape,
    return_memory,
    sheet_of,
    texts,
)

_UNCONVERTIBLE = (pa.ArrowException, ValueError, OverflowError)


def _from_arrow(column: Any, label: str) -> Text:
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    kind = column.type
    if pa.types.is_dictionary(kind):
        words = _from_arrow(column.dictionary, label)
        # A short dictionary can stand for far more text than the file holds.
        if (
            pc.sum(pc.binary_length(words).take(column.indices)).as_py() or 0
        ) > limits.UNPACKED_BYTES:
            raise too_big(label, "unpacked size in bytes", limits.UNPACKED_BYTES)
        return words.take(column.indices).fill_null("")
    if pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_integer(kind):
        column.validate(full=True)
        return column.cast(pa.large_string()).fill_null("")
    if pa.types.is_nested(kind) or pa.types.is_null(kind):
        return texts([NESTED, ""]).take(column.is_null().cast(pa.int8()))
    coded = column.dictionary_encode()
    # NumPy prints a 32-bit 0.56 as it was meant.
    values = (
        coded.dictionary.to_numpy() if pa.types.is_floating(kind) else coded.dictionary.to_pylist()
    )
    return texts(map(cell, values)).take(coded.indices).fill_null("")


def _from_parquet(column: Any, label: str) -> Text:
    """A column of a type that has no text is refused only if it is read."""
    try:
        return _from_arrow(column, label)
    except DataError:
        raise
    except _UNCONVERTIBLE:
        return _filled(GARBLED, len(column))
    finally:
        return_memory()


def _filled(text: str, count: int) -> Text:
    return pa.repeat(pa.scalar(text, pa.large_string()), count)


def _from_pandas(values: Any, label: str) -> Text:
    if values.dtype != object:
        try:
            return _from_arrow(pa.array(values), label)
        except DataError:
            raise
        except (*_UNCONVERTIBLE, TypeError):
            pass
    return texts(map(cell, values))


def frame_sheet(frame: pd.DataFrame, label: str) -> Sheet:
    """An index that says something, such as the names of a matrix, comes first."""
    check_shape(*frame.shape, label)
    named = [(name, frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    index = frame.index
    square = len(index) == len(frame.columns) and set(index) == set(frame.columns)
    if square or any(index.names) or not pd.api.types.is_integer_dtype(index):
        named[:0] = [
            (name, index.get_level_values(level))  # type: ignore[misc]
            for level, name in enumerate(index.names)
            if square or name is None or name not in frame.columns
        ]
    columns = [_from_pandas(values, label) for _, values in named]
    return sheet_of([cell(name) for name, _ in named], columns, np.arange(len(frame)) + 1)


def parquet_sheet(data: bytes, label: str) -> Sheet:
    import pyarrow.parquet

    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        schema = about.schema.to_arrow_schema()
        check_shape(about.num_rows, len(schema), label)
        # Lists and structs are never read, so their size is no burden.
        flat = [i for i, field in enumerate(schema) if not pa.types.is_nested(_stored(field.type))]
        names = {schema.names[i] for i in flat}
        leaves = [i for i in range(about.num_columns) if about.schema.column(i).path in names]
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        size = sum(group.column(i).total_uncompressed_size for group in groups for i in leaves)
        if size > limits.UNPACKED_BYTES:
            raise too_big(label, "unpacked size in bytes", limits.UNPACKED_BYTES)
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=leaves)
        leaf = dict(zip(flat, leaves, strict=True))
        # pandas stores its index last, and a matrix needs its names first.
        index = (schema.pandas_metadata or {}).get("index_columns", [])
        header = schema.names
        order = sorted(range(len(header)), key=lambda i: header[i] not in index)
        columns = [
            _from_parquet(file.reader.read_all([leaf[i]]).column(0), label)
            if i in leaf
            else _filled(NESTED, about.num_rows)
            for i in order
        ]
    except DataError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise DataError(f"{label} is not a whole Parquet file ({error}). Write it again.") from None
    return sheet_of([header[i] for i in order], columns, np.arange(about.num_rows) + 1)


def _stored(kind: Any) -> Any:
    return getattr(kind, "storage_type", kind)
