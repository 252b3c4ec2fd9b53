"""SQL that reads a declared table from Parquet files, whichever release wrote them.

It names no table of any database, so it means the same to a client that has attached the catalog.
"""

import glob
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from footvote.core.database import identifier, literal
from footvote.core.schema import Table
from footvote.warehouse.reader import Warehouse


def select_files(warehouse: Warehouse, table: Table, files: Sequence[str]) -> str:
    """The rows of the named files. Those that the ledger does not list count as empty."""
    by_columns = defaultdict(list)
    for file in filter(None, map(warehouse.ledger.stored_as, files)):
        by_columns[warehouse.columns(file)].append(file)
    parts = [_select(warehouse, table, *group) for group in by_columns.items()]
    return " UNION ALL ".join(parts) or f"SELECT {table.casts(empty=True)} WHERE false"


def select_folder(warehouse: Warehouse, table: Table, folder: str, committed: str) -> str:
    """The rows of all of a folder's numbered files. `committed` hides those of a later run.

    A pattern costs the same to open at any number of versions, and a list of files does not.
    """
    ledger, start = warehouse.ledger, f"{folder}/"
    files = sorted(file for file in ledger.files if file.startswith(start))
    parts = []
    if files:
        present = {path.name for path in (warehouse.root / folder).glob("*.parquet")}
        for columns, group in groupby(_with_columns(warehouse, files), lambda pair: pair[0]):
            wanted = {file.removeprefix(start) for _, file in group}
            patterns = [start + pattern for pattern in _patterns(wanted, present - wanted)]
            parts.append(f"{_select(warehouse, table, columns, patterns)} WHERE {committed}")
    redacted = [file for file in ledger.redacted if file.startswith(start)]
    if redacted or not parts:
        parts.append(select_files(warehouse, table, redacted))
    return " UNION ALL ".join(parts)


def _select(
    warehouse: Warehouse, table: Table, stored: Collection[str], patterns: Sequence[str]
) -> str:
    columns = ", ".join(
        f"CAST({identifier(c.name) if c.name in stored else 'NULL'} AS {c.sql_type})"
        f" AS {identifier(c.name)}"
        for c in table.columns
    )
    # Absolute, since a relative path would resolve against the reader's folder.
    paths = ", ".join(literal(f"{glob.escape(str(warehouse.root))}/{p}") for p in patterns)
    return f"SELECT {columns} FROM read_parquet([{paths}], hive_partitioning = false)"


def _with_columns(
    warehouse: Warehouse, files: Sequence[str]
) -> Iterator[tuple[frozenset[str], str]]:
    """Columns are only ever added, so all files between two that agree have the same."""
    first = warehouse.columns(files[0])
    if len(files) == 1 or first == warehouse.columns(files[-1]):
        yield from ((first, file) for file in files)
    else:
        yield from _with_columns(warehouse, files[: len(files) // 2])
        yield from _with_columns(warehouse, files[len(files) // 2 :])


def _patterns(wanted: Collection[str], others: Collection[str], start: str = "") -> list[str]:
    """A few patterns that match every wanted name and no other. All begin with `start`."""
    if not others:
        return [f"{start}*.parquet"]
    at = len(start)
    found, clear = [f"{start}.parquet"] * (f"{start}.parquet" in wanted), ""
    for digit in sorted({name[at] for name in wanted} - {"."}):
        if rivals := [name for name in others if name[at] == digit]:
            found += _patterns([n for n in wanted if n[at] == digit], rivals, start + digit)
        else:
            clear += digit
    return found + [f"{start}[{clear}]*.parquet"] * bool(clear)
