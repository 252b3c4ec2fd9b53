"""How many each college admitted and enrolled."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from footvote.core.notes import warning
from footvote.core.schema import Column
from footvote.core.times import year_in_name
from footvote.kinds import policy, rules
from footvote.kinds.kind import COLLEGE, COLLEGE_ID, EXTRAS, YEAR, Kind, Layout

if TYPE_CHECKING:
    from footvote.reading.cells import Cells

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


def identity(cells: "Cells", ipeds: bool) -> dict[str, object]:
    """College, id and year. IPEDS puts the year in the file's name."""
    year = cells.years("year")
    if ipeds and not cells.has("year"):
        if found := next(filter(None, map(year_in_name, cells.file_names)), None):
            year = np.full(len(year), float(found))
        else:
            cells.notes.append(
                warning(f"{cells.label} has no year in its name, so any dated figures outrank it.")
            )
    return {"college": cells.text("college"), "id": cells.ids("id"), "year": year}


def _build(cells: "Cells") -> pd.DataFrame:
    admitted, enrolled = cells.numbers("admitted"), cells.numbers("enrolled")
    cells.skip(np.isnan(admitted + enrolled))
    return cells.frame(
        **identity(cells, ipeds=cells.key("admitted") == "admssn"),
        admitted=admitted,
        enrolled=enrolled,
        attributes=cells.other_figures(),
    )


ADMISSIONS = Kind(
    name="admissions",
    policy=policy.reference("admissions"),
    columns=(
        *IDENTITY,
        Column("admitted", "DOUBLE", "The students it admitted."),
        Column("enrolled", "DOUBLE", "Those of them who enrolled."),
        OTHER_FIGURES,
        EXTRAS,
    ),
    layouts=(
        Layout(_build, {"college": _NAME, **_FIGURES}, {"id": COLLEGE_ID, "year": YEAR}),
        Layout(_build, {"id": COLLEGE_ID, **_FIGURES}, {"year": YEAR}),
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
    name_columns=("college",),
)
