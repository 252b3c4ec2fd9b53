"""What differs between two versions."""

import pandas as pd

from footvote.core.database import connect
from footvote.core.notes import Note
from footvote.warehouse import layout
from footvote.warehouse.catalog import select_movers
from footvote.warehouse.reader import Warehouse


def movers(warehouse: Warehouse, earlier: int, later: int) -> pd.DataFrame:
    """The columns of the `movers` view, for any two versions."""
    for version in (earlier, later):
        warehouse.check(layout.version_file("rankings", warehouse.ledger.version(version).version))
    with connect() as db:
        rows = db.execute(select_movers(warehouse, earlier, later)).df()
    whole = dict.fromkeys(["rank", "rank_before", "rank_change"], "Int64")
    return rows.astype(whole | {"beyond_noise": "boolean"})


def causes(warehouse: Warehouse, earlier: int, later: int) -> list[Note]:
    """The snapshots, settings and code that differ."""
    old, new = ({s.snapshot: s for s in warehouse.snapshots_of(v)} for v in (earlier, later))
    notes = [
        Note(f"{verb} snapshot {n}: {s.file} ({s.kind}, source {s.source}, {s.as_of:%Y-%m-%d}).")
        for verb, these, others in (("Added", new, old), ("Dropped", old, new))
        for n, s in these.items()
        if n not in others
    ] or [Note("Both versions rest on the same snapshots.")]
    a, b = warehouse.ledger.version(earlier), warehouse.ledger.version(later)
    first, second = a.settings_used.plain(), b.settings_used.plain()
    for name in sorted(first.keys() | second.keys()):
        was, is_now = first.get(name, "none"), second.get(name, "none")
        if was != is_now:
            notes.append(Note(f"The setting {name} went from {was} to {is_now}."))
    if a.code_version != b.code_version:
        notes.append(Note(f"footvote went from {a.code_version} to {b.code_version}."))
    if a.method != b.method:
        notes.append(Note(f"The method went from {a.method} to {b.method}."))
    return notes
