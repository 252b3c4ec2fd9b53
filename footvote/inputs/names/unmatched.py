"""The names in the preference data that reach no admissions record, and what they cost."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from footvote.core.name_key import name_key
from footvote.core.notes import Note, listing, plural, warning
from footvote.inputs import Inputs
from footvote.inputs.names.suggest import Suggester
from footvote.inputs.students import student_numbers

LARGE_SHARE = 0.05
# More than any similarity: the directory itself names the candidate.
CERTAIN = 101.0
# Beyond this many, finding candidates is left to `footvote names`.
_MOST_SUGGESTED = 300


def choices(inputs: Inputs) -> pd.DataFrame:
    """The survey as rows of a, b and count: how many students chose between the two."""
    matchups, counts, offers = inputs["matchups"], inputs["counts"], inputs["offers"]
    parts = [
        (matchups["college_a"], matchups["college_b"], matchups["chose_a"] + matchups["chose_b"]),
        (counts["declined"], counts["chosen"], counts["count"]),
        _students_choices(offers),
    ]
    return pd.concat([pd.DataFrame({"a": a, "b": b, "count": n}) for a, b, n in parts])


def _students_choices(offers: pd.DataFrame) -> tuple[Any, Any, Any]:
    """Declined, chosen and how many, once for each pair."""
    (student,), took = student_numbers(offers), offers["enrolled"].to_numpy(bool)
    college, names = pd.factorize(offers["college"])
    choice = np.full(len(offers), -1)
    choice[student[took]] = college[took]
    declined = ~took & (choice[student] >= 0)
    pairs, count = np.unique(
        college[declined] * len(names) + choice[student[declined]], return_counts=True
    )
    return names[pairs // len(names)], names[pairs % len(names)], count.astype(float)


def share_at_stake(survey: pd.DataFrame, names: Collection[str]) -> float:
    touched = survey["a"].isin(names) | survey["b"].isin(names)
    total = survey["count"].sum()
    return float(survey["count"][touched].sum() / total) if total else 0.0


def unmatched_names(inputs: Inputs) -> list[str]:
    known = inputs["admissions"]["college"]
    if known.empty or inputs.field.name != "colleges":
        return []
    return sorted(set(inputs["names"]["name"]) - set(known))


def describe_unmatched(inputs: Inputs, names: list[str]) -> dict[str, tuple[str, str]]:
    """The reason and detail of each, for `unranked`."""
    if inputs["admissions"].empty:
        return dict.fromkeys(names, ("no_admissions", "No decided student had an offer from it."))
    finder = Finder(inputs, names, suggest=len(names) <= _MOST_SUGGESTED)
    findings = {name: finder.look_up(name) for name in names}
    return {name: (found.reason, found.detail) for name, found in findings.items()}


def loss_notes(inputs: Inputs, names: list[str]) -> list[Note]:
    if not names:
        return []
    matches, survey = inputs["names"], choices(inputs)
    blank = set(matches["name"][matches["detail"].notna() & (matches["matched_by"] != "ambiguous")])
    notes = []
    if unreported := [name for name in names if name in blank]:
        share = share_at_stake(survey, unreported)
        text = (
            f"{share:.1%} of the survey is lost with {plural(len(unreported), 'college')} whose "
            f"admissions figures are not reported: {listing(unreported)}. Fill them in."
        )
        notes.append(warning(text) if share >= LARGE_SHARE else Note(text))
    if not (names := [name for name in names if name not in blank]):
        return notes
    share = share_at_stake(survey, names)
    text = (
        f"{share:.1%} of the survey is lost with {plural(len(names), 'name')} that the admissions "
        "data does not match. `footvote names` lists candidates and drafts an aliases file."
    )
    admissions = inputs["admissions"]
    if inputs["directory"].empty and admissions["college"].eq(admissions["id"]).any():
        text += " The admissions data has ids and no names: add the IPEDS directory (HD) file."
    return [*notes, warning(text) if share >= LARGE_SHARE else Note(text)]


@dataclass(frozen=True)
class Finding:
    """Why a name has no admissions record. `nearest` has candidates with their similarity."""

    reason: str
    detail: str
    nearest: Sequence[tuple[str, float]] = ()


class Finder:
    """Looks into the unmatched `names`."""

    def __init__(self, inputs: Inputs, names: Collection[str], suggest: bool = True) -> None:
        self._matches = inputs["names"].drop_duplicates("name").set_index("name")
        self._admissions = inputs["admissions"].iloc[: None if suggest else 0]
        self._directory = inputs["directory"].set_index("id")
        self._names = names

    @cached_property
    def _suggester(self) -> Suggester:
        rows = self._admissions.set_index("college")
        others = rows["id"].map(self._directory["other_names"]).dropna()
        other_names = {str(college): names.split("|") for college, names in others.items()}
        return Suggester(rows.index, other_names, dict(rows["admitted"]), self._names)

    def look_up(self, name: str) -> Finding:
        match = self._matches.loc[name]
        if match["matched_by"] == "ambiguous":
            detail = (
                f"Different colleges have this name: {match['detail']}. Give its id in the "
                "preference file or in an aliases file."
            )
            return Finding("ambiguous_name", detail)
        if isinstance(match["detail"], str):
            return Finding("no_admissions", str(match["detail"]))
        if isinstance(match["id"], str):
            return self._listed(str(match["id"]))
        nearest = [c for c in self._suggester.nearest(name) if name_key(c[0]) != name_key(name)]
        detail = "No admissions record has this name."
        if match["matched_by"] == "alias":
            detail = "An alias points to this name, but no admissions record has it."
        if nearest:
            detail += f" Nearest: {'; '.join(found for found, _ in nearest)}."
        return Finding("no_admissions", detail, nearest)

    def _listed(self, id_: str) -> Finding:
        detail = f"The directory lists it as {id_}, but it has no admissions figures."
        new_id = self._directory["new_id"].get(id_)
        successors = self._admissions["college"][self._admissions["id"] == new_id]
        if successors.empty:
            return Finding("no_admissions", detail)
        detail += f" It merged into {successors.iloc[0]}: an alias can rank the two as one."
        return Finding("no_admissions", detail, [(successors.iloc[0], CERTAIN)])
