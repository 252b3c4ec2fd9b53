"""docs/tables.md, from a warehouse's own comments. Run this module to rewrite the page."""

from itertools import groupby
from pathlib import Path

from footvote.core.database import connect
from footvote.core.schema import VERSIONED, tables
from footvote.warehouse.catalog import build
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.reader import Warehouse

PAGE = Path(__file__).parents[2] / "docs" / "tables.md"
SHARED = ("source", "snapshot", "file", "line")
INTRODUCTION = f"""\
# Tables

These are the comments that the warehouse itself carries. [Queries](queries.md) shows how to use the
tables, and the macros `ranking_at(date)` and `head_to_head(a, b)`.

{", ".join(f"`{name}`" for name in VERSIONED)}
hold the current version. The tables of the same names in the schema `history` hold every version.
`inputs.*` holds the merged inputs of the current version; all but `inputs.names` also have
the columns `source`, `snapshot`, `file` and `line`, which say where each row came from.
"""
COLUMNS = """
SELECT c.schema_name, c.table_name, t.comment, column_name, data_type, c.comment
FROM duckdb_columns() c
JOIN (
    SELECT schema_name, table_name, comment FROM duckdb_tables()
    UNION ALL SELECT schema_name, view_name, comment FROM duckdb_views()
) t USING (schema_name, table_name)
WHERE NOT c.internal AND c.schema_name IN ('main', 'inputs')
ORDER BY column_index
"""


def page(rows):
    order = {name: place for place, name in enumerate(tables())}
    rows = sorted(rows, key=lambda r: (r[0] != "main", order.get(r[1], len(order)), r[1]))
    lines = [INTRODUCTION]
    for (schema, table, about), group in groupby(rows, key=lambda row: row[:3]):
        name = table if schema == "main" else f"{schema}.{table}"
        columns, inherited = list(group), set(tables()["rankings"].names)
        if table != "rankings" and inherited <= {row[3] for row in columns}:
            about += " It has the columns of [`rankings`](#rankings)."
            columns = [row for row in columns if row[3] not in inherited]
        lines += [f"## {name}", "", about]
        lines += ["", "| Column | Type | Meaning |", "|---|---|---|"] * bool(columns)
        lines += [
            f"| `{column}` | {kind} | {comment} |"
            for *_, column, kind, comment in columns
            if schema == "main" or column not in SHARED
        ]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    with connect() as db:
        build(db, Warehouse(Path(), Ledger(), None))
        PAGE.write_text(page(db.execute(COLUMNS).fetchall()), encoding="utf-8")
