"""The rankings that stand beside the overall one in a version."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from footvote.core.schema import tables
from footvote.reading.header_key import header_key
from footvote.scoring.applications import colleges_side
from footvote.scoring.result import Result
from footvote.scoring.segments import rank_segments


def add_dimensions(result: Result) -> Result:
    """The result with its segments and the colleges' side."""
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    notes = list(result.notes)
    # Region and region name one column.
    columns: dict[str, str] = {}
    for column in result.settings.by:
        columns.setdefault(header_key(column), column)
    for column in columns.values():
        found, said = rank_segments(result, column)
        notes += said
        for name, frames in found.items():
            parts[name] += frames
    side, said = colleges_side(result.inputs, result.settings)
    for name, rows in side.items():
        parts[name].append(rows)
    added = {
        name: pd.concat(map(tables()[name].frame, frames), ignore_index=True)
        for name, frames in parts.items()
        if frames
    }
    return replace(result, tables={**result.tables, **added}, notes=(*notes, *said))
