"""What can go wrong, in words that name the cause and the cure."""

from collections.abc import Iterable
from dataclasses import dataclass

from footvote.core.notes import listing, plural

# A message lists this many different faults; the rest stay in `DataError.problems`.
SHOWN_PROBLEMS = 200


@dataclass(frozen=True)
class Problem:
    """One bad value, and the rule that it breaks."""

    file: str
    line: int | None
    column: str | None
    value: str | None
    rule: str

    def __str__(self) -> str:
        return self.described()

    def described(self, rows: int = 1) -> str:
        """`rows` is how many have this same fault, of which this is the first."""
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        if rows > 1 and self.line is not None:
            place += f" and {rows - 1:,} more"
        if self.column is not None:
            place += f", {self.column}"
        if self.value is not None:
            place += f" = {self.value!r}"
        return f"{place}: {self.rule}"


class FootvoteError(Exception):
    """A failure that the user can act on."""

    # Whether the same call may succeed if it is simply made again.
    is_transient = False


class TransientError(FootvoteError):
    """A fault of the moment, such as a busy file or a lost connection. The data is not to blame."""

    is_transient = True


class DataError(FootvoteError, ValueError):
    """The data is wrong, or cannot be ranked. `problems` holds every bad row."""

    def __init__(self, message: str, problems: Iterable[Problem] = ()) -> None:
        self.message = message
        self.problems = tuple(problems)
        super().__init__(message, self.problems)

    def __str__(self) -> str:
        return "\n  ".join([self.message, *self.summary()])

    def summary(self) -> list[str]:
        """A line for each different fault, with the number of rows that have it."""
        alike: dict[tuple[str | None, ...], list[Problem]] = {}
        for p in self.problems:
            alike.setdefault((p.file, p.column, p.value, p.rule), []).append(p)
        groups = list(alike.values())
        lines = [rows[0].described(len(rows)) for rows in groups[:SHOWN_PROBLEMS]]
        if more := sum(map(len, groups[SHOWN_PROBLEMS:])):
            lines.append(f"... and {more:,} more; --debug lists them all.")
        return lines


class UsageError(FootvoteError, ValueError):
    """A setting or an argument is wrong, whatever the data."""


class WarehouseError(FootvoteError):
    """The warehouse is missing, damaged or of a newer format."""


class DataWarning(UserWarning):
    """A reason to look at a ranking before publishing it."""


def is_transient(error: BaseException) -> bool:
    """Whether to try again. footvote's errors say; of the system's, a wrong path is final."""
    if isinstance(error, FootvoteError):
        return error.is_transient
    wrong_path = (PermissionError, IsADirectoryError, NotADirectoryError)
    return isinstance(error, OSError) and not isinstance(error, wrong_path)


def combined(errors: Iterable[DataError], files: Iterable[str] = ()) -> DataError:
    """One error for them all. Messages that differ only in the file they begin with stand once."""
    errors = list(errors)
    labels = {*files, *(problem.file for error in errors for problem in error.problems)}
    longest_first = sorted(labels, key=len, reverse=True)
    alike: dict[str, dict[str, str]] = {}
    for error in errors:
        file = next((label for label in longest_first if error.message.startswith(label)), "")
        alike.setdefault(error.message.removeprefix(file), {})[file] = error.message
    lines = []
    for messages in alike.values():
        first, *others = messages
        same = f" The same goes for {plural(len(others), 'more file')} ({listing(others, 3)})."
        lines.append(messages[first] + same * bool(others))
    return DataError("\n".join(lines), (problem for error in errors for problem in error.problems))
