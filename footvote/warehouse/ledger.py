"""The ledger: all that a warehouse holds at one moment. The catalog can be rebuilt from it."""

import copy
import hashlib
import json
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from footvote.core.errors import UsageError
from footvote.core.notes import Note
from footvote.core.settings import Settings
from footvote.ingest.snapshot import Snapshot
from footvote.warehouse import migrations
from footvote.warehouse.layout import FORMAT


@dataclass(frozen=True)
class Version:
    version: int
    created_at: datetime
    as_of: datetime
    fingerprint: str
    settings: dict[str, Any]
    code_version: str
    flow_run_id: str | None
    run: int
    field: str
    ranked: int
    second_eigenvalue: float | None
    # The file of each merged table. Versions share those that are equal.
    inputs: dict[str, str]
    method: int
    is_backfill: bool = False
    is_withdrawn: bool = False
    # Whether it rests on a purged snapshot, and the merged tables that have lost rows to that.
    is_purged: bool = False
    erased_inputs: tuple[str, ...] = ()

    @property
    def settings_used(self) -> Settings:
        """`settings` are as recorded, and so lack those that came with later releases."""
        return Settings().updated(migrations.settings_used(self.settings, self.method))


@dataclass
class Ledger:
    # The format that it is stored in.
    format: int = FORMAT
    generation: int = 0
    # Where the catalog's views point.
    location: str = ""
    runs: int = 0
    # The generation that the last purge made.
    last_purge: int = 0
    last_version: int = 0
    current: int | None = None
    # The last version that a refresh built, and its fingerprint. A rollback changes neither.
    built: int | None = None
    built_fingerprint: str = ""
    # A digest of the snapshots and settings that are known to give that fingerprint.
    settled: str = ""
    # Active snapshots that newer ones outvote entirely, so that a merge need not load them.
    outvoted: list[int] = field(default_factory=list)
    # Warnings about snapshots that came in a failed run, held for the next version.
    doubts: list[str] = field(default_factory=list)
    snapshots: dict[int, Snapshot] = field(default_factory=dict)
    versions: dict[int, Version] = field(default_factory=dict)
    scenarios: dict[str, str] = field(default_factory=dict)
    # The SHA-256 of every Parquet file.
    files: dict[str, str] = field(default_factory=dict)
    # The files of notes and checks that a purge has edited, and the copy that stands for each.
    redacted: dict[str, str] = field(default_factory=dict)

    def copy(self) -> "Ledger":
        return Ledger(**{name: copy.copy(value) for name, value in vars(self).items()})

    def stored_as(self, file: str) -> str | None:
        """The file that holds these rows. There is none for an empty table of a version."""
        return self.redacted.get(file, file if file in self.files else None)

    def active(self) -> list[Snapshot]:
        return [s for s in self.snapshots.values() if s.status == "active"]

    def version(self, number: int | None = None) -> Version:
        """The current version, unless another is named."""
        if number is None and self.current is None:
            raise UsageError("This warehouse has no ranking yet. Run `footvote refresh FILE...`.")
        number = self.current if number is None else number
        if number not in self.versions:
            pruned = " any more" if number and 0 < number <= self.last_version else ""
            raise UsageError(f"There is no version {number}{pruned}. See `footvote versions`.")
        return self.versions[number]

    def before(self, number: int | None) -> int | None:
        """The version that this one followed as the ranking."""
        stood = (v for v in self.versions.values() if not (v.is_backfill or v.is_withdrawn))
        return max((v.version for v in stood if v.version < (number or 0)), default=None)

    def to_bytes(self) -> bytes:
        """A line of JSON, then a line with its SHA-256."""
        content = vars(self) | {
            "snapshots": list(self.snapshots.values()),
            "versions": list(self.versions.values()),
        }
        body = json.dumps(content, default=_plain).encode()
        return body + b"\n" + json.dumps(hashlib.sha256(body).hexdigest()).encode() + b"\n"

    @classmethod
    def from_bytes(cls, data: bytes) -> "Ledger":
        """Raises ValueError if the bytes are not those that were written."""
        body, digest = data.splitlines()
        if hashlib.sha256(body).hexdigest() != json.loads(digest):
            raise ValueError("its hash does not match")
        content = migrations.upgraded(json.loads(body))
        snapshots = [_snapshot(s) for s in content.pop("snapshots")]
        versions = [Version(**_frozen(v, "created_at", "as_of")) for v in content.pop("versions")]
        return cls(
            **content,
            snapshots={s.snapshot: s for s in snapshots},
            versions={v.version: v for v in versions},
        )


def _plain(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime) else vars(value)


def _frozen(content: dict[str, Any], *times: str) -> dict[str, Any]:
    """The fields of a record, from JSON's lists and text."""
    tuples = {key: tuple(value) for key, value in content.items() if isinstance(value, list)}
    return content | tuples | {key: datetime.fromisoformat(content[key]) for key in times}


def _snapshot(content: dict[str, Any]) -> Snapshot:
    notes = [Note(**note) for note in content["notes"]]
    return Snapshot(**_frozen(content | {"notes": notes}, "as_of", "ingested_at"))
