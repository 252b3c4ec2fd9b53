"""Data that cannot be merged, with every row that is involved."""

from collections.abc import Iterable, Sequence
from typing import Any

from footvote.core.database import Connection
from footvote.core.errors import DataError, Problem
from footvote.ingest.snapshot import Snapshot
from footvote.kinds import KINDS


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
            "One ranking cannot hold data from different fields. Rank each field on its own, in "
            "a warehouse of its own (--warehouse DIR).",
            (Problem(file, None, None, None, f"is {field} data") for file, field in found),
        )


def refuse_self_matches(db: Connection, a: str, b: str) -> None:
    query = f"SELECT DISTINCT file, line, {a} FROM staged WHERE {a} = {b} ORDER BY ALL"
    if rows := db.execute(query).fetchall():
        rule = "both sides name this college"
        raise DataError(
            "A college cannot be matched against itself. Correct the row, or the alias that "
            "joins its two names.",
            (Problem(file, line, None, name, rule) for file, line, name in rows),
        )


def refuse_disputes(db: Connection, query: str) -> None:
    """The query gives snapshot, file, line, about, claim, and a number for each dispute."""
    disputes: dict[int, list[tuple[Any, ...]]] = {}
    for row in db.execute(query).fetchall():
        disputes.setdefault(row[-1], []).append(row)
    if disputes:
        raise DataError(
            "Rows that count together disagree. Correct one of them, or tell the files apart "
            "by date (--as-of) or by source (--source). If one is a snapshot already "
            "ingested, retract it. Admissions of one name need an id column to stay apart.",
            (problem for sides in disputes.values() for problem in _sides(sides)),
        )


def _sides(rows: list[tuple[Any, ...]]) -> Iterable[Problem]:
    """Each row of a dispute, pointing at one that contradicts it."""
    first = rows[0]
    second = next(row for row in rows if row[4] != first[4])
    for snapshot, file, line, about, claim, _ in rows:
        other = second if claim == first[4] else first
        place = other[1]
        if other[0] != snapshot and place == file:
            place = f"snapshot {other[0]} of {file}"
        rule = f"disagrees on {about} with {place}, line {other[2]}, which has {other[4]!r}"
        yield Problem(file, line, None, claim, rule)
