"""Data that cannot be merged, with the rows that are involved."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from footvote.core.errors import DataError, Problem
from footvote.core.notes import plural
from footvote.ingest.snapshot import Snapshot
from footvote.kinds import KINDS

# More disputes than this have one cause, so a few examples say more than the whole list.
_MOST_LISTED, _EXAMPLES = 10, 3


def refuse_mixed_fields(snapshots: Sequence[Snapshot]) -> None:
    # Beside a matrix, admissions data only spells the names and gives attributes.
    has_matrix = any(snapshot.kind == "matrix" for snapshot in snapshots)
    found = []
    for snapshot in snapshots:
        if field := KINDS[str(snapshot.kind)].field:
            found.append((snapshot.file, field.name))
        elif snapshot.kind == "admissions" and not has_matrix:
            found.append((snapshot.file, "colleges"))
    if len({field for _, field in found}) > 1:
        raise DataError(
            "One ranking cannot hold data from different fields. Rank each field on its own, and "
            "give each its own warehouse if you keep one.",
            (Problem(file, None, None, None, f"is {field} data") for file, field in found),
        )


def refuse_disputes(rows: pd.DataFrame, kind: str) -> None:
    """`rows` has snapshot, file, line, about, claim, and a number for each dispute, in order."""
    if rows.empty:
        return
    count = rows["dispute"].nunique()
    across_files = bool((rows.groupby("dispute")["snapshot"].nunique() > 1).any())
    message = f"Rows that count together disagree. {_cure(kind, across_files)}"
    if count > _MOST_LISTED:
        # Each file still appears, since a refresh rejects those that the problems name.
        shown = {*rows["dispute"].unique()[:_EXAMPLES]}
        shown |= {*rows.drop_duplicates("snapshot")["dispute"]}
        rows = rows[rows["dispute"].isin(shown)]
        message += f" There are {plural(count, 'disagreement')}, such as these."
    columns = ["snapshot", "file", "line", "about", "claim"]
    disputes = (sides[columns].to_numpy(object) for _, sides in rows.groupby("dispute"))
    raise DataError(message, (problem for sides in disputes for problem in _sides(sides)))


def _cure(kind: str, across_files: bool) -> str:
    policy, cure = KINDS[kind].policy, "Correct one of them."
    if kind in ("admissions", "attributes"):
        cure += " Figures of different years need a year column, and different colleges of one name"
        cure += " need an id column to stay apart."
    elif policy.replaces == "student":
        cure += " If the students' ids start again with each year, add a year column."
    elif policy.replaces == "pair":
        cure += " If they are of different years, add a year column."
    if across_files and policy.replaces != "entry":
        cure += " If the files are meant to add up, give --append."
    return cure + " If one is a snapshot already ingested, retract it." * across_files


def _sides(rows: Any) -> Iterable[Problem]:
    """Each row of a dispute, pointing at one that contradicts it."""
    first = rows[0]
    second = next(row for row in rows if row[4] != first[4])
    for snapshot, file, line, about, claim in rows:
        other = second if claim == first[4] else first
        place = other[1]
        if other[0] != snapshot and place == file:
            place = f"snapshot {other[0]} of {file}"
        rule = f"disagrees on {about} with {place}, line {other[2]}, which has {other[4]!r}"
        yield Problem(file, int(line), None, claim, rule)
