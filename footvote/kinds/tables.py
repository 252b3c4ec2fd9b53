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
_BATCH = Column(
    "batch",
    "INTEGER",
    "Sets apart the students of an appended file; otherwise NULL. A student is one source, batch, "
    "year and id.",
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
    columns = {kind: KINDS[kind].columns for kind in KINDS}
    columns["attributes"] = _ATTRIBUTES
    columns["matchups"] += _INVERTED
    columns["offers"] = (*_without(columns["offers"], "decision", "scope"), _BATCH)
    columns["admissions"] = _without(columns["admissions"], "extras")
    comments = {
        kind: f"The merged {kind} data behind the current version, with names matched."
        for kind in KINDS
    }
    comments["attributes"] += " Extra columns of admissions files are in inputs.admissions."
    comments["offers"] += " Admissions only: the rest is in inputs.rejections."
    comments["admissions"] += " One row for each college: its newest year, with segments added up."

    columns["rejections"] = (
        *_without(columns["offers"], "college", "enrolled"),
        Column("college", "VARCHAR", "A college that rejected the student."),
    )
    comments["rejections"] = "The rejections in the offers data, with names matched."
    columns["admissions_detail"] = KINDS["admissions"].columns
    comments["admissions_detail"] = "The admissions figures of every college, year and segment."
    return {"names": tables()["names"]} | {
        name: Table(name, comments[name], declared + _PROVENANCE)
        for name, declared in columns.items()
    }


def _without(columns: tuple[Column, ...], *names: str) -> tuple[Column, ...]:
    return tuple(column for column in columns if column.name not in names)
