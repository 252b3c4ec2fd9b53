"""Matchups, counts, offers and admissions, reduced to counts, stay and size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, listing, plural, warning
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.inputs.attributes import attribute_values
from footvote.inputs.names.unmatched import describe_unmatched, loss_notes
from footvote.kinds import KINDS
from footvote.kinds.reduction import Reduction
from footvote.scoring.choices import read_choices
from footvote.scoring.cohorts import admissions_until, cohort_weights
from footvote.scoring.hubs import Hub, hubs_of_surveys
from rank_math.types import Evidence, Floats


@dataclass(frozen=True, eq=False)
class Survey(Reduction):
    """The reduction of colleges, with what its evidence no longer shows."""

    # Those around whom one source or file was gathered.
    hubs: tuple[Hub, ...] = ()
    # What one counted win of each college weighs, where --half-life has faded some.
    worth: Floats | None = None


def reduce_colleges(inputs: Inputs, settings: Settings) -> Survey:
    names = pd.Index(sorted(inputs.named()), dtype="str")
    weights, notes = cohort_weights(inputs, settings)
    inputs, of_yields = admissions_until(inputs, settings)
    choices, respondents, of_students = read_choices(inputs, names, weights)
    notes += of_students
    records, admissions = choices.records(), inputs["admissions"]
    if len(admissions):
        figures = admissions.set_index("college")[["admitted", "enrolled", "year"]].reindex(names)
        admitted, enrolled = (figures[c].to_numpy(float) for c in ("admitted", "enrolled"))
        left, missing = admitted - enrolled, np.isnan(admitted)
        notes += [*_year_notes(figures["year"].dropna()), *of_yields]
        notes += loss_notes(inputs, list(names[missing]))
    elif respondents is not None:
        enrolled, left = respondents.total, np.zeros(len(names))
        if records is not None:
            left += np.bincount(records.source, records.amount, len(names))
        missing = enrolled + left == 0
        notes.append(
            Note("There is no admissions file, so yields and sizes come from the decided students.")
        )
    else:
        raise DataError(
            "There is no admissions data, and the method needs each college's yield. Add a file "
            "with the columns college, admitted and enrolled, or an IPEDS ADM file."
        )

    ineligible = describe_unmatched(inputs, list(names[missing]))
    for i in np.flatnonzero(~missing & (enrolled == 0)).tolist():
        ineligible[names[i]] = (
            "none_enrolled",
            f"None of its {plural(left[i], 'admit')} enrolled.",
        )
    for i in np.flatnonzero(~missing & (enrolled > 0) & (left == 0)).tolist():
        detail = (
            f"All {enrolled[i]:,.0f} admits enrolled: a yield of 100% would absorb every score."
        )
        ineligible[names[i]] = ("no_declines", detail)
    idle = ("outside_period", "None of its choices is from a cohort that counts.")
    ineligible |= dict.fromkeys(_outside_period(inputs, names, weights), idle)

    enrolled, left = np.nan_to_num(enrolled), np.nan_to_num(left)
    evidence = Evidence(
        counts=choices.cells(),
        stayed=enrolled,
        left=left,
        stay_model="binomial" if len(admissions) else "surveyed",
        size=enrolled,
        records=records,
        respondents=respondents,
        covariates={c: attribute_values(inputs, c, list(names)) for c in settings.covariates},
    )
    hubs = hubs_of_surveys(inputs, choices, evidence, list(names))
    return Survey(list(names), evidence, ineligible, notes, hubs=hubs, worth=choices.worth())


def _outside_period(inputs: Inputs, names: "pd.Index[str]", weights: dict[str, Floats]) -> set[str]:
    if all(weight.all() for weight in weights.values()):
        return set()
    counted = (inputs[k][c][weights[k] > 0] for k in weights for c in KINDS[k].name_columns)
    return set(names).difference(*(column.unique() for column in counted))


def _year_notes(years: "pd.Series[int]") -> list[Note]:
    if years.empty:
        return []
    newest = int(years.max())
    if older := list(years.index[years < newest]):
        return [
            warning(
                f"Yields are from {newest}, but as old as {int(years.min())} for "
                f"{plural(len(older), 'college')}: {listing(older)}."
            )
        ]
    return [Note(f"Yields are from {newest}.")]
