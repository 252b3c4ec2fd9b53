"""JSON and JSON Lines, in the shapes in which tables are usually written."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.reading.files import too_big
from footvote.reading.table import Sheet, check_shape, sheet_of_rows

_STRING = re.compile(rb'"(?:[^"\\\n]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_BLOCK = 1 << 20


def is_json(data: bytes) -> bool:
    """Not merely a bracket: a CSV file may begin with `[draft]`."""
    return bool(re.match(rb'\s*(?:\[\s*(?:[\[\]{"]|\Z)|\{\s*["}])', data))


def sheets(data: bytes, label: str) -> Iterator[Sheet]:
    if len(data) > limits.JSON_BYTES:
        raise too_big(label, "JSON size in bytes", limits.JSON_BYTES)
    _check_depth(data, label)
    text = data.decode()
    try:
        document = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise DataError(
                f"{label}, line {error.lineno}, character {error.colno}: this is not valid JSON "
                f"({error.msg}). The file may be cut off."
            ) from None
        yield _json_lines(text, label)
    except ValueError as error:
        raise DataError(f"{label} cannot be read as JSON: {error}.") from None
    else:
        yield from _shapes(document, label, None)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        for key, value in pairs:
            if found[key] is not value and found[key] != value:
                raise ValueError(f"an object gives {key!r} twice; keep one")
    return found


_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_int=str)


def _check_depth(data: bytes, label: str) -> None:
    brackets = np.frombuffer(_STRING.sub(b"", data).translate(None, _NOT_BRACKETS), np.uint8)
    depth = 0
    for start in range(0, len(brackets), _BLOCK):
        opens = np.isin(brackets[start : start + _BLOCK], list(b"[{"))
        depths = depth + np.cumsum(np.where(opens, 1, -1))
        if depths.max() > limits.JSON_DEPTH:
            raise too_big(label, "JSON nesting", limits.JSON_DEPTH)
        depth = depths[-1]


def _json_lines(text: str, label: str) -> Sheet:
    records, lines, broken = [], [], {}
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if not line.strip():
            continue
        try:
            record = _DECODER.decode(line)
        except (ValueError, RecursionError):
            record = None
        if isinstance(record, dict):
            records.append(record)
            lines.append(number)
        else:
            broken[number] = "must be one whole JSON object; the file may be cut off"
    if not records:
        raise DataError(f"{label} is neither one JSON document nor one JSON object on each line.")
    sheet = _records(records, lines, label)
    return Sheet(sheet.preview[:1], lambda index: replace(sheet.below(index), broken=broken))


def _records(records: Sequence[dict[str, Any]], lines: Sequence[int], label: str) -> Sheet:
    header = list(dict.fromkeys(key for record in records for key in record))
    check_shape(len(records), len(header), label, limits.SHEET_CELLS)
    rows = [[record.get(key) for key in header] for record in records]
    return sheet_of_rows(header, rows, np.array(lines, np.int64), label)


def _all(values: Any, kind: type) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _rows(header: list[str] | None, rows: list[Any], label: str) -> Sheet:
    sheet = sheet_of_rows(header, rows, np.arange(len(rows)) + 1, label)
    widths = np.array([len(row) for row in rows], np.int64)

    def below(index: int) -> Any:
        table = sheet.below(index)
        width = len(header) if header and not index else widths[index - bool(header)]
        return replace(table, header=table.header[:width], widths=widths[table.lines - 1])

    return Sheet(sheet.preview, below)


def _shapes(value: Any, label: str, name: str | None) -> Iterator[Sheet]:
    """Each table that the value may be. One inside a wrapper goes by its key, like a sheet."""
    if isinstance(value, list):
        if any(isinstance(record, dict) for record in value):
            good = {i: r for i, r in enumerate(value, 1) if isinstance(r, dict)}
            broken = {i: "must be a JSON object" for i in range(1, len(value) + 1) if i not in good}
            sheet = _records(list(good.values()), list(good), label)
            yield Sheet(sheet.preview, lambda i: replace(sheet.below(i), broken=broken), name)
        elif _all(value, list):
            yield replace(_rows(None, value, label), name=name)
    elif isinstance(value, dict):
        if _all([value.get("columns"), value.get("data")], list) and _all(value["data"], list):
            header, rows = list(map(str, value["columns"])), value["data"]
            if isinstance(index := value.get("index"), list) and len(index) == len(rows):
                header, rows = ["", *header], [[i, *r] for i, r in zip(index, rows, strict=True)]
            yield replace(_rows(header, rows, label), name=name)
            return
        inner = [s for k, v in value.items() if _holds_tables(v) for s in _shapes(v, label, k)]
        yield from inner or (replace(s, name=name) for s in _mappings(value, label))


def _holds_tables(value: Any) -> bool:
    members = value.values() if isinstance(value, dict) else value
    return isinstance(value, dict | list) and any(isinstance(m, dict | list) for m in members)


def _mappings(value: dict[str, Any], label: str) -> Iterator[Sheet]:
    if _all(value.values(), list):
        if len({len(column) for column in value.values()}) > 1:
            raise DataError(f"{label} has columns of different lengths. Fill the gaps with null.")
        yield _rows(list(value), list(zip(*value.values(), strict=True)), label)
    elif _all(value.values(), dict):
        keys = list(dict.fromkeys(key for inner in value.values() for key in inner))
        check_shape(len(keys) * len(value), 1, label, limits.SHEET_CELLS)
        if len(set(keys) & set(value)) * 2 > len(value):
            raise DataError(
                f"{label} is a matrix of nested objects, and programs differ on whether the outer "
                "names are its rows or its columns. Write it as CSV, or as a list of rows."
            )
        if len(value) <= limits.COLUMNS:
            yield _rows(list(value), [[c.get(key) for c in value.values()] for key in keys], label)
        if len(keys) <= limits.COLUMNS:
            yield _records(list(value.values()), range(1, len(value) + 1), label)
    else:
        yield _records([value], [1], label)
