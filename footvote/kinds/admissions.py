"""How many each college admitted and enrolled."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import warning
from footvote.core.schema import Column
from footvote.core.times import year_in_name
from footvote.kinds import clues, policy, rules
from footvote.kinds.kind import (
    COLLEGE,
    EXTRAS,
    KINDS_OF_STUDENT,
    OWN_ID,
    YEAR,
    Kind,
    Layout,
    Parts,
)
from footvote.reading.cells import Cells
from footvote.reading.header_key import survey_year
from footvote.reading.other_figures import MISSING_CODES, has_ipeds_ids, other_figures

IDENTITY = (
    Column("college", "VARCHAR", "The college's name."),
    Column("id", "VARCHAR", "Its id, such as the IPEDS UNITID."),
    Column("year", "INTEGER", "The year in which the class entered."),
)
OTHER_FIGURES = Column("attributes", "VARCHAR", "The row's other figures, as a JSON object.")
IDENTIFIED = rules.either("college", "id", "a row needs a college or an id")
_NAME = f"{COLLEGE} name"
_FIGURES = {
    "admitted": "admits admssn totaladmitted admittedtotal numberadmitted numadmitted nadmitted "
    "studentsadmitted admittedstudents admissionstotal admissions accepted acceptances offers",
    "enrolled": "enroled enrlt totalenrolled enrolledtotal numberenrolled numenrolled nenrolled "
    "studentsenrolled enrolledstudents enrollees matriculated matriculants enrolls",
}


def _year_in_headers(cells: Cells) -> int | None:
    """A download from the IPEDS Data Center has it there, and may have several."""
    read = [cells.table.header[cells.position(role)] for role in _FIGURES if cells.has(role)]
    years = set(filter(None, map(survey_year, read or cells.table.header)))
    if read and len(years) > 1:
        raise DataError(
            f"{cells.label}: {read[0]!r} and {read[1]!r} are of different years. Choose one year "
            "with --column admitted=HEADER and --column enrolled=HEADER."
        )
    return max(years, default=None)


def identity(cells: Cells, ipeds: bool) -> dict[str, object]:
    """College, id and year. IPEDS puts the year in the file's name, or in its headers."""
    year, found = cells.years("year"), _year_in_headers(cells)
    if ipeds and not found and not cells.has("year"):
        found = next(filter(None, map(year_in_name, cells.file_names)), None)
        if not found:
            cells.notes.append(
                warning(f"{cells.label} has no year in its name, so any dated figures outrank it.")
            )
    if found and not cells.has("year"):
        year = np.full(len(year), float(found))
    return {"college": cells.text("college"), "id": cells.ids("id"), "year": year}


def _places_by_year(cells: Cells) -> dict[int, dict[str, int]]:
    """A download from the Data Center has a column of each figure for each year."""
    if cells.has("year") or any(map(cells.told, _FIGURES)):
        return {}
    roles = {cells.key(role): role for role in _FIGURES}
    found: dict[int, dict[str, int]] = defaultdict(dict)
    for position, (header, key) in enumerate(zip(cells.table.header, cells.keys, strict=True)):
        if key in roles and (year := survey_year(header)):
            found[year].setdefault(roles[key], position)
    return {year: places for year, places in found.items() if len(places) == len(_FIGURES)}


def _build(cells: Cells) -> pd.DataFrame:
    if "appdate" in cells.keys:
        cells.notes.append(
            warning(
                f"{cells.label} is from before 2014, when a college could report the autumn before "
                "(APPDATE). All its figures are taken as of the file's year."
            )
        )
    years = _places_by_year(cells)
    if len(years) < 2:
        return _rows(cells)
    each = [_rows(cells.with_places(years[year]), years.keys() - {year}) for year in sorted(years)]
    # So that the run lists every year's columns as read.
    for year, places in years.items():
        for role, position in places.items():
            if position != cells.position(role):
                cells.take(f"{role} in {year}", position)
    return pd.concat(each).sort_values("line", kind="stable")


def _rows(cells: Cells, other_years: Collection[int] = ()) -> pd.DataFrame:
    admitted, enrolled = cells.numbers("admitted"), cells.numbers("enrolled")
    coded = has_ipeds_ids(cells) | (admitted == enrolled)
    admitted, enrolled = (
        np.where(coded & np.isin(figure, MISSING_CODES), np.nan, figure)
        for figure in (admitted, enrolled)
    )
    who = identity(cells, ipeds=cells.key("admitted") == "admssn")
    # Such a row stays, so that a run can say that the college's figure is missing, not its name.
    unreported = cells.count_skipped(np.isnan(admitted + enrolled))
    nameless = pd.DataFrame(who)[["college", "id"]].isna().all(axis=1).to_numpy()
    cells.leave_out(unreported & (nameless | unreported.all()))
    figures = other_figures(cells, other_years=other_years)
    return cells.frame(**who, admitted=admitted, enrolled=enrolled, attributes=figures)


_YEAR_CLUE = clues.year("college", "id")

ADMISSIONS = Kind(
    name="admissions",
    policy=policy.COLLEGE_YEARS,
    columns=(
        *IDENTITY,
        Column("admitted", "DOUBLE", "The students it admitted."),
        Column("enrolled", "DOUBLE", "Those of them who enrolled."),
        OTHER_FIGURES,
        EXTRAS,
    ),
    layouts=(
        Layout(_build, {"college": _NAME, **_FIGURES}, {"id": OWN_ID, "year": YEAR}, (_YEAR_CLUE,)),
        Layout(_build, {"id": OWN_ID, **_FIGURES}, {"year": YEAR}, (_YEAR_CLUE,)),
    ),
    figures={"admitted": "whole", "enrolled": "whole"},
    rules=(
        IDENTIFIED,
        rules.not_negative("admitted"),
        rules.not_negative("enrolled"),
        rules.whole("admitted"),
        rules.whole("enrolled"),
        rules.at_most("enrolled", "admitted", "enrolled must not be more than admitted"),
    ),
    parts=Parts(("college", "id", "year"), tuple(_FIGURES), KINDS_OF_STUDENT, has_namesakes=True),
    name_columns=("college",),
)
