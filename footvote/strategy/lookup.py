"""From what a user typed to a ranked alternative."""

import pandas as pd

from footvote.core.errors import UsageError
from footvote.inputs import Inputs
from footvote.kinds.kind import COLLEGES


def has_admissions(inputs: Inputs) -> bool:
    """Whether stay is a yield, with admits and a class behind it."""
    return inputs.field == COLLEGES


def position(spelling: str, names: list[str], unranked: pd.DataFrame, inputs: Inputs) -> int:
    """Where a name, an alias or an id is among `names`; if it is not, the error says why."""
    name = spelling if spelling in names else inputs.find(spelling)
    if name in names:
        return names.index(name)
    why = unranked["detail"][unranked["name"] == name]
    reason = why.iloc[0] if len(why) else "It does not appear in the preference data."
    raise UsageError(f"{name} is not ranked. {reason}")
