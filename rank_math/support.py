"""What each score rests on: how many observations, and how evenly they are spread."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rank_math.types import Chain, Evidence, Floats, Ints, Mask, Records, Sparse

# Fewer observations than this cannot carry an interval.
THIN = 10
# With fewer effective wins than this, a score hangs on a few choices.
FRAGILE = 10
# A hub is in this share of the observations, among at least this many alternatives.
HUB_SHARE, HUB_FROM = 0.8, 4
# Sums of fractions may fall this far short of the whole number that they stand for.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Carriers:
    """Cells of N, by winner and then heaviest first.

    `count` is how often `loser` lost to `winner`, and 0 for an assumed half loss. `share` is the
    cell's part of all that flows to `winner`.
    """

    winner: Ints
    loser: Ints
    count: Floats
    share: Floats


def observations(evidence: Evidence) -> Floats:
    """Each alternative's wins plus losses. A ballot is one win or one loss for every candidate."""
    if evidence.stay_model == "ballots":
        return evidence.stayed + evidence.left
    counts = evidence.observed()
    leaked = 0.0 if evidence.leaked is None else evidence.leaked
    return np.asarray(counts.sum(axis=0) + counts.sum(axis=1) + leaked)


def fewer_than(values: Floats, least: float) -> Mask:
    """Thirty thirds of a game are not fewer than ten, whatever rounding says. Nor is NaN."""
    return np.asarray(values < least * (1 - _ROUNDING))


def thin(evidence: Evidence) -> Mask:
    """Who has too few observations for an interval to be trusted."""
    if evidence.stay_model == "exact":
        return np.zeros(evidence.n, dtype=bool)
    if evidence.stay_model not in ("games", "ballots"):
        return fewer_than(np.minimum(evidence.observed().sum(axis=0), evidence.left), THIN)
    seen = observations(evidence)
    if evidence.stay_model == "games" and (records := evidence.records) is not None:
        # However much a game weighs, it was observed once.
        counted = _taking_part(records, records.copies, evidence.n)
        weighted = _taking_part(records, _weights(records, np.add), evidence.n)
        seen = seen - np.maximum(weighted - counted, 0)
    return fewer_than(seen, THIN)


def effective_wins(evidence: Evidence, chain: Chain, scores: Floats) -> Floats:
    """How many wins of equal worth would carry each score as well as its own do (Kish 1965).

    `chain` and `scores` are the paper's estimator's. Data that is not a sample gives NaN.
    """
    if evidence.stay_model == "exact":
        return np.full(evidence.n, np.nan)
    worth = _worth(evidence, chain, scores)
    if evidence.stay_model != "ballots" or (r := evidence.records) is None:
        return np.asarray(1 / worth.power(2).multiply(_squares(evidence)).sum(axis=0))
    # A ballot is one observation, however many candidates it passes over.
    rest: Floats = worth.power(2).multiply(_with_backflow(evidence.counts, evidence)).sum(axis=0)
    return np.asarray(1 / (r.copies @ _by_record(r, worth).power(2) + rest))


def heaviest_record(evidence: Evidence, chain: Chain, scores: Floats) -> Floats:
    """The largest share of each alternative's inflow that one student, game or ballot brings."""
    if evidence.records is None:
        return np.zeros(evidence.n)
    shares = _by_record(evidence.records, _worth(evidence, chain, scores))
    return np.asarray(shares.max(axis=0).toarray())


def heaviest_count(evidence: Evidence, chain: Chain, scores: Floats) -> Floats:
    """The same for one of the choices that came as counts, whose students are not known."""
    counted = csr_array(_worth(evidence, chain, scores).multiply(evidence.counts > 0))
    return np.asarray(counted.max(axis=0).toarray())


def carriers(evidence: Evidence, chain: Chain, scores: Floats, most: int = 3) -> Carriers:
    """For each alternative, the `most` cells that do most to lower its effective wins."""
    worth = _worth(evidence, chain, scores)
    cells = csr_array(worth.power(2).multiply(_squares(evidence))).tocoo()
    order = np.lexsort((cells.row, -cells.data, cells.col))
    loser, winner = cells.row[order].astype(np.int64), cells.col[order].astype(np.int64)
    first = np.arange(len(winner)) - winner.searchsorted(winner) < most
    loser, winner = loser[first], winner[first]
    observed = evidence.observed()
    share = worth.multiply(evidence.with_backflow())
    return Carriers(winner, loser, observed[loser, winner], csr_array(share)[loser, winner])


def hubs(evidence: Evidence) -> dict[int, float]:
    """Those around whom the data was gathered, each with their share of the observations.

    An observation is a choice, a game or a citation; among offers it is also a student. Every
    ballot concerns every candidate, so ballots have no hub.
    """
    counts = evidence.observed()
    involved: Floats = counts.sum(axis=0) + counts.sum(axis=1)
    if evidence.stay_model == "ballots" or np.count_nonzero(involved) < HUB_FROM:
        return {}
    share = involved / counts.sum()
    if evidence.stay_model != "games" and evidence.records is not None:
        share = np.maximum(share, _standing_out(evidence.counts, evidence.records))
    return {int(i): float(share[i]) for i in np.flatnonzero(~fewer_than(share, HUB_SHARE))}


def _standing_out(counts: Sparse, students: Records) -> Floats:
    """The share of the students who hold each college's offer, where that sets it apart.

    One college's admits also choose among its rivals, so its share of the choices can be low. But
    on a short list most students hold most offers, and no college is the centre: so the students
    who lack its offer must be under a fifth as many as those who lack any other's.
    """
    weights = _weights(students, np.maximum)
    held = _taking_part(students, weights, counts.shape[0])
    share = (held + counts.sum(axis=0) + counts.sum(axis=1)) / (weights.sum() + counts.sum())
    runner_up = np.partition(share, -2)[-2]
    return np.where(1 - share < (1 - HUB_SHARE) * (1 - runner_up) - _ROUNDING, share, 0.0)


def _weights(records: Records, combine: np.ufunc) -> Floats:
    """Each record's weight with its copies: a game's entries add up to it, a student's equal it."""
    weights = np.zeros(len(records.copies))
    combine.at(weights, records.record, records.amount)
    return weights * records.copies


def _taking_part(records: Records, weights: Floats, n: int) -> Floats:
    """The total weight of the records that name each alternative, on either side."""
    ends = (np.tile(records.record, 2), np.concatenate([records.source, records.target]))
    named = csr_array((np.ones(len(ends[0]), bool), ends), shape=(len(weights), n))
    return np.asarray(weights @ named)


def _worth(evidence: Evidence, chain: Chain, scores: Floats) -> Sparse:
    """The share of its winner's inflow that one unit of each cell of N brings."""
    out = scores * chain.leave * (1.0 if chain.kept is None else chain.kept)
    flows = csr_array(chain.flow.multiply(out[:, None]))
    flows.data /= flows.sum(axis=0)[flows.indices]
    totals = evidence.with_backflow()
    return csr_array(flows.multiply(totals.power(-1)))


def _by_record(r: Records, worth: Sparse) -> Sparse:
    """A row for each record: the share of each winner's inflow that one copy of it brings."""
    parts = r.amount * worth[r.source, r.target]
    return csr_array((parts, (r.record, r.target)), shape=(len(r.copies), worth.shape[1]))


def _squares(evidence: Evidence) -> Sparse:
    """For each cell, the sum of the squared amounts of its observations."""
    squares = _with_backflow(evidence.counts, evidence)
    if (r := evidence.records) is None:
        return squares
    each = r.amount**2 * r.copies[r.record]
    return squares + csr_array((each, (r.source, r.target)), shape=squares.shape)


def _with_backflow(cells: Sparse, evidence: Evidence) -> Sparse:
    return cells if evidence.backflow is None else cells + evidence.backflow
