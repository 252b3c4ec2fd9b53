"""The list of unmatched names, and the draft of an aliases file for the user to review."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

import pandas as pd

from footvote.core.errors import DataError, UsageError
from footvote.core.text import spreadsheet_csv
from footvote.inputs import Inputs
from footvote.inputs.names.unmatched import (
    CERTAIN,
    Finder,
    choices,
    share_at_stake,
    unmatched_names,
)

# The draft fills in a candidate only if it is this similar, and this far ahead of the next.
_SURE, _LEAD = 80, 4


def review(inputs: Inputs) -> tuple[pd.DataFrame, float]:
    """A row for each unmatched name, the costliest first, and the share that they cost in all."""
    if inputs["admissions"].empty or not inputs.preferences:
        raise DataError(
            "Names in preference data are matched against admissions data. Give files of both, "
            "with the directory if the admissions data has only ids."
        )
    survey, names = choices(inputs), unmatched_names(inputs)
    finder = Finder(inputs, names)
    sides = (survey.groupby(side)["count"].sum() for side in ("a", "b"))
    involved = pd.concat(sides).groupby(level=0).sum() / survey["count"].sum()
    taken = set(inputs["names"]["name"])
    rows = []
    for name in names:
        found = finder.look_up(name)
        rows.append(
            {
                "name": name,
                "share": involved.get(name, 0.0),
                "reason": found.reason,
                "suggestion": _clear_case(found.nearest, taken),
                "candidates": "; ".join(candidate for candidate, _ in found.nearest),
                "detail": found.detail,
            }
        )
    table = pd.DataFrame(
        rows, columns=["name", "share", "reason", "suggestion", "candidates", "detail"]
    )
    table = table.sort_values(["share", "name"], ascending=[False, True], ignore_index=True)
    return table, share_at_stake(survey, names)


def _clear_case(nearest: Sequence[tuple[str, float]], taken: set[str]) -> str | None:
    if not nearest:
        return None
    (best, score), *others = nearest
    is_clear = score >= _SURE and all(score - other >= _LEAD for _, other in others)
    # A college that the survey already names is more likely a neighbour than the same.
    return best if score == CERTAIN or (is_clear and best not in taken) else None


def write_draft(table: pd.DataFrame, path: Path | None) -> Path:
    """Never over a file that may hold the user's edits.

    The default name starts with `_`, so that a scan of its folder passes over unreviewed guesses.
    """
    rows = [
        [r["name"], r["suggestion"], f"{r['share']:.1%}", r["candidates"] or r["detail"]]
        for _, r in table.iterrows()
    ]
    data = spreadsheet_csv(["alias", "name", "at_stake", "candidates"], rows).encode("utf-8-sig")
    numbered = (Path(f"_aliases{f'-{n}' if n > 1 else ''}.csv") for n in count(1))
    for target in numbered if path is None else [path]:
        if not target.exists() or target.read_bytes() == data:
            target.write_bytes(data)
            return target
    raise UsageError(f"{path} exists, and may hold your edits. Name a new file with --output.")
