"""From what a user typed to a ranked alternative, or to one of its attributes."""

import numpy as np
import pandas as pd

from footvote.errors import UsageError
from footvote.inputs import Inputs
from footvote.kinds.kind import COLLEGES
from footvote.names.key import name_key
from rank_math.model import Floats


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


def attribute_values(inputs: Inputs, attribute: str, names: list[str]) -> Floats:
    """One figure for each name, NaN where there is none."""
    figures = {
        str(label): rows.set_index("name")["value"]
        for label, rows in inputs["attributes"].dropna(subset="value").groupby("attribute")
    }
    if len(inputs["admissions"]):
        admissions = inputs["admissions"].set_index("college")[["admitted", "enrolled"]]
        admitted, enrolled = (admissions[c].astype(float) for c in admissions)
        figures = {
            "admitted": admitted,
            "enrolled": enrolled,
            "yield": enrolled / admitted,
        } | figures
    labels = {name_key(label): label for label in figures}
    label = attribute if attribute in figures else labels.get(name_key(attribute))
    if label is None:
        known = ", ".join(sorted(figures)[:40]) + (", ..." if len(figures) > 40 else "")
        raise UsageError(
            f"There is no attribute {attribute!r}. {f'The data has: {known}. ' if known else ''}"
            "To add one, give a file with a name or id column and a column for each attribute."
        )
    values = figures[label].reindex(names).to_numpy(float)
    return np.where(np.isfinite(values), values, np.nan)
