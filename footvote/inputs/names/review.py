"""The list of unmatched names, and the draft of an aliases file for the user to review."""

from itertools import count
from pathlib import Path

import pandas as pd

from footvote.core.errors import DataError, UsageError
from footvote.core.text import spreadsheet_csv
from footvote.inputs import Inputs
from footvote.inputs.names.unmatched import Finder, choices, share_at_stake, unmatched_names

# The draft fills in a candidate only if it is this similar, and this far ahead of the next.
_SURE, _LEAD = 85, 3


def review(inputs: Inputs) -> tuple[pd.DataFrame, float]:
    """A row for each unmatched name, the costliest first, and the share that they cost in all."""
    if inputs["admissions"].empty or not inputs.preferences:
        raise DataError(
            "Names in preference data are matched against admissions data. Give files of both, "
            "with the directory if the admissions data has only ids."
        )
    survey, names, finder = choices(inputs), unmatched_names(inputs), Finder(inputs)
    sides = (survey.groupby(side)["count"].sum() for side in ("a", "b"))
    involved = pd.concat(sides).groupby(level=0).sum() / survey["count"].sum()
    taken = set(inputs["names"]["name"])
    rows = []
    for name in names:
        reason, detail, nearest = finder.look_up(name)
        scores = [score for _, score in nearest] + [0, 0]
        # A college that the survey already names is more likely a neighbour than the same.
        sure = scores[0] >= _SURE and scores[0] - scores[1] >= _LEAD and nearest[0][0] not in taken
        rows.append(
            {
                "name": name,
                "share": involved.get(name, 0.0),
                "reason": reason,
                "suggestion": nearest[0][0] if sure else None,
                "candidates": "; ".join(candidate for candidate, _ in nearest),
                "detail": detail,
            }
        )
    table = pd.DataFrame(
        rows, columns=["name", "share", "reason", "suggestion", "candidates", "detail"]
    )
    table = table.sort_values(["share", "name"], ascending=[False, True], ignore_index=True)
    return table, share_at_stake(survey, names)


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
