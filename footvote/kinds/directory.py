"""The names behind colleges' ids."""

import re

import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import COLLEGE, LIKE_ADMISSIONS, OWN_ID, Kind, Layout
from footvote.reading import dates
from footvote.reading.cells import Cells
from footvote.reading.numbers import is_blank


def _build(cells: Cells) -> pd.DataFrame:
    ids, new_id = cells.ids("id"), cells.text("new_id")
    # A directory of several years has each college once a year.
    year = pd.Series(cells.profile("year").mapped(dates.year)) if cells.has("year") else None
    if year is not None:
        cells.leave_out((year < year.groupby(ids).transform("max")).to_numpy())
    return cells.frame(
        id=ids,
        **{role: cells.text(role) for role in ("name", "city", "state")},
        other_names=cells.text("other_names").map(_other_names, na_action="ignore"),
        new_id=new_id.str.removesuffix(".0").mask(new_id.str.startswith("-")),
    )


def _other_names(text: str) -> str | None:
    """Colleges part theirs as they please. A comma may also be inside a name."""
    parts = re.split(r"[|;]|\s{2,}|\s/\s", text)
    if len(parts) == 1:
        parts = re.split(r",(?!\s*(?:inc|llc)\b)", text, flags=re.I)
    names = [part.strip(" ,") for part in parts]
    return "|".join(name for name in names if not is_blank(name) and name[0] != "-") or None


DIRECTORY = Kind(
    name="directory",
    policy=policy.reference("directory"),
    columns=(
        Column("id", "VARCHAR", "The college's id, such as the IPEDS UNITID."),
        Column("name", "VARCHAR", "Its name."),
        Column("city", "VARCHAR", "Its city."),
        Column("state", "VARCHAR", "Its state."),
        Column("other_names", "VARCHAR", "Its other names (IPEDS IALIAS), parted by `|`."),
        Column("new_id", "VARCHAR", "The id of the college that it merged into (IPEDS NEWID)."),
    ),
    layouts=(
        Layout(
            _build,
            {"id": OWN_ID, "name": f"college {COLLEGE}"},
            {
                "city": "town citylocationofinstitution",
                "state": "stabbr stateabbreviation stateabbr",
                "other_names": "ialias instalias institutionnamealias",
                "new_id": "",
                "year": "",
            },
            veto=LIKE_ADMISSIONS,
        ),
    ),
    rules=(rules.present("id"), rules.present("name")),
    name_columns=("name",),
)
