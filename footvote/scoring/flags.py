"""The reasons for caution that a ranked row can carry."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rank_math.support import FRAGILE, HUB_SHARE
from rank_math.types import Mask

# In the order in which a row lists them. Each meaning reads on from "flagged ..., with".
FLAGS = {
    "hub": f"a part in {HUB_SHARE:.0%} or more of the observations of the data or of one source, "
    "so the score cannot be trusted",
    "thin": "too few observations to trust the score or its interval",
    "fragile": f"under {FRAGILE} effective wins, so a few results carry the score",
    "unbeaten": "no loss to the main group, so the score rests on an assumed half loss",
    "assumed_loss": "losses only to those that the main group never beat, so the score rests on "
    "an assumed half loss",
}


def joined(masks: Mapping[str, Mask]) -> list[str]:
    """The `flags` column, from who has each flag."""
    order = np.array([flag for flag in FLAGS if flag in masks])
    return [",".join(order[row]) for row in np.column_stack([masks[flag] for flag in order])]


def flagged(rankings: pd.DataFrame, flag: str) -> list[str]:
    """Those who carry a flag, in the order of the rows."""
    rows = zip(rankings["name"], rankings["flags"], strict=True)
    return [name for name, flags in rows if flag in flags.split(",")]
