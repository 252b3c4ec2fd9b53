"""Files, snapshots and tables as Prefect assets, each with what it was made from."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from prefect.assets import Asset, AssetProperties
from prefect.context import AssetContext
from prefect.states import Completed

from footvote.core.urls import is_remote
from footvote.ingest.snapshot import Snapshot
from footvote.tasks.events import path_digest

# Prefect drops an event with over 100 related resources, and adds some of its own.
_UPSTREAM_AT_ONCE = 80


def materialize_snapshots(root: Path, snapshots: Iterable[Snapshot]) -> None:
    for snapshot in snapshots:
        asset = _snapshot_asset(root, snapshot)
        facts = {"kind": snapshot.kind, "source": snapshot.source, "rows": snapshot.row_count}
        _materialize({asset: facts}, [_file_asset(snapshot)])


def materialize_tables(
    root: Path, version: int, rows: Mapping[str, int], snapshots: Iterable[Snapshot]
) -> None:
    """`rows` has the length of each table of the version, which rests on `snapshots`."""
    tables = {
        _asset(f"{_prefix(root)}/tables/{name}", name): {"version": version, "rows": count}
        for name, count in rows.items()
    }
    _materialize(tables, [_snapshot_asset(root, snapshot) for snapshot in snapshots])


def _materialize(assets: Mapping[Asset, dict[str, Any]], upstream: list[Asset]) -> None:
    """As `@materialize` does, but which assets there are is known only once they are written."""
    for first in range(0, len(upstream), _UPSTREAM_AT_ONCE):
        AssetContext(
            downstream_assets=set(assets),
            upstream_assets=set(upstream[first : first + _UPSTREAM_AT_ONCE]),
            materialized_by="footvote",
            materialization_metadata={asset.key: facts for asset, facts in assets.items()},
        ).emit_events(Completed())


def _snapshot_asset(root: Path, snapshot: Snapshot) -> Asset:
    name = f"snapshot {snapshot.snapshot}: {snapshot.file}"
    return _asset(f"{_prefix(root)}/snapshots/{snapshot.snapshot}", name)


def _file_asset(snapshot: Snapshot) -> Asset:
    origin = snapshot.origin or snapshot.path
    url = origin if is_remote(origin) else f"file://{origin}".replace("file://pipe:", "pipe://")
    # A key may not hold a percent sign, so an escape is written with a tilde.
    return _asset(quote(url, safe=":/=").replace("%", "~")[:500], snapshot.file)


def _asset(key: str, name: str) -> Asset:
    return Asset(key=key, properties=AssetProperties(name=name))


def _prefix(root: Path) -> str:
    return f"footvote://{re.sub(r'[^A-Za-z0-9_-]+', '-', root.name)[:100]}-{path_digest(root)}"
