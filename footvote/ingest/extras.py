"""The columns that the settings name, kept beside each row as one JSON object."""

import json
from collections.abc import Mapping

import numpy as np
import pandas as pd

from footvote.reading.cells import as_names
from footvote.reading.table import Table, texts


def extras(table: Table, kept: Mapping[str, int]) -> "pd.Series[str]":
    """`kept` gives the position of each header key. Each distinct object is written once."""
    columns = {key: as_names(table.columns[i]) for key, i in sorted(kept.items())}
    group = np.zeros(len(table.lines), np.int64)
    for column in columns.values():
        codes, values = pd.factorize(column, use_na_sentinel=False)
        group = pd.factorize(group * len(values) + codes)[0]
    first = np.flatnonzero(~pd.Series(group).duplicated())
    written = []
    for row in zip(*(column.iloc[first] for column in columns.values()), strict=True):
        given = {key: v for key, v in zip(columns, row, strict=True) if isinstance(v, str)}
        written.append(json.dumps(given, ensure_ascii=False) if given else "")
    return as_names(texts(written).take(group))
