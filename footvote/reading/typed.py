"""Formats whose cells have types: DataFrames, Parquet and workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.reading.files import DAMAGE, too_big
from footvote.reading.table import Sheet, Text, cell, check_shape, sheet_of, sheet_of_rows, texts

_CELL_PLACE = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")

_ERROR = re.compile(rb'(<c [^<>]*)t="e"')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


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
        return texts(map(cell, column.to_pylist()))
    coded = column.dictionary_encode()
    # NumPy prints a 32-bit 0.56 as it was meant.
    values = (
        coded.dictionary.to_numpy() if pa.types.is_floating(kind) else coded.dictionary.to_pylist()
    )
    return texts(map(cell, values)).take(coded.indices).fill_null("")


def _from_pandas(values: Any, label: str) -> Text:
    if values.dtype != object:
        try:
            return _from_arrow(pa.array(values), label)
        except (pa.ArrowException, TypeError):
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
    return sheet_of([cell(name) for name, _ in named], columns, np.arange(len(frame)) + 1, label)


def parquet_sheet(data: bytes, label: str) -> Sheet:
    import pyarrow.parquet

    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        check_shape(about.num_rows, about.num_columns, label)
        size = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        if size > limits.UNPACKED_BYTES:
            raise too_big(label, "unpacked size in bytes", limits.UNPACKED_BYTES)
        file = pyarrow.parquet.ParquetFile(
            pa.BufferReader(data), read_dictionary=about.schema.names
        )
        table = file.read()
        # pandas stores its index last, and a matrix needs its names first.
        index = (table.schema.pandas_metadata or {}).get("index_columns", [])
        order = sorted(range(table.num_columns), key=lambda i: table.column_names[i] not in index)
        columns = [_from_arrow(table.column(i), label) for i in order]
    except DataError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise DataError(f"{label} is not a whole Parquet file ({error}). Write it again.") from None
    header = [table.column_names[i] for i in order]
    return sheet_of(header, columns, np.arange(table.num_rows) + 1, label)


def _check_workbook(data: bytes, label: str) -> None:
    """The library sets memory aside for every cell between two far corners, and cannot recover."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES:
            raise too_big(label, "a workbook's unpacked size in bytes", limits.WORKBOOK_BYTES)
        for part in parts:
            with archive.open(part) as file:
                content = file.read(part.file_size)
            letters, rows = {b"A"}, 0
            for place in _CELL_PLACE.finditer(content):
                letters.add(place[1])
                rows = max(rows, int(place[2][:12]))
            last = max(letters, key=lambda name: (len(name), name.upper())).upper()[:8]
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))
            check_shape(rows, columns, label, limits.SHEET_CELLS)


def _with_errors_as_text(data: bytes) -> bytes:
    """The library reads #REF! and a formula never calculated as empty, which would mean "no"."""
    held, changed = io.BytesIO(), False
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(held, "w") as copy:
        for part in {p.filename: p for p in archive.infolist()}.values():
            if "/media/" not in part.filename:
                with archive.open(part) as file:
                    content = file.read(part.file_size)
                shown = _ERROR.sub(rb'\1t="str"', content)
                shown = _UNCALCULATED.sub(rb'\1 t="str"><v>(formula with no value)</v></c>', shown)
                changed |= shown != content
                copy.writestr(part.filename, shown)
    return held.getvalue() if changed else data


def workbook_sheets(data: bytes, label: str) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_workbook(data, label)
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(data)))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheet = sheet_of_rows(None, rows, np.arange(len(rows)) + 1, label)
                hidden = about.visible != SheetVisibleEnum.Visible
                yield replace(sheet, name=about.name, hidden=hidden)
    except DataError:
        raise
    except BaseException as error:
        # A panic in the library's Rust is not an Exception, and its class cannot be imported.
        if isinstance(error, (CalamineError, *DAMAGE)) or type(error).__name__ == "PanicException":
            raise DataError(f"{label} is a damaged workbook ({error}). Save it again.") from None
        raise
