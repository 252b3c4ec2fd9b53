"""Where things are in a warehouse folder."""

import os
from pathlib import Path

from footvote.core.schema import VERSIONED

# Raise this, and add a migration, whenever an older release would misread what this one writes.
FORMAT = 2

FORMAT_FILE = "FORMAT"
DATABASE = "footvote.duckdb"
CONFIG = "footvote.toml"
LOCK = ".lock"
HOLDER = ".lock-holder"
CATALOGS = "catalogs"
LEDGER = "ledger.jsonl"
STATUS = "status"
# An empty file that an upgrade leaves, so that events keep the id that automations already match.
SHORT_EVENT_ID = f"{STATUS}/short-event-id"
REPORT = "report.html"
DATA_DOCS = "data-docs"
HISTORY = (*VERSIONED, "version_snapshots")
DATA_FOLDERS = (
    *("snapshots", "inputs", "checks", "scenarios", "redacted"),
    *(f"history/{table}" for table in HISTORY),
)
# A folder that holds any of these is a warehouse, or must not be made one.
RESERVED = (DATABASE, CATALOGS, *dict.fromkeys(folder.split("/")[0] for folder in DATA_FOLDERS))


def locate(path: str | os.PathLike[str] | None) -> Path:
    """The warehouse's folder, which users may also name by its database file."""
    folder = Path(path or os.environ.get("FOOTVOTE_WAREHOUSE") or "warehouse").expanduser()
    return (folder.parent if folder.name == DATABASE else folder).resolve()


def snapshot_file(snapshot: int) -> str:
    return f"snapshots/{snapshot:06}.parquet"


def version_file(table: str, version: int) -> str:
    return f"history/{table}/{version:06}.parquet"


def checks_file(run: int) -> str:
    return f"checks/{run:06}.parquet"
