"""What a kind of input declares."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import pandas as pd

from footvote.core.schema import Column
from footvote.kinds.policy import Policy
from footvote.kinds.reduction import Period, Reduction
from footvote.kinds.rules import Rule
from footvote.reading.numbers import Figure

if TYPE_CHECKING:
    from footvote.reading.cells import Cells


@dataclass(frozen=True)
class Field:
    """The words of one field, so that no message calls a journal a college."""

    name: str
    one: str
    many: str
    stay: str
    observation: str


COLLEGES = Field("colleges", "college", "colleges", "yield", "choice")


@dataclass(frozen=True)
class Layout:
    """One arrangement of columns, and the function that makes the kind's rows from it.

    Each field maps to its other headers: lower case, letters and digits only, best first.
    """

    build: Callable[["Cells"], pd.DataFrame]
    required: Mapping[str, str]
    optional: Mapping[str, str] = dataclasses.field(default_factory=dict)
    # Unless --kind asks for it, the header must also hold `marker`, and nothing like `veto`.
    marker: str | None = None
    veto: str | None = None
    # Whether each field's own name is one of its headers.
    own_names: bool = True

    @property
    def headers(self) -> dict[str, list[str]]:
        fields = {**self.required, **self.optional}
        return {
            name: [name.replace("_", "")] * self.own_names + more.split()
            for name, more in fields.items()
        }


@dataclass(frozen=True, eq=False)
class Kind:
    """`square` names the columns that a square table fills: row name, column name, figure.

    A kind that is `per_pair` states a total for each pair, so a repeated row is not added.
    """

    name: str
    columns: tuple[Column, ...]
    layouts: tuple[Layout, ...]
    rules: tuple[Rule, ...]
    policy: Policy
    figures: Mapping[str, Figure] = dataclasses.field(default_factory=dict)
    field: Field | None = None
    name_columns: tuple[str, ...] = ()
    reduce: Callable[[pd.DataFrame, Period], Reduction] | None = None
    square: tuple[str, str, str] | None = None
    per_pair: bool = False


def sided(stems: str, side: Literal["a", "b"]) -> str:
    """The headers of one side of a pair: `school` gives `schoola`, `school1` and `aschool`."""
    digit = "1" if side == "a" else "2"
    return " ".join(f"{stem}{side} {stem}{digit} {side}{stem}" for stem in stems.split())


COLLEGE = (
    "collegename institution institutionname instnm university universityname school schoolname"
)
COLLEGE_ID = "unitid ipedsid ipedsunitid collegeid institutionid schoolid"
COLLEGE_STEMS = "college school university institution unitid id"
YEAR = "academicyear admissionyear admissionsyear entryyear fall"
# A table with such a column was meant as admissions, however it is headed.
LIKE_ADMISSIONS = "admit|admss|enrol|enrl|matric|accepted|yield"

COHORT = Column("year", "INTEGER", "The year in which the students entered, if the file gives it.")
EXTRAS = Column("extras", "VARCHAR", "The other columns that the settings name, as a JSON object.")
