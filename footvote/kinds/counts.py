"""How many students declined one college for another."""

import numpy as np
import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import clues, policy, rules
from footvote.kinds.kind import (
    COHORT,
    COLLEGE_STEMS,
    COLLEGES,
    EXTRAS,
    GROUPS_OF_STUDENTS,
    Kind,
    Layout,
    Parts,
    sided,
)
from footvote.reading.cells import Cells

_CHOSE = "chose chosen count wins students"


def _long(cells: Cells) -> pd.DataFrame:
    count = cells.numbers("count")
    cells.skip(np.isnan(count))
    names = {role: cells.text(role) for role in ("declined", "chosen")}
    return cells.frame(**names, count=count, year=cells.years("year"))


def _wide(cells: Cells) -> pd.DataFrame:
    a, b = cells.text("college_a"), cells.text("college_b")
    chose_a, chose_b = cells.numbers("chose_a"), cells.numbers("chose_b")
    cells.skip(np.isnan(chose_a + chose_b))
    for role, values in (("chose_a", chose_a), ("chose_b", chose_b)):
        cells.refuse(values < 0, role, "must not be negative")
    year = cells.years("year")
    sides = [
        cells.frame(declined=b, chosen=a, count=chose_a, year=year),
        cells.frame(declined=a, chosen=b, count=chose_b, year=year),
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
                "count": "counts students numberofstudents n number frequency freq",
            },
            clues=(clues.year("declined", "chosen"), clues.NO_WEIGHT),
        ),
        Layout(
            _wide,
            {
                "college_a": sided(COLLEGE_STEMS, "a"),
                "college_b": sided(COLLEGE_STEMS, "b"),
                "chose_a": sided(_CHOSE, "a"),
                "chose_b": sided(_CHOSE, "b"),
            },
            clues=(clues.year("college_a", "college_b"), clues.NO_WEIGHT),
        ),
    ),
    figures={"count": "count", "chose_a": "count", "chose_b": "count"},
    rules=(
        rules.present("declined"),
        rules.present("chosen"),
        rules.differ("chosen", "declined", "college"),
        rules.not_negative("count"),
    ),
    parts=Parts(("declined", "chosen", "year"), ("count",), GROUPS_OF_STUDENTS),
    field=COLLEGES,
    name_columns=("declined", "chosen"),
)
