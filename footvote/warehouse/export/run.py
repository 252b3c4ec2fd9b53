"""Choosing how to export, and remembering which destinations are up to date."""

import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from footvote.core.errors import FootvoteError, UsageError
from footvote.core.notes import Note, warning
from footvote.core.progress import current
from footvote.core.urls import is_remote, public_name
from footvote.warehouse import layout
from footvote.warehouse.config import read_config
from footvote.warehouse.export import to_duckdb, to_parquet, to_postgres
from footvote.warehouse.export.contents import Contents, Overwritten, contents_of
from footvote.warehouse.ledger import Ledger
from footvote.warehouse.lock import Busy
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.runs import read_record, write_record

_RECORD = "exports"
_FORMS = "Name a FILE.duckdb, a folder or s3:// prefix for Parquet, or a postgresql:// URL."
_OTHER_FILES = (".csv", ".db", ".ddb", ".json", ".parquet", ".sqlite", ".xlsx", ".zip")


def export(warehouse: Warehouse, destination: str) -> Note:
    """Write the results as they are published at this moment."""
    root = warehouse.root
    write = _writer(root, destination)
    with _in_turn(root):
        # Opened again, so that an export that had to wait does not undo a newer one.
        warehouse = Warehouse.open(root)
        with contents_of(warehouse) as contents:
            current().step(f"Exporting to {public_name(destination)}")
            overwritten = write(contents)
        # At worst it is exported again.
        with suppress(OSError):
            done = {_key(destination): _state(warehouse)}
            write_record(root, _RECORD, read_record(root, _RECORD) | done)
    text = f"Exported version {warehouse.ledger.current} to {public_name(destination)}."
    doubts = []
    if warehouse.ledger.version().is_withdrawn:
        doubts.append("It rests on a snapshot that has been taken out.")
    if _has_foreign_version(overwritten, warehouse.ledger):
        doubts.append(
            "It replaced versions that are not this warehouse's. If another warehouse exports "
            "there, give each a destination of its own."
        )
    return warning(" ".join([text, *doubts])) if doubts else Note(text)


def export_if_due(warehouse: Warehouse, destinations: Sequence[str]) -> list[Note]:
    """Export to those of `footvote.toml`'s destinations that are behind."""
    return export_all(warehouse, due(warehouse, destinations))


def export_all(warehouse: Warehouse, destinations: Sequence[str]) -> list[Note]:
    """One of `footvote.toml`'s destinations that fails stays due, and the others get their turn."""
    notes, errors = [], []
    for destination in _places(warehouse, destinations):
        try:
            if to_postgres.has_password(destination):
                raise UsageError(
                    f"{layout.CONFIG} holds the password of {shown(destination)}, and is "
                    "copied with every backup. Move it to PGPASSWORD or ~/.pgpass."
                )
            notes.append(export(warehouse, destination))
        except (FootvoteError, OSError) as error:
            errors.append(error)
    if errors:
        others = "".join(f"{error}\n" for error in errors[1:])
        errors[0].add_note(
            f"{others}Version {warehouse.ledger.current} stays published, and the next refresh "
            "tries the export again."
        )
        raise errors[0]
    return notes


def is_due(warehouse: Warehouse, destinations: Sequence[str]) -> bool:
    return bool(due(warehouse, destinations))


def due(warehouse: Warehouse, destinations: Sequence[str]) -> list[str]:
    """Those that lack the last change to the versions."""
    if warehouse.ledger.current is None:
        return []
    done = read_record(warehouse.root, _RECORD)
    return [
        place
        for place in _places(warehouse, destinations)
        if done.get(_key(place)) != _state(warehouse)
        or not (is_remote(place) or Path(place).exists())
    ]


def _has_foreign_version(overwritten: Overwritten, ledger: Ledger) -> bool:
    """A number that has been pruned here says nothing."""
    return any(
        number > ledger.last_version
        or (number in ledger.versions and ledger.versions[number].created_at != created_at)
        for number, created_at in overwritten
    )


def _places(warehouse: Warehouse, destinations: Sequence[str]) -> list[str]:
    """In `footvote.toml`, a relative path starts at the warehouse's folder."""
    return [
        str(warehouse.root / Path(place).expanduser()) if _is_path(place) else place
        for place in destinations
    ]


def _is_path(destination: str) -> bool:
    """A mistyped URL or a connection string must not become a folder named for a password."""
    return bool(destination.strip()) and not re.search(
        r"(password|dbname) *=|://|:.*@", destination
    )


def shown(destination: str) -> str:
    is_safe = is_remote(destination) or _is_path(destination)
    return public_name(destination) if is_safe else "a place that is neither a path nor a URL"


def _state(warehouse: Warehouse) -> str:
    ledger = warehouse.ledger
    versions = [(v.version, v.created_at, v.is_withdrawn) for v in ledger.versions.values()]
    return hashlib.sha256(repr([ledger.current, ledger.last_purge, versions]).encode()).hexdigest()


def _key(destination: str) -> str:
    place = public_name(destination) if is_remote(destination) else str(Path(destination).resolve())
    return hashlib.sha256(place.encode(errors="replace")).hexdigest()[:16]


def _writer(root: Path, destination: str) -> Callable[[Contents], Overwritten]:
    if re.match(r"postgres(ql)?(\+\w+)?://", destination):
        return lambda contents: to_postgres.write(contents, destination)
    if destination.startswith("s3://") and not destination.endswith(".duckdb"):
        return lambda contents: to_parquet.write_s3(contents, destination)
    if not _is_path(destination) or destination.lower().endswith(_OTHER_FILES):
        raise UsageError(f"footvote cannot export to {shown(destination)}. {_FORMS}")
    path = Path(destination).expanduser().resolve()
    if path == root or any(path.is_relative_to(root / name) for name in layout.RESERVED):
        raise UsageError(f"{destination} is part of the warehouse itself. {_FORMS}")
    if path.suffix.lower() == ".duckdb":
        return lambda contents: to_duckdb.write(contents, path)
    return lambda contents: to_parquet.write_folder(contents, path)


@contextmanager
def _in_turn(root: Path) -> Iterator[None]:
    """Exports have a lock of their own, so that a slow one keeps no refresh waiting."""
    lock = FileLock(root / layout.STATUS / "export.lock", timeout=read_config(root).lock_timeout)
    with ExitStack() as held:
        try:
            held.enter_context(lock)
        except Timeout:
            raise Busy(
                f"Another export of {root} is still running. Let it finish or stop it, or raise "
                f"lock_timeout in {layout.CONFIG}."
            ) from None
        except OSError:
            pass  # A warehouse on read-only storage has no newer version to overtake this one.
        yield
