"""Files of offers whose student ids start again, and would overwrite other students."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import pandas as pd

from footvote.ingest.snapshot import Loaded
from footvote.inputs import Inputs
from footvote.inputs.reuse import reused_ids
from footvote.refresh.changes import Change
from footvote.warehouse.config import Config

# One corrected student would be one of one.
_FEWEST_SHARED = 3
_CURE = (
    "If they are other students, add a year column, or refresh the file by name with --append "
    "or with a --source of its own. "
)


def reuses(
    before: Inputs | None, after: Inputs, new: Sequence[Loaded], config: Config
) -> Iterable[Change]:
    """The new files of each source and date against the offers before, and the date before."""

    def filed(loaded: Loaded) -> tuple[str, object]:
        return loaded.snapshot.source, loaded.snapshot.as_of

    offers = [n for n in new if n.snapshot.kind == "offers" and not n.snapshot.adds_up]
    groups = [list(files) for _, files in groupby(sorted(offers, key=filed), filed)]
    known = [] if before is None else [_renamed_as_after(before, after)]
    for position, files in enumerate(groups):
        snapshots = [file.snapshot for file in files]
        previous = groups[position - 1] if position else []
        rivals = [rows for rows in known if len(rows)]
        if previous and previous[0].snapshot.source == snapshots[0].source:
            rivals.append(_as_merged(previous, after))
        found = [reused_ids(rows, _as_merged(files, after)) for rows in rivals]
        if found := [reuse for reuse in found if reuse.shared >= _FEWEST_SHARED]:
            worst = max(found, key=lambda reuse: reuse.different / reuse.shared)
            text = (
                f"{worst.shared:,} student ids are already in use, and {worst.different:,} of "
                "them have different offers, so one student would take the place of another"
            )
            size, blamed = worst.different / worst.shared, tuple(s.snapshot for s in snapshots)
            yield Change("reused_ids", size, text, config.threshold("reused_ids"), blamed, _CURE)


def _as_merged(files: Sequence[Loaded], inputs: Inputs) -> pd.DataFrame:
    """All their admissions, even those that lost in the merge."""
    parts = (
        file.rows[file.rows["decision"].isna()].assign(
            source=file.snapshot.source, snapshot=file.snapshot.snapshot
        )
        for file in files
    )
    rows = pd.concat(parts, ignore_index=True)
    rows["batch"] = pd.Series(index=rows.index, dtype=inputs["offers"]["batch"].dtype)
    return _renamed(rows, inputs["names"].set_index("spelling")["name"])


def _renamed_as_after(before: Inputs, after: Inputs) -> pd.DataFrame:
    """An alias that came in the same run must not make the same offers look different."""
    both = before["names"].merge(after["names"], on="spelling", suffixes=("_before", ""))
    return _renamed(before["offers"], both.groupby("name_before")["name"].first())


def _renamed(rows: pd.DataFrame, names: "pd.Series[str]") -> pd.DataFrame:
    return rows.assign(college=rows["college"].map(names).fillna(rows["college"]))
