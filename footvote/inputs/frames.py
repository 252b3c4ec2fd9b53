"""Steps on the rows of snapshots that are quick for millions of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from footvote.ingest.snapshot import Loaded
from footvote.kinds.tables import snapshot_table
from rank_math.types import Ints

_BLOCK = 1 << 16


def stacked(snapshots: Sequence[Loaded]) -> pd.DataFrame:
    """The rows of snapshots of one kind, typed, with the number of each row's snapshot."""
    table = snapshot_table(str(snapshots[0].snapshot.kind))
    frames = []
    for loaded in snapshots:
        # Matchups also have the counts that were recovered from them.
        more = loaded.rows.drop(columns=table.names, errors="ignore").reset_index(drop=True)
        frames.append(table.frame(loaded.rows).assign(**{str(name): more[name] for name in more}))
    numbers = np.array([loaded.snapshot.snapshot for loaded in snapshots], np.int32)
    rows = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    return rows.assign(snapshot=np.repeat(numbers, [len(frame) for frame in frames]))


def texts_at(texts: Sequence[str | None], positions: Ints) -> "pd.Series[str]":
    """A column of text. A position of -1 gives NULL."""
    if len(positions) > _BLOCK and positions.min() == positions.max():
        # One text throughout, such as a file's name, needs the memory of a single block.
        block = pa.array(texts_at(texts, positions[:_BLOCK]))
        blocks = pa.chunked_array([block] * -(-len(positions) // _BLOCK))
        return pd.Series(pd.array(blocks[: len(positions)], dtype="str"))
    return pd.Series(pd.array(texts, dtype="str").take(positions, allow_fill=True))


def records(rows: pd.DataFrame, *columns: str) -> list[tuple[Any, ...]]:
    """For small tables: a tuple for each row, with None for NULL."""
    return list(zip(*(pa.array(rows[column]).to_pylist() for column in columns), strict=True))


def tally(column: pd.Series) -> dict[Any, int]:
    """How often each value stands in a column."""
    return column.value_counts().to_dict()


def taken(column: pd.Series, positions: Ints) -> pd.Series:
    """The cells at some positions. A column of NULLs shares its memory with the result."""
    if column.isna().all():
        return column.iloc[: len(positions)].reset_index(drop=True)
    return pd.Series(column.array.take(positions), copy=False)


def renamed(column: "pd.Series[str]", names: Mapping[str, str]) -> "pd.Series[str]":
    """What `names` does not mention stays as it is."""
    codes, spellings = pd.factorize(column)
    return texts_at([names.get(s, s) for s in spellings], codes).set_axis(column.index)
