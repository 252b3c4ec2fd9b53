"""How the last runs ended, and what has been exported.

These records stand beside the ledger, in `status/`, since a run with nothing new takes no lock and
commits nothing. Losing one loses no data.
"""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from footvote.core.errors import WarehouseError
from footvote.core.times import now
from footvote.warehouse import disk, layout
from footvote.warehouse.reader import has_format

_SUCCESS, _FAILURE = "succeeded", "failed"


@dataclass(frozen=True)
class RunRecord:
    ended_at: datetime
    outcome: str
    message: str
    # The files that it passed over because an earlier run rejected them.
    skipped: tuple[str, ...]


def record_run(
    root: Path,
    outcome: Literal["published", "unchanged", "failed"],
    message: str = "",
    skipped: Sequence[str] = (),
) -> None:
    """Needs no lock, and never fails a run. Later lines of a message quote rows, and are cut."""
    record = {
        "ended_at": now().isoformat(),
        "outcome": outcome,
        "message": message.partition("\n")[0],
        "skipped": list(skipped),
    }
    with suppress(OSError, WarehouseError):
        if has_format(root):
            write_record(root, _FAILURE if outcome == "failed" else _SUCCESS, record)


def last_runs(root: Path) -> tuple[RunRecord | None, RunRecord | None]:
    """The last refresh that succeeded, and the last that failed."""
    return _run(read_record(root, _SUCCESS)), _run(read_record(root, _FAILURE))


def erase_failure_message(root: Path) -> None:
    if record := read_record(root, _FAILURE):
        write_record(root, _FAILURE, record | {"message": "A purge has erased its message."})
    for draft in (root / layout.STATUS).glob(f"{disk.TEMPORARY}*"):
        draft.unlink(missing_ok=True)


def read_record(root: Path, name: str) -> dict[str, Any]:
    """Empty if it is missing or damaged."""
    try:
        return dict(json.loads((root / layout.STATUS / f"{name}.json").read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return {}


def write_record(root: Path, name: str, content: dict[str, Any]) -> None:
    (root / layout.STATUS).mkdir(exist_ok=True)
    disk.replace_file(root / layout.STATUS / f"{name}.json", json.dumps(content).encode())


def _run(record: dict[str, Any]) -> RunRecord | None:
    try:
        ended_at = datetime.fromisoformat(record["ended_at"])
        return RunRecord(ended_at, record["outcome"], record["message"], tuple(record["skipped"]))
    except (KeyError, ValueError, TypeError):
        return None
