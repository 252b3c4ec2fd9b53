"""Snapshots made from a few lines of CSV, without reading a file."""

import io
from datetime import datetime

import pandas as pd

from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge
from footvote.kinds.tables import snapshot_table

APPENDED = {"is_append": True, "adds_up": True}


def file(kind, text, day=1, source="default", **more):
    """Rows are parted by spaces. A column `region` or `major` goes into the extras."""
    rows = pd.read_csv(io.StringIO(text.replace(" ", "\n").replace("~", " ")), dtype=str)
    if extras := [column for column in ("major", "region") if column in rows]:
        rows["extras"] = [
            pd.Series(row).dropna().to_json() if pd.Series(row).notna().any() else None
            for row in rows[extras].to_dict("records")
        ]
    if "enrolled" in rows and kind == "offers":
        rows["decision"] = rows["enrolled"].map({"rejected": "rejected"})
        rows["enrolled"] = rows["enrolled"] == "yes"
    rows = snapshot_table(kind).frame(rows.assign(line=range(2, len(rows) + 2)))
    return rows, {"kind": kind, "source": source, "as_of": datetime(2026, 1, day), **more}


def numbered(files):
    return [
        invert(Loaded(Snapshot(number, f"f{number}.csv", **fields), rows), "auto")
        for number, (rows, fields) in enumerate(files, 1)
    ]


def merged(*files, **options):
    """Also checks the promise that the snapshots used give the same inputs on their own."""
    snapshots = numbered(files)
    inputs = merge(snapshots, **options)
    used = [loaded for loaded in snapshots if loaded.snapshot.snapshot in inputs.snapshots]
    if len(used) < len(snapshots):
        assert merge(used, **options).fingerprint({}) == inputs.fingerprint({})
    return inputs


def rows(table, *columns):
    found = table[list(columns)].to_numpy(object, na_value=None).tolist()
    return sorted(map(tuple, found), key=repr)


def warned(inputs):
    return [note.topic for note in inputs.notes if note.level == "warning"]
