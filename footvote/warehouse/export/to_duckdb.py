"""Exporting to one DuckDB file that needs nothing else."""

import secrets
from contextlib import suppress
from pathlib import Path

import duckdb

from footvote.core.database import connect, literal
from footvote.core.errors import TransientError, UsageError
from footvote.core.notes import listing
from footvote.warehouse import disk
from footvote.warehouse.catalog import create, filled, qualified
from footvote.warehouse.export.contents import MANIFEST, Contents, Overwritten

_GUARD = "run_use_before_calling_macros_"


def write(contents: Contents, path: Path) -> Overwritten:
    """The file is replaced in one step."""
    overwritten = _earlier_export(path) if path.exists() else []
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{disk.TEMPORARY}{path.name}")
    try:
        _remove(draft)
        fill(draft, contents)
        disk.sync(draft)
        # DuckDB would replay a client's stray log onto the new file.
        _log(path).unlink(missing_ok=True)
        disk.rename(draft, path)
    finally:
        _remove(draft)
    disk.sync(path.parent)
    return overwritten


def fill(path: Path, contents: Contents) -> None:
    with disk.as_os_error(path), connect(path) as db:
        db.execute("BEGIN; CREATE SCHEMA history")
        for table in contents.tables:
            db.register("given", contents.db.sql(contents.queries[table.name]).to_arrow_reader())
            create(db, "TABLE", table.name, table, f"SELECT {table.casts()} FROM given")
            db.unregister("given")
        # A macro of an attached file reads the caller's tables. Naming a view that only this
        # file has turns that into an error, whose message is the cure.
        guard = _GUARD + secrets.token_hex(4)
        comment = "Stops the macros from reading another database's tables after ATTACH."
        db.execute(f"CREATE VIEW {guard} AS SELECT true AS ok")
        db.execute(f"COMMENT ON VIEW {guard} IS {literal(comment)}")
        db.execute(f"COMMENT ON COLUMN {guard}.ok IS 'Always true.'")
        guarded = {
            table.name: f"FROM {qualified(table.name)} WHERE (SELECT ok FROM {guard})"
            for table in contents.tables
        }
        db.execute(filled("macros", guarded))
        db.execute("COMMIT; CHECKPOINT")


def _earlier_export(path: Path) -> Overwritten:
    """Refuses a file that holds anything else."""
    cure = "Nothing was changed. Export to another file, or delete this one."
    try:
        # Attached to a new database, so that this process's own connections are not in the way.
        with connect() as db:
            db.execute(f"ATTACH {literal(str(path))} AS old (READ_ONLY, TYPE duckdb)")
            found = db.execute(
                "SELECT replace(table_schema || '.', 'main.', '') || table_name "
                "FROM information_schema.tables WHERE table_catalog = 'old' "
                f"AND NOT starts_with(table_name, '{_GUARD}') "
                f"EXCEPT SELECT name FROM old.{MANIFEST.name} ORDER BY 1"
            ).fetchall()
            versions = []
            with suppress(duckdb.CatalogException, duckdb.BinderException):
                versions = db.execute("SELECT version, created_at FROM old.versions").fetchall()
    except duckdb.Error as error:
        if "lock" in str(error).lower().split():
            raise TransientError(
                f"A client has {path} open for writing. Close it, or open it read-only."
            ) from None
        raise UsageError(f"{path} is not an earlier export of footvote's. {cure}") from None
    if own := [name for (name,) in found if name != MANIFEST.name]:
        raise UsageError(f"{path} holds tables that an export would lose: {listing(own)}. {cure}")
    return versions


def _log(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _remove(path: Path) -> None:
    path.unlink(missing_ok=True)
    _log(path).unlink(missing_ok=True)
