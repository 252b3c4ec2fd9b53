"""Figures about the alternatives, such as tuition or production, in a table of their own."""

import json

import numpy as np
import pandas as pd

from footvote.core.notes import warning
from footvote.kinds import policy
from footvote.kinds.admissions import IDENTIFIED, IDENTITY, OTHER_FIGURES, identity
from footvote.kinds.kind import COLLEGE, LIKE_ADMISSIONS, OWN_ID, YEAR, Kind, Layout
from footvote.kinds.trade import EXPORTER, PRODUCTION
from footvote.reading.cells import Cells
from footvote.reading.other_figures import other_figures


def _build(cells: Cells) -> pd.DataFrame:
    # TUITION3 is the out-of-state tuition of IPEDS, which is what the paper compares.
    figures = other_figures(cells, also={"tuition3": "tuition"})
    cells.skip(figures.isna().to_numpy())
    return cells.frame(**identity(cells, ipeds="tuition3" in cells.keys), attributes=figures)


def _production(cells: Cells) -> pd.DataFrame:
    """What each country produces, for a file of trade that does not say."""
    production = cells.numbers("production")
    cells.refuse(production < 0, "production", "must not be negative")
    cells.skip(np.isnan(production))
    year = cells.years("year")
    if len(np.unique(year[~np.isnan(year)])) > 1:
        cells.notes.append(
            warning(
                f"{cells.label} has several years, and each country's newest is used. Keep only "
                "the year of the trade figures."
            )
        )
    figures = [json.dumps({"production": value}) for value in production.tolist()]
    return cells.frame(college=cells.text("country"), year=year, attributes=figures)


ATTRIBUTES = Kind(
    name="attributes",
    policy=policy.reference("attributes"),
    columns=(*IDENTITY, OTHER_FIGURES),
    layouts=(
        *(
            Layout(_build, required, optional, marker="tuition", veto=LIKE_ADMISSIONS)
            for required, optional in (
                ({"college": f"{COLLEGE} name"}, {"id": OWN_ID, "year": YEAR}),
                ({"id": OWN_ID}, {"year": YEAR}),
            )
        ),
        Layout(
            _production,
            {"country": f"{EXPORTER} exporter countryname economy", "production": PRODUCTION},
            {"year": ""},
            veto="import|destination|partner",
        ),
    ),
    figures={"production": "amount"},
    rules=(IDENTIFIED,),
    name_columns=("college",),
)
