"""A file as it was read, and the decision to accept it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from footvote.core.errors import DataError, Problem
from footvote.core.notes import Note, plural, warning
from footvote.core.read_options import ReadOptions
from footvote.kinds import Kind
from rank_math.types import Ints

_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Parsed:
    """`rows` has the kind's columns and `line`, and still holds the rows that break a rule.

    Rows that could not be read at all are only counted, in `unreadable`. Both sorts are in
    `problems` and `bad_lines`. `skipped` counts the rows dropped for a blank figure.
    `kept` has the header keys of the columns stored in `extras`, and `unread` those of the
    columns that were neither read nor kept.
    """

    kind: Kind
    label: str
    rows: pd.DataFrame
    problems: tuple[Problem, ...] = ()
    notes: tuple[Note, ...] = ()
    skipped: int = 0
    unreadable: int = 0
    bad_lines: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    kept: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()


def accept(parsed: Parsed, options: ReadOptions) -> Parsed:
    """The usable rows. Raises DataError with every bad row, unless told to skip them."""
    label, rows, notes = parsed.label, parsed.rows, list(parsed.notes)
    if parsed.problems:
        bad = plural(len(parsed.bad_lines), "bad row")
        if not options.skip_bad_rows:
            cure = "Correct the file, or leave bad rows out with --skip-bad-rows."
            # How the columns were read is often the cause.
            causes = [note.text for note in notes if note.topic in ("decisions", "unread")]
            raise DataError("\n".join([f"{label} has {bad}. {cure}", *causes]), parsed.problems)
        rows = rows[~np.isin(rows["line"], parsed.bad_lines)].reset_index(drop=True)
        listed = "; ".join(str(p).removeprefix(f"{label}, ") for p in parsed.problems[:_SHOWN])
        more = "; ..." * (len(parsed.problems) > _SHOWN)
        notes.append(warning(f"{label}: left out {bad} (--skip-bad-rows): {listed}{more}"))
    # A list of aliases may be under review, with none of them accepted yet.
    if rows.empty and not (parsed.kind.name == "aliases" and parsed.skipped):
        why = "it has a header and no rows"
        if parsed.problems:
            why = "they are bad"
        elif reasons := [note.text for note in notes if note.topic != "columns"]:
            why = "all were left out. " + " ".join(reasons).rstrip(".")
        raise DataError(
            f"{label} has no usable rows of {parsed.kind.name}: {why}.", parsed.problems
        )
    return replace(
        parsed,
        rows=rows,
        problems=(),
        notes=tuple(notes),
        unreadable=0,
        bad_lines=parsed.bad_lines[:0],
    )
