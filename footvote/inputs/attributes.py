"""Figures about the alternatives, such as tuition, by name."""

import json

import numpy as np
import pandas as pd

from footvote.core.errors import UsageError
from footvote.core.name_key import name_key
from footvote.inputs import Inputs
from rank_math.types import Floats


def _attributes(inputs: Inputs) -> "dict[str, pd.Series[float]]":
    """By name. Where both give a figure, a table of attributes outranks the admissions file."""
    rows = inputs["admissions"].dropna(subset="college").set_index("college")
    found = {}
    if len(rows):
        admitted, enrolled = rows["admitted"].astype(float), rows["enrolled"].astype(float)
        extra = pd.DataFrame(list(map(json.loads, rows["attributes"].fillna("{}"))), rows.index)
        found = {str(label): extra[label].astype(float) for label in extra}
        found |= {"admitted": admitted, "enrolled": enrolled, "yield": enrolled / admitted}
    for label, given in inputs["attributes"].dropna(subset=["name", "value"]).groupby("attribute"):
        figures = given.set_index("name")["value"]
        found[str(label)] = figures.combine_first(found.get(str(label), figures))
    return found


def attribute_values(inputs: Inputs, attribute: str, names: list[str]) -> Floats:
    """One figure for each name, NaN where there is none."""
    figures = _attributes(inputs)
    labels = {name_key(label): label for label in figures}
    label = attribute if attribute in figures else labels.get(name_key(attribute))
    if label is None:
        known = ", ".join(sorted(figures)[:40]) + (", ..." if len(figures) > 40 else "")
        raise UsageError(
            f"There is no attribute {attribute!r}. {f'The data has: {known}. ' if known else ''}"
            "To add one, give a table with a college or id column and a column of figures "
            "(--kind attributes, unless one of them is tuition)."
            + " IPEDS has tuition in its IC_AY files."
            * (name_key(attribute) == "tuition")
        )
    values = figures[label].reindex(names).to_numpy(float)
    return np.where(np.isfinite(values), values, np.nan)
