"""Delimited text. Python's reader defines the result; Arrow's is used where it must agree."""

import csv
import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.reading.files import too_big
from footvote.reading.table import (
    PREVIEW,
    Sheet,
    Table,
    Text,
    check_shape,
    preview_cell,
    texts,
    tidy,
    trim,
)

_DELIMITERS = ",;\t|"
# Below this many bytes the plain reader is quick enough.
ARROW_FROM = 1 << 18
_BLOCK = 1 << 22
_BATCH_CELLS = 1 << 19
_END = "\ufdd1"
_LIMIT_LOCK = threading.Lock()
_earlier_limits: list[int] = []


@contextmanager
def long_cells() -> Iterator[None]:
    """The csv module has one limit for the whole process. The last reader to finish restores it."""
    with _LIMIT_LOCK:
        _earlier_limits.append(csv.field_size_limit())
        csv.field_size_limit(max(_earlier_limits[0], limits.LINE_CHARACTERS))
    try:
        yield
    finally:
        with _LIMIT_LOCK:
            csv.field_size_limit(_earlier_limits.pop())


def sheets(data: bytes, label: str) -> Iterator[Sheet]:
    """One reading for each delimiter: the right one is that which shows a header."""
    declared = re.match(rb'"?sep=([^\r\n"\x80-\xff])"?[,;\t]*[\r\n]', data, re.I)
    start = data[:_BLOCK]
    found = [d for d in _DELIMITERS if d.encode() in start] or [","]
    failures, too_wide = [], False
    for delimiter in [declared[1].decode()] if declared else found:
        top: list[tuple[int, int, list[str]]] = []
        try:
            for record in islice(records(data, delimiter, label), PREVIEW):
                # Under the wrong delimiter a long text looks wide too, but not from the top.
                if len(record[2]) > limits.COLUMNS:
                    too_wide |= all(len(cells) < 2 for _, _, cells in top[-1:]) and len(top) < 20
                    break
                top.append(record)
        except DataError as error:
            failures.append(error)
        preview = [[preview_cell(cell) for cell in cells] for _, _, cells in top]
        yield Sheet(preview, partial(_below, data, delimiter, label, preview, top))
    if too_wide:
        raise too_big(label, "columns", limits.COLUMNS)
    if len(failures) == len(found):
        raise failures[0]


def _lines(data: bytes, label: str, held: list[str]) -> Iterator[str]:
    file = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    for line in iter(partial(file.readline, limits.LINE_CHARACTERS + 1), ""):
        if len(line) > limits.LINE_CHARACTERS:
            raise too_big(label, "the characters in a line", limits.LINE_CHARACTERS)
        held.append(line)
        yield line


def records(data: bytes, delimiter: str, label: str) -> Iterator[tuple[int, int, list[str]]]:
    """The first line, last line and cells of each row that is not an empty line.

    Call it within `long_cells()`.
    """
    held: list[str] = []
    lines = chain(_lines(data, label, held), [_END])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if not held:
                return
            # A stray quote swallows the rows after it. A true multi-line cell is well formed.
            if reader.line_num > line and not _well_formed(held, delimiter):
                raise _open_quote(label, line)
            if cells:
                yield line, reader.line_num, cells
            line = reader.line_num + 1
            held.clear()
    except csv.Error:
        raise _open_quote(label, line) from None


def _open_quote(label: str, line: int) -> DataError:
    return DataError(
        f"{label}, line {line}: a quote is opened and not closed. The file may be cut off; if "
        "not, close the quote or remove it."
    )


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    """Two stray quotes, such as ditto marks, make one well-formed cell of the rows between them."""
    rows = [text.split(delimiter) for text in delimiter.join(cells).splitlines()]
    # A first cell is usually a name, where swallowed rows would show.
    after_first = len(rows) > 1 and rows[0][0] == cells[0]
    return after_first and all(len(row) == len(cells) > 2 for row in rows)


def _well_formed(lines: list[str], delimiter: str) -> bool:
    try:
        return any(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False


def _below(
    data: bytes,
    delimiter: str,
    label: str,
    preview: list[list[str]],
    top: list[tuple[int, int, list[str]]],
    index: int,
) -> Table:
    header, last = preview[index], top[index][1]
    ends_abruptly = not data.endswith((b"\n", b"\r"))
    lines = (data.count(b"\n") or data.count(b"\r")) + ends_abruptly
    check_shape(lines, len(header), label)
    table = None
    if len(data) >= ARROW_FROM:
        table = _with_arrow(data, delimiter, header, last, lines)
    table = table or _with_python(data, delimiter, header, index, label)
    columns = [tidy(column) for column in table.columns]
    return replace(table, columns=columns, delimiter=delimiter, ends_abruptly=ends_abruptly)


def _with_arrow(
    data: bytes, delimiter: str, header: list[str], skip: int, lines: int
) -> Table | None:
    """None unless each line is one whole row."""
    if b"\r" in data and b"\n" in data and data.count(b"\r") != data.count(b"\r\n"):
        return None
    if b'"' in data and not _plainly_quoted(data, delimiter):
        return None
    names = [str(i) for i in range(len(header))]
    try:
        read = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=skip, block_size=_BLOCK),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if read.num_rows != lines - skip:
        return None
    return Table(header, read.columns, np.arange(skip + 1, lines + 1))


def _plainly_quoted(data: bytes, delimiter: str) -> bool:
    """Whether quotes only ever enclose a whole cell on one line."""
    end = rf"\x{ord(delimiter):02x}\r\n"
    cell = rf'(?:"(?:[^"\r\n]|"")*"|[^"{end}]*)'
    pattern = rf"\A(?:{cell}[{end}])*{cell}\z"
    return bool(pc.match_substring_regex(pa.scalar(data, pa.large_binary()), pattern).as_py())


def _with_python(data: bytes, delimiter: str, header: list[str], index: int, label: str) -> Table:
    # One column more than the header takes whatever a long row has beyond it.
    width = len(header)
    pieces: list[list[Text]] = [[] for _ in range(width + 1)]
    lines: list[int] = []
    widths: list[int] = []
    rows = islice(records(data, delimiter, label), index + 1, None)
    while batch := list(islice(rows, _BATCH_CELLS // width + 1)):
        for line, last, cells in batch:
            if last > line and _holds_rows(cells, delimiter):
                raise _open_quote(label, line)
            lines.append(line)
            while len(cells) > width and not trim(cells[-1]):
                cells.pop()
            widths.append(len(cells))
            cells[width:] = [delimiter.join(cells[width:])]
            cells += [""] * (width + 1 - len(cells))
        for piece, column in zip(pieces, zip(*(r[2] for r in batch), strict=True), strict=True):
            piece.append(texts(column))
    columns = [pa.chunked_array(piece, pa.large_string()) for piece in pieces]
    return Table(header, columns, np.array(lines, np.int64), np.array(widths, np.int64))
