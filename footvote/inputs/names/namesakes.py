"""Players of one name whom the ids in a file of games tell apart."""

import pandas as pd

from footvote.core.name_key import name_key
from footvote.core.notes import Note, listing, plural, warning
from footvote.inputs.frames import renamed

_SIDES = {"team_a": "id_a", "team_b": "id_b"}


def told_apart(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """Each name that has several ids becomes `name (id)`. Rows with no ids pass through."""
    if "id_a" not in rows or rows[list(_SIDES.values())].isna().all(axis=None):
        return rows, []
    seen = pd.concat(
        rows[["snapshot", name, id_]].drop_duplicates().set_axis(["snapshot", "name", "id"], axis=1)
        for name, id_ in _SIDES.items()
    ).dropna()
    keys = {name: name_key(name) for name in seen["name"].unique()}
    seen = seen.assign(key=seen["name"].map(keys))
    ids = seen.groupby("key")["id"].nunique()
    in_several_files = seen.groupby("key")["snapshot"].nunique() > 1
    if (ids[in_several_files] > 1).mean() > 0.5:
        # Each file numbers its players afresh, so only a clash within a file means anything.
        ids = seen.groupby(["key", "snapshot"])["id"].nunique().groupby("key").max()
    shared = ids.index[ids > 1]
    if shared.empty:
        return rows, []
    for name, id_ in _SIDES.items():
        split = renamed(rows[name], keys).isin(shared) & rows[id_].notna()
        rows = rows.assign(**{name: rows[name].mask(split, rows[name] + " (" + rows[id_] + ")")})
    names = seen[seen["key"].isin(shared)].groupby("key")["name"].min()
    note = warning(
        f"Kept apart by their ids: the namesakes of {plural(len(names), 'name')} "
        f"({listing(names)}). If one has two ids, join them in an aliases file; "
        "--column id_a=none --column id_b=none joins them all.",
        "namesakes",
    )
    return rows, [note]
