"""The names behind colleges' ids."""

from typing import TYPE_CHECKING

import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import COLLEGE, COLLEGE_ID, LIKE_ADMISSIONS, Kind, Layout

if TYPE_CHECKING:
    from footvote.reading.cells import Cells


def _build(cells: "Cells") -> pd.DataFrame:
    return cells.frame(id=cells.ids("id"), **{f: cells.text(f) for f in ("name", "city", "state")})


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
            {"id": COLLEGE_ID, "name": f"college {COLLEGE}"},
            {"city": "town", "state": "stabbr stateabbreviation"},
            veto=LIKE_ADMISSIONS,
        ),
    ),
    rules=(rules.present("id"), rules.present("name")),
    name_columns=("name",),
)
