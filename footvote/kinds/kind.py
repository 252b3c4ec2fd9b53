"""What a kind of input declares."""

import dataclasses
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import pandas as pd

from footvote.core.schema import Column
from footvote.kinds.policy import Policy
from footvote.kinds.reduction import Period, Reduction
from footvote.kinds.rules import Rule
from footvote.reading.cells import Cells
from footvote.reading.numbers import Figure
from footvote.reading.profile import Profile


@dataclass(frozen=True)
class Field:
    """The words of one field, so that no message calls a journal a college."""

    name: str
    one: str
    many: str
    stay: str
    observation: str


COLLEGES = Field("colleges", "college", "colleges", "yield", "choice")


Verdict: TypeAlias = Literal["certain", "likely"] | None


@dataclass(frozen=True)
class Clue:
    """How to tell, from its header and its contents, that an unread column has a role.

    A certain column is read. A likely one is a warning, or an error if the clue `stops`: it says
    what the column `holds`, and what happens `otherwise`. A role that is not `readable` can only
    be waved away.
    """

    role: str
    judge: Callable[[Cells, Profile], Verdict]
    holds: str = ""
    otherwise: str = ""
    stops: bool = False
    readable: bool = True


class MissingRoleError(Exception):
    """A layout fitted the header, but its rows show that it needs one more column."""

    def __init__(self, role: str) -> None:
        self.role = role


@dataclass(frozen=True)
class Layout:
    """One arrangement of columns, and the function that makes the kind's rows from it.

    Each role maps to its other headers: lower case, letters and digits only, best first.
    """

    build: Callable[[Cells], pd.DataFrame]
    required: Mapping[str, str]
    optional: Mapping[str, str] = dataclasses.field(default_factory=dict)
    # In the order in which they are tried, for roles that no header has filled.
    clues: tuple[Clue, ...] = ()
    # Unless --kind asks for it, the header must also hold `marker`, and nothing like `veto`.
    marker: str | None = None
    veto: str | None = None
    # Whether each role's own name is one of its headers.
    own_names: bool = True

    @cached_property
    def headers(self) -> dict[str, list[str]]:
        """Every role, with the headers that give it whatever the column holds."""
        named = {
            role: [role.replace("_", "")] * self.own_names + more.split()
            for role, more in {**self.required, **self.optional}.items()
        }
        return named | {clue.role: [] for clue in self.clues if clue.role not in named}


@dataclass(frozen=True)
class Parts:
    """How a file may split the figures of one `key` over several rows, such as by sex.

    `words` head the columns that certainly split it so. `figures` are those that add up.
    """

    key: tuple[str, ...]
    figures: tuple[str, ...]
    words: frozenset[str]
    # Whether two rows without an id may be two alternatives of one name.
    has_namesakes: bool = False


@dataclass(frozen=True, eq=False)
class Kind:
    """`square` names the columns that a square table fills: row name, column name, figure."""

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
    parts: Parts | None = None


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def flag(role: str, header: str) -> str:
    """Ready to paste into a shell."""
    return f"--column {shlex.quote(f'{role}={header}')}"


def sided(stems: str, side: Literal["a", "b"]) -> str:
    """The headers of one side of a pair: `school` gives `schoola`, `school1` and `aschool`."""
    digit = "1" if side == "a" else "2"
    return " ".join(f"{stem}{side} {stem}{digit} {side}{stem}" for stem in stems.split())


COLLEGE = (
    "collegename institution institutionname instnm instname university universityname school "
    "schoolname"
)
COLLEGE_ID = "unitid ipedsid ipedsunitid collegeid institutionid schoolid"
# In a table with a row for each college, a plainer header is its id too.
OWN_ID = f"{COLLEGE_ID} idnumber"
COLLEGE_STEMS = "college school university institution unitid id"
YEAR = "academicyear admissionyear admissionsyear entryyear fall"
# A table with such a column was meant as admissions, however it is headed.
LIKE_ADMISSIONS = "admit|admss|enrol|enrl|matric|accepted|yield"

COHORT = Column("year", "INTEGER", "The year in which the students entered, if the file gives it.")
EXTRAS = Column("extras", "VARCHAR", "The other columns that the settings name, as a JSON object.")

# Columns that divide students into groups, with each student in one.
KINDS_OF_STUDENT = words("sex gender race ethnicity residency round plan")
GROUPS_OF_STUDENTS = KINDS_OF_STUDENT | words("region state major income")
