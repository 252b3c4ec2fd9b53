"""Other names for the same alternative."""

import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import COLLEGE, Kind, Layout
from footvote.reading.cells import Cells


def _build(cells: Cells) -> pd.DataFrame:
    # An apostrophe keeps a spreadsheet from running a name as a formula. It is not in the name.
    alias, name = (
        cells.text(role).str.replace(r"^'('*[=+\-@\t\r])", r"\1", regex=True)
        for role in ("alias", "name")
    )
    cells.skip(name.isna().to_numpy(), "with no name")
    return cells.frame(alias=alias, name=name)


ALIASES = Kind(
    name="aliases",
    policy=policy.reference("aliases"),
    columns=(
        Column("alias", "VARCHAR", "A spelling in the preference data."),
        Column("name", "VARCHAR", "The name or id that it stands for."),
    ),
    layouts=(
        Layout(
            _build,
            {
                "alias": "aliases aka alsoknownas",
                "name": f"canonical canonicalname officialname college {COLLEGE} id unitid",
            },
        ),
    ),
    rules=(rules.present("alias"),),
)
