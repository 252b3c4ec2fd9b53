"""How the snapshots of a kind combine. Each kind names one of the policies here."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Policy:
    """`replaces` is how much of the older data a newer snapshot takes the place of.

    `repeats` says what becomes of a row that stands twice: it is added, or counted once with a
    note, a warning or no word. `script` is the file of `sql/merge` that says when rows are
    repeats, for the kinds that are settled in SQL. A kind whose years and segments add up gives
    `amount`, the SQL for the number of students in a row.
    """

    replaces: Literal["snapshot", "student", "pair", "entry"]
    repeats: Literal["add", "note", "warn", "quiet"]
    script: str = ""
    amount: str = ""

    @property
    def replaces_whole(self) -> bool:
        """Whether a newer snapshot replaces all the older ones of its source, unless appended."""
        return self.replaces == "snapshot"


# Each row is something that happened, such as a game or a ballot.
EVENTS = Policy("snapshot", "add")
# Each row is the total of a pair, as in a matrix.
TOTALS = Policy("snapshot", "warn", "totals")
STUDENTS = Policy("student", "note")
# Counts given twice may have been meant to add up, but a share listed from both sides is usual.
PAIR_COUNTS = Policy("pair", "warn", "counts", amount="count")
PAIR_SHARES = Policy("pair", "note", "matchups", amount="chose_a + chose_b")
# The newest snapshot wins for each college, year and segment, whatever its source.
COLLEGE_YEARS = Policy("entry", "quiet", "admissions", amount="admitted")


def reference(script: str) -> Policy:
    """Facts about the alternatives: the newest entry wins, whatever its source."""
    return Policy("entry", "quiet", script)
