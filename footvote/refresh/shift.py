"""How far a new ranking departs from the version before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from footvote.core.settings import Settings

# These change intervals or other tables, and leave the scores as they are.
_NOT_OF_SCORES = {
    "intervals", "draws", "seed", "design_effect", "solver", "weights", "by", "applicant_type"
}  # fmt: skip


@dataclass(frozen=True)
class Shift:
    moved: int
    share: float
    text: str


def scored_alike(a: Settings, b: Settings) -> bool:
    def of_scores(settings: Settings) -> Mapping[str, Any]:
        return {k: v for k, v in settings.plain().items() if k not in _NOT_OF_SCORES}

    return of_scores(a) == of_scores(b)


def ranking_shift(before: pd.DataFrame, after: pd.DataFrame) -> Shift | None:
    """Of those ranked in both, the share whose score moved more than twofold and beyond noise.

    Scores sum to 1, so each move is measured against the median move. The noise is that of two
    independent samples, and there is none where there are no intervals.
    """
    both = _with_key(after, before).merge(
        _with_key(before, after), on="key", suffixes=("", "_before")
    )
    both = both[(both["score"] > 0) & (both["score_before"] > 0)].reset_index(drop=True)
    if both.empty:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        move = np.log(both["score"].to_numpy(float) / both["score_before"].to_numpy(float))
        widths = (
            np.log(both[f"score_high{s}"].to_numpy(float) / both[f"score_low{s}"].to_numpy(float))
            for s in ("", "_before")
        )
        noise = np.hypot(*(np.where(np.isnan(width), 0, width) for width in widths)) / 2
    size = np.abs(move - np.median(move))
    moved = size > np.maximum(noise, np.log(2))
    text = f"{moved.sum():,} of {len(both):,} scores moved more than twofold and beyond noise"
    if moved.any():
        most = both.iloc[int(np.argmax(size * moved))]
        text += f"; {most['name']} went from rank {most['rank_before']} to {most['rank']}"
    return Shift(int(moved.sum()), float(moved.mean()), text)


def _with_key(rows: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """As in `movers`, an id that both rankings hold says who is who. The rest go by name."""
    ids = set(other["id"].dropna())
    pairs = zip(rows["id"], rows["name"], strict=True)
    return rows.assign(key=[f"id {id_}" if id_ in ids else f"name {name}" for id_, name in pairs])
