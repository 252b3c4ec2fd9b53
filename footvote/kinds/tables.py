"""The tables of each kind: one file's rows, and the merged inputs."""

from functools import cache

from footvote.core.schema import Column, Table, tables
from footvote.kinds import KINDS

_PROVENANCE = (
    Column("source", "VARCHAR", "The source of the snapshot that this row came from."),
    Column("snapshot", "INTEGER", "The snapshot that this row came from."),
    Column("file", "VARCHAR", "The name of its file."),
    Column("line", "BIGINT", "Its line in that file."),
)
_INVERTED = (
    Column("chose_a", "DOUBLE", "The students who chose college_a, recovered from the share."),
    Column("chose_b", "DOUBLE", "The students who chose college_b."),
    Column("convention", "VARCHAR", "What gave the counts: wilson, parchment or sample_size."),
)
_ATTRIBUTES = (
    Column("name", "VARCHAR", "The alternative."),
    Column("attribute", "VARCHAR", "The column that the figure came from, in lower case."),
    Column("value", "DOUBLE", "The figure."),
)


@cache
def snapshot_table(kind: str) -> Table:
    """The rows of one file, as read."""
    return Table(kind, f"A snapshot of {kind}.", (*KINDS[kind].columns, _PROVENANCE[-1]))


@cache
def input_tables() -> dict[str, Table]:
    """The merged inputs: `inputs.*` in the warehouse."""
    found = {"names": tables()["names"]}
    for kind in KINDS:
        columns = _ATTRIBUTES if kind == "attributes" else snapshot_table(kind).columns[:-1]
        columns += _INVERTED if kind == "matchups" else ()
        comment = f"The merged {kind} data behind the current version, with names matched."
        if kind == "attributes":
            comment += " Extra columns of admissions files are in inputs.admissions."
        found[kind] = Table(kind, comment, columns + _PROVENANCE)
    return found
