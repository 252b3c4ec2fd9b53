"""--since, --until and --half-life for colleges, whose surveys come a year at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.errors import DataError, UsageError
from footvote.core.notes import Note, listing, plural, warning
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.inputs.admissions import admissions_tables
from footvote.kinds.reduction import problems
from rank_math.types import Evidence, Floats, Sparse

# Cohorts are a year apart. Anything shorter is more likely a number of years than of days.
SHORTEST_HALF_LIFE = 180
_YEAR = 365
# After this many half-lives a cohort weighs a trillionth, and would only strain the solver.
_FADED = 40
_FLAGS = "--since, --until and --half-life"


def has_period(settings: Settings) -> bool:
    return bool(settings.since or settings.until or settings.half_life)


def year_weights(
    years: "pd.Series[int]", settings: Settings, newest: float | None = None
) -> Floats:
    """Each row's weight: 0 outside the period, and 1 in the newest year that counts."""
    if not has_period(settings):
        return np.ones(len(years))
    year = years.to_numpy(float, na_value=np.nan)
    first, last = (day and day.year for day in (settings.since, settings.until))
    inside = (year >= (first or -np.inf)) & (year <= (last or np.inf))
    if not (settings.half_life and inside.any()):
        return inside.astype(float)
    age = (newest or year[inside].max()) - year
    halvings = np.where(inside, age * _YEAR / settings.half_life, np.inf)
    return np.where(halvings > _FADED, 0.0, 0.5**halvings)


def in_period(inputs: Inputs, settings: Settings) -> Inputs:
    """The inputs without the games or cohorts that --since and --until leave out."""
    since, until = settings.since, settings.until
    if not (since or until):
        return inputs
    kept = {}
    for kind in inputs.preferences:
        rows = inputs[kind]
        if "date" in rows:
            days = pd.to_datetime(rows["date"])
            first, last = pd.Timestamp(since or days.min()), pd.Timestamp(until or days.max())
            inside = days.between(first, last).to_numpy()
        else:
            inside = year_weights(rows["year"], replace(settings, half_life=None)) > 0
        if not inside.all():
            kept[kind] = rows[inside]
    return inputs.replacing(**kept)


def cohort_weights(inputs: Inputs, settings: Settings) -> tuple[dict[str, Floats], list[Note]]:
    """The weight of each row of each kind of survey, and a note of the years that count."""
    surveys = {kind: inputs[kind] for kind in inputs.preferences}
    if not has_period(settings):
        return {kind: np.ones(len(rows)) for kind, rows in surveys.items()}, []
    if settings.half_life and settings.half_life < SHORTEST_HALF_LIFE:
        raise UsageError(
            f"--half-life is in days, and cohorts are a year apart, so {settings.half_life:g} "
            f"would leave little but the newest. Use {SHORTEST_HALF_LIFE} or more: "
            f"{2 * _YEAR} is two years."
        )
    years = _years(list(surveys.values()))
    weights = year_weights(years, settings)
    if not weights.any():
        raise DataError(
            f"No cohort falls in the period: the survey has the {_span(years)}. "
            "Change --since or --until."
        )
    counted = years[weights > 0]
    text = f"Counted the {_span(counted)}"
    text += "." if len(counted) == len(years) else f", of the survey's {_span(years)}."
    if settings.half_life and len(counted) > 1:
        text += (
            f" A cohort's weight halves every {settings.half_life:g} days before the last, "
            f"so {counted.min()} counts {weights[weights > 0].min():.2g}."
        )
    elif settings.half_life:
        text += " With one cohort, --half-life changes nothing."
    found = {k: year_weights(rows["year"], settings, counted.max()) for k, rows in surveys.items()}
    return found, [Note(text, topic="period")]


def _years(surveys: list[pd.DataFrame]) -> "pd.Series[int]":
    """The distinct years. A row without one might belong to any, so none may lack it."""
    years = sorted({int(year) for rows in surveys for year in rows["year"].dropna().unique()})
    cure = "Add a year column, or leave them out (in a warehouse, set them to none)."
    if not years:
        raise UsageError(f"{_FLAGS} need the survey's years, and it has none. {cure}")
    undated = [rows[rows["year"].isna()].groupby("file").head(10) for rows in surveys]
    if bad := [problem for rows in undated for problem in problems(rows, "year", "has no year")]:
        raise DataError(f"{_FLAGS} need the year of every row of the survey. {cure}", bad)
    return pd.Series(years)


def _span(years: "pd.Series[int]") -> str:
    first, last = years.min(), years.max()
    return f"cohort of {first}" if first == last else f"cohorts of {first} to {last}"


def admissions_until(inputs: Inputs, settings: Settings) -> tuple[Inputs, list[Note]]:
    """The inputs with each college's newest admissions up to --until, or else its earliest."""
    newest = inputs["admissions"]
    if settings.until is None:
        return inputs, []
    year = settings.until.year
    later = (newest["year"] > year).fillna(False) & newest["college"].notna()
    if not later.any():
        return inputs, []
    detail = inputs["admissions_detail"]
    detail = detail[detail["college"].isin(newest["college"][later]) & detail["year"].notna()]
    years = detail["year"].groupby(detail["college"])
    wanted = detail["year"].where(detail["year"] <= year).groupby(detail["college"]).max()
    wanted = wanted.fillna(years.min())
    rows = detail[detail["year"] == detail["college"].map(wanted)]
    rows = added_up(rows)[newest.columns]
    kept = newest[~newest["college"].isin(rows["college"])]
    then = pd.concat([kept, rows], ignore_index=True)
    early = then[(then["year"] > year).fillna(False) & then["college"].isin(inputs.named())]
    notes = []
    if len(early):
        notes.append(
            warning(
                f"There are no admissions figures from {year} or before for "
                f"{plural(len(early), 'college')}, so later yields stand in: "
                f"{listing(sorted(early['college']))}. Add the admissions of {year}.",
                "period",
            )
        )
    return inputs.replacing(admissions=then), notes


def added_up(detail: pd.DataFrame) -> pd.DataFrame:
    """Rows of `admissions_detail` as one for each college."""
    return admissions_tables(detail.assign(entity=detail["college"]), {})["admissions"]


def in_students(evidence: Evidence, worth: Floats) -> Evidence:
    """Evidence whose faded counts are numbers of students again, for judging their noise.

    `worth` is what one counted win of each college weighs (Σ w²c / Σ wc). Dividing a college's
    wins and its size alike by that leaves `ratio` scaling's P as it was.
    """

    def divided(cells: Sparse) -> Sparse:
        return csr_array(cells.multiply(1 / worth))

    records, leaked, backflow = evidence.records, evidence.leaked, evidence.backflow
    if leaked is not None:
        # The share of each row that leaks must stay as it is.
        losses = evidence.observed() if backflow is None else evidence.observed() + backflow
        leaked = leaked * (losses @ (1 / worth)) / losses.sum(axis=1)
    return replace(
        evidence,
        counts=divided(evidence.counts),
        records=records and replace(records, amount=records.amount / worth[records.target]),
        backflow=None if backflow is None else divided(backflow),
        size=(1.0 if evidence.size is None else evidence.size) / worth,
        leaked=leaked,
    )
