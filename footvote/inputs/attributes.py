"""Figures about the alternatives, such as tuition, by name."""

import json
import re
from typing import TypeAlias

import numpy as np
import pandas as pd

from footvote.core.errors import UsageError
from footvote.core.name_key import name_key
from footvote.inputs import Inputs
from footvote.inputs.names.suggest import did_you_mean
from rank_math.types import Floats

Figures: TypeAlias = "dict[str, pd.Series[float]]"

# Plain names for figures, and the keys of the headers that IPEDS and others give them.
_APPLICANTS = "applcn|(total|number|num|n)?(applicants|applications|applied)(total)?"
_TESTS = {
    "sat_math": "satmt|satmath",
    "sat_reading": "satvr|sat(critical|crit|evidencebased)?read(ing)?(andwriting)?",
    "act": "actcm|act(composite)?",
    "act_english": "acten|actenglish",
    "act_math": "actmt|actmath",
}
_PLAIN_NAMES = {"applicants": _APPLICANTS} | {
    f"{test}_{percentile}": f"({keys}){percentile}((th)?(percentile|pctl)(score)?)?"
    for test, keys in _TESTS.items()
    for percentile in (25, 50, 75)
}


def adds_up(attribute: str) -> bool:
    """Whether a college's figure is the sum of those of its parts."""
    return re.fullmatch(_APPLICANTS, name_key(attribute)) is not None


def attribute_values(inputs: Inputs, attribute: str, names: list[str]) -> Floats:
    """One figure for each name, NaN where there is none."""
    figures = _attributes(inputs)
    labels = {name_key(label): label for label in figures}
    label = attribute if attribute in figures else labels.get(name_key(attribute))
    if label is None:
        # An IPEDS file has dozens of coded columns, so the plain names come first.
        plain = {*_PLAIN_NAMES, "admit_rate", "sat_25", "sat_50", "sat_75", "tuition", "yield"}
        listed = sorted(figures, key=lambda label: (label not in plain, label))
        known = ", ".join(listed[:40]) + (", ..." if len(figures) > 40 else "")
        raise UsageError(
            f"There is no attribute {attribute!r}.{did_you_mean(attribute, figures)} "
            f"{f'The data has: {known}. ' if known else ''}"
            "To add one, give a table with a college or id column and a column of figures "
            "(--kind attributes, unless one of them is tuition)."
            + " IPEDS has tuition in its IC_AY files."
            * (name_key(attribute) == "tuition")
        )
    values = figures[label].reindex(names).to_numpy(float)
    return np.where(np.isfinite(values), values, np.nan)


def _attributes(inputs: Inputs) -> Figures:
    """By name. Where both give a figure, a table of attributes outranks the admissions file."""
    rows = inputs["admissions"].dropna(subset="college").set_index("college")
    found: Figures = {}
    if len(rows):
        admitted, enrolled = rows["admitted"].astype(float), rows["enrolled"].astype(float)
        extra = pd.DataFrame(list(map(json.loads, rows["attributes"].fillna("{}"))), rows.index)
        found = {str(label): extra[label].astype(float) for label in extra}
        found |= {"admitted": admitted, "enrolled": enrolled, "yield": enrolled / admitted}
    for label, given in inputs["attributes"].dropna(subset=["name", "value"]).groupby("attribute"):
        figures = given.set_index("name")["value"]
        found[str(label)] = figures.combine_first(found.get(str(label), figures))
    return _with_derived(found)


def _with_derived(found: Figures) -> Figures:
    """A figure that the files give under the same name is never replaced or mixed with."""
    given = {name_key(label) for label in found}
    derived: Figures = {}
    for name, keys in _PLAIN_NAMES.items():
        for label in sorted(label for label in found if re.fullmatch(keys, name_key(label))):
            derived[name] = derived.get(name, found[label]).combine_first(found[label])
    if "applicants" in derived and "admitted" in found:
        applicants = derived["applicants"]
        derived["admit_rate"] = found["admitted"] / applicants[applicants > 0]
    for percentile in (25, 50, 75):
        math, reading = (derived.get(f"sat_{part}_{percentile}") for part in ("math", "reading"))
        if math is not None and reading is not None:
            derived[f"sat_{percentile}"] = math + reading
    return found | {name: values for name, values in derived.items() if name_key(name) not in given}
