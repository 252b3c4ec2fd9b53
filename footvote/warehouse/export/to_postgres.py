"""Exporting to PostgreSQL, in one transaction.

Tables are never dropped or truncated, only emptied and filled. So a dashboard's views and grants
survive, its queries never wait, and each of them sees the old version or the new.
"""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias
from urllib.parse import unquote

from footvote.core.database import identifier, literal
from footvote.core.errors import FootvoteError, TransientError, UsageError
from footvote.core.notes import listing
from footvote.core.schema import Table
from footvote.core.urls import public_name
from footvote.warehouse import disk
from footvote.warehouse.export.contents import MANIFEST, Contents, Overwritten

if TYPE_CHECKING:
    import psycopg

Session: TypeAlias = "psycopg.Connection[Any]"

_TYPES = {"VARCHAR": "text", "DOUBLE": "double precision", "JSON": "jsonb"}
# Every export holds this advisory lock, so that two to one database take turns.
_LOCK_KEY = int.from_bytes(b"footvote")
_CONNECT_SECONDS, _LOCK_SECONDS = 30, 120
_BLOCK = 1024**2


def has_password(url: str) -> bool:
    return re.search(r"://[^/@]*:.*@|[?&](ssl)?password=", url, re.S) is not None


def write(contents: Contents, url: str) -> Overwritten:
    address, schema = _without_schema(url)
    history = "history" if schema == "public" else f"{schema}_history"
    places = {
        table.name: (history if "." in table.name else schema, table.name.rpartition(".")[2])
        for table in contents.tables
    }
    names = {name: ".".join(map(identifier, place)) for name, place in places.items()}
    with _transaction(address) as session, TemporaryDirectory() as folder:
        session.execute(f"SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'")
        session.execute("SET LOCAL standard_conforming_strings = on")
        session.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK_KEY])
        columns = {name: _columns(session, *place) for name, place in places.items()}
        _refuse_to_lose(session, public_name(url), names, columns)
        # A number alone is no proof: the warehouse may be another, or come from a backup.
        marks = "SELECT version, created_at, fingerprint FROM "
        held = set(session.execute(marks + names["versions"])) if columns["versions"] else set()
        unchanged = {row[0] for row in held & set(contents.db.sql(marks + "versions").fetchall())}
        for name in (schema, history):
            # IF NOT EXISTS would still ask for the right to create schemas.
            if not session.execute("SELECT FROM pg_namespace WHERE nspname = %s", [name]).rowcount:
                session.execute(f"CREATE SCHEMA {identifier(name)}")
        for table in contents.tables:
            name, query = names[table.name], contents.queries[table.name]
            _declare(session, name, table, columns[table.name])
            stale = "true"
            # A version's rows never change, but for its notes, which a purge may edit.
            if table.name.startswith("history.") and table.name != "history.notes":
                there = {v for (v,) in session.execute(f"SELECT DISTINCT version FROM {name}")}
                stale = f"version NOT IN ({', '.join(map(str, [0, *there & unchanged]))})"
            session.execute(f"DELETE FROM {name} WHERE {stale}")
            rows = Path(folder, "rows.csv")
            _as_csv(contents, table, f"({query}) WHERE {stale}", rows)
            _load(session, name, table, rows)
    return [(version, created_at) for version, created_at, _ in held]


def _without_schema(url: str) -> tuple[str, str]:
    """`?schema=NAME` is footvote's own. A driver after a plus sign is SQLAlchemy's."""
    rest = url.partition("://")[2]
    if "@" in re.sub(r"^[^/?@]*@", "", rest).partition("?")[0] or re.match(r"[^/@]*\?.*@", rest):
        raise UsageError(
            "That postgresql:// URL has a /, ? or @ in its user or password. Write them as %2F, "
            "%3F and %40, or put the password in PGPASSWORD."
        )
    place, _, query = rest.partition("?")
    parts = query.split("&")
    schemas = [unquote(p.removeprefix("schema=")) for p in parts if p.startswith("schema=")]
    schema = schemas[-1] if schemas else "public"
    # PostgreSQL cuts a name at 63 bytes without a word.
    if not 0 < len(schema.encode()) <= 63 - len("_history"):
        raise UsageError("The name after schema= must have from 1 to 55 bytes.")
    others = "&".join(p for p in parts if p and not p.startswith("schema="))
    return f"postgresql://{place}" + f"?{others}" * bool(others), schema


@contextmanager
def _transaction(url: str) -> Iterator[Session]:
    """The driver's errors can quote the URL, so none is passed on as it is."""
    try:
        import psycopg
        from psycopg.conninfo import conninfo_to_dict
    except ImportError:
        raise UsageError(
            'postgresql:// needs the postgres extra: pip install ".[postgres]"'
        ) from None
    shown = public_name(url)
    try:
        given: dict[str, Any] = conninfo_to_dict(url)
    except (psycopg.Error, ValueError):
        raise UsageError(
            f"{shown} is not a URL that PostgreSQL can read. The form is "
            "postgresql://USER@HOST:PORT/DATABASE, with %25 for a percent sign."
        ) from None
    given.setdefault("connect_timeout", os.environ.get("PGCONNECT_TIMEOUT", _CONNECT_SECONDS))
    given["client_encoding"] = "UTF8"
    try:
        with psycopg.connect(**given) as session:
            yield session
    except psycopg.Error as error:
        reason = str(error).strip().partition("\n")[0]
        for secret in filter(None, [given.get("password"), os.environ.get("PGPASSWORD")]):
            reason = reason.replace(secret, "***")
        fault = TransientError if isinstance(error, psycopg.OperationalError) else FootvoteError
        raise fault(
            f"The export to {shown} failed, and nothing there was changed: {reason}"
        ) from None


def _columns(session: Session, schema: str, table: str) -> set[str]:
    found = session.execute(
        "SELECT attname FROM pg_attribute JOIN pg_class c ON c.oid = attrelid "
        "JOIN pg_namespace n ON n.oid = relnamespace "
        "WHERE nspname = %s AND relname = %s AND attnum > 0 AND NOT attisdropped",
        [schema, table],
    )
    return {name for (name,) in found}


def _refuse_to_lose(
    session: Session, shown: str, names: dict[str, str], columns: dict[str, set[str]]
) -> None:
    ours = {MANIFEST.name}
    if columns[MANIFEST.name]:
        ours |= {name for (name,) in session.execute(f"SELECT name FROM {names[MANIFEST.name]}")}
    if taken := [name for name in names if columns[name] and name not in ours]:
        raise UsageError(
            f"{shown} has tables that footvote did not write: {listing(taken)}. Nothing was "
            "changed. Give the export a schema of its own by adding ?schema=footvote to the URL."
        )


def _declare(session: Session, name: str, table: Table, present: Collection[str]) -> None:
    missing = [
        f"{identifier(c.name)} {_TYPES.get(c.sql_type, c.sql_type)}"
        for c in table.columns
        if c.name not in present
    ]
    if not present:
        session.execute(f"CREATE TABLE {name} ({', '.join(missing)})")
    elif missing:
        session.execute(f"ALTER TABLE {name} {', '.join(f'ADD {column}' for column in missing)}")
    comments = [f"COMMENT ON TABLE {name} IS {literal(table.comment)}"] + [
        f"COMMENT ON COLUMN {name}.{identifier(c.name)} IS {literal(c.description)}"
        for c in table.columns
    ]
    session.execute(";".join(comments))


def _as_csv(contents: Contents, table: Table, source: str, path: Path) -> None:
    # PostgreSQL's text cannot hold a zero byte.
    columns = ", ".join(
        f"replace({identifier(c.name)}, chr(0), chr(65533))"
        if c.sql_type == "VARCHAR"
        else identifier(c.name)
        for c in table.columns
    )
    with disk.as_os_error(path):
        contents.db.execute(
            f"COPY (SELECT {columns} FROM {source}) TO {literal(str(path))} (HEADER false)"
        )


def _load(session: Session, name: str, table: Table, path: Path) -> None:
    statement = f"COPY {name} ({', '.join(map(identifier, table.names))}) FROM STDIN (FORMAT csv)"
    with path.open("rb") as file, session.cursor().copy(statement) as copy:
        while block := file.read(_BLOCK):
            copy.write(block)
