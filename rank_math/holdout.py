"""How well a way of ranking predicts choices that it was not shown."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from rank_math.connect import Unrankable, select
from rank_math.ranks import ranks
from rank_math.types import Evidence, Floats, Ints, MethodError, Respondents, Sparse

FOLDS = 5


def accuracy(
    evidence: Evidence, fit: Callable[[Evidence, Ints], Mapping[str, Floats]], seed: int
) -> tuple[dict[str, float], float]:
    """Each method's share of held-out choices that went to the one it put higher; and how many.

    `fit` gets the evidence about those whom a fold can rank, and their indices. Every method is
    judged on the choices among them; a tie or a NaN score counts as half right.
    """
    if evidence.stay_model == "exact":
        raise MethodError("these figures are not a sample of choices")
    right: dict[str, list[float]] = {}
    judged = []
    for shown, hidden in folds(evidence, np.random.default_rng(seed)):
        try:
            chosen = select(shown, (shown.size is None) | (shown.stayed > 0), leak=_leaks(shown))
        except Unrankable:
            continue
        cells = hidden[chosen.ranked][:, chosen.ranked].tocoo()
        judged.append(float(cells.data.sum()))
        for method, scores in fit(chosen.evidence, chosen.ranked).items():
            place = np.where(np.isnan(scores), np.nan, ranks(scores))
            lead = np.nan_to_num(np.sign(place[cells.row] - place[cells.col]))
            right.setdefault(method, []).append(float(cells.data @ (lead + 1) / 2))
    if not sum(judged) > 0:
        raise MethodError("there are too few choices to hold some out")
    shares = {m: sum(hits) / sum(judged) for m, hits in right.items() if len(hits) == len(judged)}
    return shares, sum(judged)


def folds(evidence: Evidence, random: np.random.Generator) -> Iterator[tuple[Evidence, Sparse]]:
    """The evidence without each fold, and that fold's counts. A record is held out whole."""
    records = evidence.records
    cells = _deal(evidence.counts.data, random)
    copies = _deal(np.empty(0) if records is None else records.copies, random)

    def part(which: Ints) -> Evidence:
        counts = evidence.counts.copy()
        counts.data = cells[:, which].sum(axis=1)
        counts.eliminate_zeros()
        kept = records and replace(records, copies=copies[:, which].sum(axis=1))
        return replace(evidence, counts=counts, records=kept, backflow=None)

    for fold in range(FOLDS):
        shown = part(np.delete(np.arange(FOLDS), fold))
        yield _recount(shown, evidence), part(np.array([fold])).observed()


def _leaks(evidence: Evidence) -> bool:
    return evidence.leaked is not None


def _deal(counts: Floats, random: np.random.Generator) -> Floats:
    """Each observation to a random fold; what is left of a fractional count goes as one."""
    whole = np.floor(counts)
    dealt = random.multinomial(whole.astype(np.int64), np.full(FOLDS, 1 / FOLDS)).astype(float)
    dealt[np.arange(len(counts)), random.integers(FOLDS, size=len(counts))] += counts - whole
    return dealt


def _recount(shown: Evidence, whole: Evidence) -> Evidence:
    """A stay or a size that was counted from the records must not know the hidden ones."""
    share = 1 - 1 / FOLDS
    shown = replace(shown, leaked=None if whole.leaked is None else whole.leaked * share)
    if (asked := whole.respondents) is not None:
        total, squares = (
            _enrolled(shown, power) + share * np.maximum(everyone - _enrolled(whole, power), 0)
            for power, everyone in ((1, asked.total), (2, asked.squares))
        )
        shown = replace(shown, respondents=Respondents(total, squares))
    if whole.stay_model not in ("surveyed", "ballots"):
        return shown
    elsewhere = np.maximum(whole.left - whole.observed().sum(axis=1), 0)
    left = shown.observed().sum(axis=1) + share * elsewhere
    if whole.stay_model == "ballots":
        ballots = max(share * (whole.stayed + whole.left).max(), left.max())
        return replace(shown, stayed=ballots - left, left=left)
    stayed = _enrolled(shown) + share * np.maximum(whole.stayed - _enrolled(whole), 0)
    return replace(shown, stayed=stayed, left=left, size=None if whole.size is None else stayed)


def _enrolled(evidence: Evidence, power: int = 1) -> Floats:
    """The recorded students who enrolled at each college: the sum of a power of their weights."""
    if (records := evidence.records) is None:
        return np.zeros(evidence.n)
    students, first = np.unique(records.record, return_index=True)
    weights = records.copies[students] * records.amount[first] ** power
    return np.bincount(records.target[first], weights, evidence.n).astype(float)
