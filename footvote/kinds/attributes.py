"""Figures about colleges, such as tuition, in a table of their own."""

from typing import TYPE_CHECKING

import pandas as pd

from footvote.kinds import policy
from footvote.kinds.admissions import IDENTIFIED, IDENTITY, OTHER_FIGURES, identity
from footvote.kinds.kind import COLLEGE, COLLEGE_ID, LIKE_ADMISSIONS, YEAR, Kind, Layout

if TYPE_CHECKING:
    from footvote.reading.cells import Cells


def _build(cells: "Cells") -> pd.DataFrame:
    # TUITION3 is the out-of-state tuition of IPEDS, which is what the paper compares.
    figures = cells.other_figures(also={"tuition3": "tuition"})
    cells.skip(figures.isna().to_numpy())
    return cells.frame(**identity(cells, ipeds="tuition3" in cells.keys), attributes=figures)


ATTRIBUTES = Kind(
    name="attributes",
    policy=policy.reference("attributes"),
    columns=(*IDENTITY, OTHER_FIGURES),
    layouts=tuple(
        Layout(_build, required, optional, marker="tuition", veto=LIKE_ADMISSIONS)
        for required, optional in (
            ({"college": f"{COLLEGE} name"}, {"id": COLLEGE_ID, "year": YEAR}),
            ({"id": COLLEGE_ID}, {"year": YEAR}),
        )
    ),
    rules=(IDENTIFIED,),
    name_columns=("college",),
)
