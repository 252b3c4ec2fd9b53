"""The columns that the settings name, kept beside each row as one JSON object."""

import json
from collections.abc import Iterable, Mapping

import pandas as pd

from footvote.core.errors import DataError
from footvote.reading.cells import Cells, as_names
from footvote.reading.header_key import header_key
from footvote.reading.profile import Profile, firsts, grouped
from footvote.reading.table import GARBLED, NESTED, check_lengths, is_in, texts


def kept_columns(cells: Cells, keep: Iterable[str]) -> dict[str, Profile]:
    """By header key. A year that is read as the year needs no second copy."""
    wanted = set(map(header_key, keep)) - ({"year", ""} if cells.has("year") else {""})
    kept: dict[str, Profile] = {}
    for column in (column for column in cells.profiles if column.key in wanted):
        if not kept.setdefault(column.key, column).column.equals(column.column):
            raise DataError(
                f"{cells.label} has two different columns headed {column.header!r}. Rename one."
            )
        check_lengths(column.column, cells.table.lines, cells.label)
        if is_in(column.column, NESTED, GARBLED).any():
            raise DataError(
                f"{cells.label}: {column.header!r} must hold one plain value in each row to be "
                "ranked by, not a list or an object."
            )
    return dict(sorted(kept.items()))


def extras(kept: Mapping[str, Profile]) -> "pd.Series[str]":
    """For each row of the table. Each distinct object is written once."""
    group = grouped(*(column.codes for column in kept.values()))
    first = firsts(group)
    values = [as_names(column.column.take(first)) for column in kept.values()]
    written = []
    for row in zip(*values, strict=True):
        given = {key: v for key, v in zip(kept, row, strict=True) if isinstance(v, str)}
        written.append(json.dumps(given, ensure_ascii=False) if given else "")
    return as_names(texts(written).take(group))
