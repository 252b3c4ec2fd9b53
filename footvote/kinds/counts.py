"""How many students declined one college for another."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import COHORT, COLLEGE_STEMS, COLLEGES, EXTRAS, Kind, Layout, sided

if TYPE_CHECKING:
    from footvote.reading.cells import Cells

_CHOSE = "chose chosen count wins students"


def _long(cells: "Cells") -> pd.DataFrame:
    count = cells.numbers("count")
    cells.skip(np.isnan(count))
    return cells.frame(declined=cells.text("declined"), chosen=cells.text("chosen"), count=count)


def _wide(cells: "Cells") -> pd.DataFrame:
    a, b = cells.text("college_a"), cells.text("college_b")
    chose_a, chose_b = cells.numbers("chose_a"), cells.numbers("chose_b")
    cells.skip(np.isnan(chose_a + chose_b))
    for field, values in (("chose_a", chose_a), ("chose_b", chose_b)):
        cells.refuse(values < 0, field, "must not be negative")
    sides = [
        cells.frame(declined=b, chosen=a, count=chose_a),
        cells.frame(declined=a, chosen=b, count=chose_b),
    ]
    return pd.concat(sides).sort_values("line", kind="stable")


COUNTS = Kind(
    name="counts",
    policy=policy.PAIR_COUNTS,
    columns=(
        Column("declined", "VARCHAR", "The college that the students turned down."),
        Column("chosen", "VARCHAR", "The college where they enrolled."),
        Column("count", "DOUBLE", "How many they were."),
        COHORT,
        EXTRAS,
    ),
    layouts=(
        Layout(
            _long,
            {
                "declined": "declinedcollege collegedeclined declinedschool turneddown",
                "chosen": "chosencollege collegechosen chosenschool chose enrolledat attended",
                "count": "counts students numberofstudents n number frequency",
            },
        ),
        Layout(
            _wide,
            {
                "college_a": sided(COLLEGE_STEMS, "a"),
                "college_b": sided(COLLEGE_STEMS, "b"),
                "chose_a": sided(_CHOSE, "a"),
                "chose_b": sided(_CHOSE, "b"),
            },
        ),
    ),
    figures={"count": "count", "chose_a": "count", "chose_b": "count"},
    rules=(
        rules.present("declined"),
        rules.present("chosen"),
        rules.differ("chosen", "declined", "college"),
        rules.not_negative("count"),
    ),
    field=COLLEGES,
    name_columns=("declined", "chosen"),
)
