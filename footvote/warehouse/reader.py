"""Reading a warehouse. It takes no lock, and never opens the published database."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from pyarrow import ArrowException
from pyarrow.parquet import ParquetFile

from footvote.core.errors import WarehouseError
from footvote.core.hashing import file_hash
from footvote.core.notes import Note
from footvote.core.schema import VERSIONED, Table, tables
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs import Inputs
from footvote.kinds import KINDS, Field
from footvote.kinds.tables import input_tables, snapshot_table
from footvote.scoring.result import Result
from footvote.warehouse import layout, migrations
from footvote.warehouse.ledger import Ledger

RESTORE = "Restore it from a backup; `footvote verify` checks every file."


class Warehouse:
    """A warehouse as it was at the moment it was opened."""

    def __init__(self, root: Path, ledger: Ledger, catalog: Path | None) -> None:
        self.root, self.ledger, self.catalog = root, ledger, catalog
        self._columns: dict[str, frozenset[str]] = {}

    @classmethod
    def open(cls, root: Path) -> "Warehouse":
        if not has_format(root):
            raise WarehouseError(
                f"There is no warehouse at {root}. Run `footvote refresh FILE...` to make one, "
                "or name another with --warehouse."
            )
        while (catalog := _published_catalog(root)) is not None:
            path = catalog / layout.LEDGER
            try:
                return cls(root, Ledger.from_bytes(path.read_bytes()), catalog)
            except (FileNotFoundError, ValueError):
                # A writer may have moved on and cleared this catalog away.
                if _published_catalog(root) == catalog:
                    raise WarehouseError(f"{path} is missing or damaged. {RESTORE}") from None
        if any(any((root / folder).glob("*.parquet")) for folder in layout.DATA_FOLDERS):
            raise WarehouseError(f"{root / layout.CATALOGS} has lost its ledger. {RESTORE}")
        return cls(root, Ledger(), None)

    @property
    def needs_catalog(self) -> bool:
        """Whether the database must be rebuilt: it is gone, or the warehouse has moved."""
        link = self.root / layout.DATABASE
        return self.ledger.location != str(self.root) or not (link.is_symlink() and link.exists())

    @property
    def is_of_older_format(self) -> bool:
        return self.ledger.format < layout.FORMAT

    def fault(self, file: str) -> str | None:
        path = self.root / file
        if not path.is_file():
            return "is missing"
        return None if file_hash(path) == self.ledger.files.get(file) else "is damaged"

    def check(self, file: str) -> Path:
        if fault := self.fault(file):
            raise WarehouseError(f"{self.root / file} {fault}. {RESTORE}")
        return self.root / file

    def read(self, file: str, table: Table) -> pd.DataFrame:
        with self.check(file).open("rb") as opened:
            return table.frame(ParquetFile(opened).read().to_pandas())

    def columns(self, file: str) -> frozenset[str]:
        """Those that a file holds: one of an earlier release may lack some of its table's."""
        if file not in self._columns:
            try:
                with (self.root / file).open("rb") as opened:
                    self._columns[file] = frozenset(ParquetFile(opened).schema.names)
            except (OSError, ArrowException):
                self.check(file)
                raise
        return self._columns[file]

    def table(self, name: str, version: int) -> pd.DataFrame:
        return self._read_if_any(layout.version_file(name, version), tables()[name])

    def files_of(self, version: int) -> list[str]:
        """The files of a version's tables and of its inputs."""
        own = (self.ledger.stored_as(layout.version_file(t, version)) for t in layout.HISTORY)
        return [*filter(None, own), *self.ledger.version(version).inputs.values()]

    def snapshots_of(self, version: int) -> list[Snapshot]:
        used = self.table("version_snapshots", version)["snapshot"]
        return [self.ledger.snapshots[number] for number in used]

    def loaded(self, snapshot: Snapshot) -> Loaded:
        table = snapshot_table(str(snapshot.kind))
        return Loaded(snapshot, self.read(layout.snapshot_file(snapshot.snapshot), table))

    def inputs(self, version: int) -> Inputs:
        record = self.ledger.version(version)

        def read(name: str) -> pd.DataFrame:
            # What is left would give other figures than those that were published.
            if name in record.erased_inputs:
                raise WarehouseError(
                    f"A purge has erased {name} that version {version} rests on, so only its "
                    "published tables are left. `footvote refresh` makes a version without them."
                )
            return self.read(record.inputs[name], input_tables()[name])

        merged = _Lazy(list(record.inputs), read)
        return (
            _PurgedInputs(merged, field_name=record.field) if record.is_purged else Inputs(merged)
        )

    def checks(self, run: int) -> pd.DataFrame:
        return self._read_if_any(layout.checks_file(run), tables()["checks"])

    def result(self, version: int | None = None) -> Result:
        record = self.ledger.version(version)
        found = _Lazy(list(VERSIONED), lambda name: self.table(name, record.version))
        notes = found["notes"]
        topics = (
            migrations.note_topic(text, record.method) if pd.isna(topic) else topic
            for text, topic in zip(notes["text"], notes["topic"], strict=True)
        )
        return Result(
            found,
            tuple(map(Note, notes["text"], notes["level"], topics)),
            record.settings_used,
            self.inputs(record.version),
            version=record.version,
            second_eigenvalue=record.second_eigenvalue,
        )

    def _read_if_any(self, file: str, table: Table) -> pd.DataFrame:
        stored = self.ledger.stored_as(file)
        return table.frame() if stored is None else self.read(stored, table)


def has_format(root: Path) -> bool:
    """Whether this is a warehouse. Refuses one that a later release wrote."""
    path = root / layout.FORMAT_FILE
    if not path.is_file():
        return False
    text = path.read_bytes().strip()
    if not text.isdigit():
        raise WarehouseError(f"{path} is damaged: it should hold the format's number. {RESTORE}")
    if int(text) > layout.FORMAT:
        raise WarehouseError(
            f"The warehouse at {root} has format {int(text)}, and this footvote knows formats up "
            f"to {layout.FORMAT}. Nothing was touched. Upgrade footvote to use it."
        )
    return True


def _published_catalog(root: Path) -> Path | None:
    link = root / layout.DATABASE
    if link.is_symlink():
        return root / layout.CATALOGS / link.readlink().parent.name
    # Some ways of copying drop a symlink. A ledger is written last, so the newest is whole.
    ledgers = sorted((root / layout.CATALOGS).glob(f"*/{layout.LEDGER}"))
    return ledgers[-1].parent if ledgers else None


@dataclass(frozen=True, eq=False)
class _PurgedInputs(Inputs):
    """Its field cannot be told from its rows."""

    field_name: str = ""

    @property
    def field(self) -> Field:
        return next(k.field for k in KINDS.values() if k.field and k.field.name == self.field_name)


class _Lazy(Mapping[str, pd.DataFrame]):
    def __init__(self, names: list[str], read: Callable[[str], pd.DataFrame]) -> None:
        self._names, self._read = names, read
        self._seen: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._seen:
            self._seen[name] = self._read(name)
        return self._seen[name]

    def __reduce__(self) -> tuple[type, tuple[dict[str, pd.DataFrame]]]:
        """A pickle holds the rows, and needs no warehouse."""
        return dict, (dict(self),)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
