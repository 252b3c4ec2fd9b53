"""Data gathered around one alternative, such as the records of one admissions office.

Its rivals are then seen to lose mostly to it, so it draws their scores whatever it lost.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from footvote.core.notes import Note, listing, warning
from footvote.inputs import Inputs
from footvote.kinds import KINDS, Field
from footvote.kinds.reduction import Period, Reduction
from footvote.scoring.choices import Choices
from rank_math import support
from rank_math.types import Evidence, Floats, Mask

# A college's decliners are oversampled at this many times the median rate.
_OVERSAMPLED = 1.5
# Any further hubs are only listed.
_TOLD_IN_FULL = 3
# A share that prints as 100%.
_ALL = 0.995

Label = TypeVar("Label")


@dataclass(frozen=True)
class Hub:
    """`share` is of the observations in `part`: a source or a file, or None for all the data."""

    name: str
    share: float
    part: str | None = None


def hubs_of(evidence: Evidence, names: Sequence[str], part: str | None = None) -> list[Hub]:
    return [Hub(names[i], share, part) for i, share in support.hubs(evidence).items()]


def hubs_of_sources(inputs: Inputs, reduction: Reduction) -> list[Hub]:
    """For citations, trade and matrices. Games allow for who met whom, and ballots cover all."""
    kind = KINDS[inputs.preferences[0]]
    rows = inputs[kind.name]
    unbiased = reduction.evidence.stay_model in ("games", "ballots")
    if kind.reduce is None or unbiased or rows["source"].nunique() < 2:
        return []
    parts = {str(source): kind.reduce(own, Period()) for source, own in rows.groupby("source")}
    return [h for s, p in parts.items() for h in hubs_of(p.evidence, p.names, f"the source {s}")]


def hubs_of_surveys(
    inputs: Inputs, choices: Choices, evidence: Evidence, names: Sequence[str]
) -> tuple[Hub, ...]:
    """Of each source, and of each file: those given to `rank` together are all one source."""
    columns = ["snapshot", "source", "file"]
    files = pd.concat(inputs[k][columns].drop_duplicates("snapshot") for k in inputs.preferences)
    sources, labels = (dict(zip(files["snapshot"], files[c], strict=True)) for c in columns[1:])
    found = [
        hub
        for source, part in _parts(choices, sources)
        for hub in hubs_of(part.alone(), names, f"the source {source}")
    ]
    of_files = [
        (i, Hub(names[i], share, labels[snapshot]), part.declined.empty)
        for snapshot, part in _parts(choices, {snapshot: snapshot for snapshot in labels})
        for i, share in support.hubs(part.alone()).items()
    ]
    # A survey that comes as one file for each college favours none of them.
    if of_files and 2 * len({i for i, _, _ in of_files}) < len(names):
        # Counts may only correct one college's pairs, where students are always more students.
        dense = _oversampled(evidence)
        found += [hub for i, hub, counted in of_files if dense[i] or not counted]
    return tuple(found)


def _parts(choices: Choices, labels: Mapping[int, Label]) -> Iterator[tuple[Label, Choices]]:
    """The choices under each label of their snapshots; nothing if there is only one."""
    distinct = list(dict.fromkeys(labels.values()))
    if len(distinct) < 2:
        return
    codes = np.zeros(max(labels) + 1, np.int32)
    codes[list(labels)] = pd.Index(distinct).get_indexer(pd.Index(labels.values()))
    frames = (choices.counted, choices.declined)
    groups = [rows.groupby(codes[rows["snapshot"].to_numpy(int)]).indices for rows in frames]
    for code, label in enumerate(distinct):
        own = (rows.iloc[at.get(code, [])] for rows, at in zip(frames, groups, strict=True))
        yield label, Choices(choices.n, *own)


def _oversampled(evidence: Evidence) -> Mask:
    losses: Floats = evidence.observed().sum(axis=1)
    left = evidence.left
    rate = np.divide(losses, left, out=np.zeros(evidence.n), where=left > 0)
    return np.asarray(rate > _OVERSAMPLED * np.median(rate[rate > 0]) if rate.any() else rate > 0)


def hub_notes(hubs: Sequence[Hub], field: Field) -> list[Note]:
    texts = [_warning(hub, field) for hub in hubs[:_TOLD_IN_FULL]]
    if rest := [hub.name for hub in hubs[_TOLD_IN_FULL:]]:
        texts.append(f"The same holds for {len(rest):,} more, also flagged hub: {listing(rest)}.")
    return [warning(text, "hub") for text in texts]


def _warning(hub: Hub, field: Field) -> str:
    where = f"{hub.share:.0%} of the {field.observation}s" + f" in {hub.part}" * bool(hub.part)
    if field.name == "games":
        harm = (
            f"{hub.name} is in {where}, so the others are compared mostly through it, and no score "
            "can be trusted further than that."
        )
    else:
        harm = (
            f"The score of {hub.name} cannot be trusted: it is in {where}. Data gathered around "
            f"one {field.one} lifts its score, whatever it lost, and distorts its rivals'."
        )
        # A giant on a short list looks the same, and only the user knows how the data was gathered.
        if hub.share < _ALL and not hub.part:
            harm += " (If all were covered alike, and it is just that big, the score stands.)"
    return (
        f"{harm} Go by its record against each rival (`footvote explain`), and by the "
        "Bradley-Terry order (`footvote compare`, or `footvote rank --show baselines`)."
    )
