"""Where a segment of a college survey gets its yields and sizes."""

from dataclasses import replace
from datetime import date
from enum import Enum

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.inputs.segments import cells_of, is_year, same_value
from footvote.inputs.students import student_weights
from footvote.kinds.reduction import Reduction
from footvote.scoring.choices import respondents
from footvote.scoring.cohorts import added_up, admissions_until, cohort_weights
from footvote.scoring.model import reduce
from rank_math.types import Respondents

# Two sums of the same weights may differ by this share.
_ROUNDING = 1e-9


class Basis(Enum):
    """Each value is what the run says of it."""

    OWN = "yields and sizes are the segment's own, from the admissions data"
    EARLIER_YEAR = "some or all yields and sizes are from an earlier year's admissions"
    STUDENTS = "yields and sizes come from the segment's decided students"
    RESPONDENTS = (
        "yields are the overall ones, and each college's size follows the segment's share of the "
        "respondents who enrolled there"
    )
    OVERALL = (
        "yields and sizes are the overall ones, so a college gains just by having many such "
        "students, which can move a score severalfold. Add the column to the admissions data, or "
        "give the survey as offers"
    )
    YIELDS_ONLY = "yields are the overall ones"


def with_overall_weights(inputs: Inputs, settings: Settings) -> Inputs:
    """The inputs with each offer's weight in the overall ranking, which `reduce_segment` needs.

    A segment brings its weights to a mean of 1 anew, and fades its cohorts from its own newest.
    """
    if "offers" not in inputs.preferences:
        return inputs
    offers = inputs["offers"]
    weight = student_weights(offers)[0] * cohort_weights(inputs, settings)[0]["offers"]
    return inputs.replacing(offers=offers.assign(overall_weight=weight))


def reduce_segment(
    segment: Inputs, column: str, value: str, whole: Reduction, settings: Settings
) -> tuple[Inputs, Reduction, Basis]:
    """`segment` has its own survey rows and everyone's admissions; the result has its own."""
    if segment["admissions"].empty:
        return segment, reduce(segment, settings), Basis.STUDENTS
    if is_year(column):
        own = _of_year(segment, int(value))
    else:
        own = _of_value(admissions_until(segment, settings)[0], column, value)
    if own is None:
        return segment, *_with_overall_yields(reduce(segment, settings), segment, whole, settings)

    lacking = set(segment["admissions"]["college"]) - set(own["college"])
    # The year is chosen, so --until is left no other to choose from.
    segment = segment.replacing(admissions=own, admissions_detail=segment["admissions_detail"][:0])
    reduction = reduce(segment, settings)
    why = ("no_admissions", f"The admissions data has no figures of it for {column} {value}.")
    ineligible = reduction.ineligible | {name: why for name in reduction.names if name in lacking}
    years = own["year"][own["college"].isin(reduction.names)]
    is_stale = is_year(column) and bool((years.fillna(0) != int(value)).any())
    basis = Basis.EARLIER_YEAR if is_stale else Basis.OWN
    return segment, replace(reduction, ineligible=ineligible), basis


def _of_year(inputs: Inputs, year: int) -> pd.DataFrame | None:
    """Each college's admissions of that year, or else its newest before."""
    if inputs["admissions"]["year"].isna().all():
        return None
    rows = admissions_until(inputs, Settings(until=date(year, 12, 31)))[0]["admissions"]
    rows = rows[rows["year"].fillna(year) <= year]
    if rows["year"].isna().all():
        raise DataError(f"There are no admissions figures from {year} or before. Add them.")
    return rows


def _of_value(inputs: Inputs, column: str, value: str) -> pd.DataFrame | None:
    """Each college's admissions in that segment, in the year that the overall ranking uses."""
    overall = inputs["admissions"]
    rows = inputs["admissions_detail"].merge(overall[["college", "year"]].dropna(subset="college"))
    codes, values = cells_of(rows, column)
    stated = pd.Series(codes)[codes >= 0]
    # With one value for each college, the column says where the college is, not who its admits are.
    if not (stated.groupby(rows["college"]).nunique() > 1).any():
        return None
    wanted = [code for code, text in enumerate(values) if same_value(text) == same_value(value)]
    rows = rows[np.isin(codes, wanted)]
    return added_up(rows)[overall.columns] if len(rows) else None


def _with_overall_yields(
    reduction: Reduction, segment: Inputs, whole: Reduction, settings: Settings
) -> tuple[Reduction, Basis]:
    evidence, everyone = reduction.evidence, whole.evidence.respondents
    if settings.scaling in ("none", "respondents"):
        return reduction, Basis.YIELDS_ONLY
    own = evidence.respondents
    if (
        segment.preferences != ["offers"]
        or own is None
        or everyone is None
        or evidence.size is None
    ):
        return reduction, Basis.OVERALL
    everyone = everyone.among(np.searchsorted(whole.names, reduction.names))
    offers = segment["offers"]
    inside = respondents(offers, pd.Index(reduction.names), offers["overall_weight"].to_numpy())
    share = np.divide(own.total, everyone.total, np.zeros(evidence.n), where=everyone.total > 0)
    # The other respondents, in the units of the segment's own weights.
    unit = np.divide(own.total, inside.total, np.ones(evidence.n), where=inside.total > 0)
    outside = everyone.total - inside.total > _ROUNDING * everyone.total
    others = Respondents(
        outside * (everyone.total - inside.total) * unit,
        outside * np.abs(everyone.squares - inside.squares) * unit**2,
    )
    evidence = replace(evidence, size=evidence.size * share, other_respondents=others)
    return replace(reduction, evidence=evidence), Basis.RESPONDENTS
