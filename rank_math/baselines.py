"""Other ways to rank from the same evidence, for a second opinion."""

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack
from scipy.sparse.linalg import LinearOperator, cg

from rank_math.types import Evidence, Floats, MethodError, Sparse

DAMPING = 0.85
_NEWTON_STEPS = 100
_SETTLED = 1e-7
# A Newton step is cut to this many log units: far from the optimum it overshoots wildly.
_LONGEST_STEP = 5.0


def pagerank(evidence: Evidence) -> Floats:
    """PageRank on the raw counts: a loss links to the winner, and the unbeaten link to all."""
    counts, n = evidence.observed(), evidence.n
    losses: Floats = counts.sum(axis=1)
    links = csr_array((diags_array(1 / np.where(losses > 0, losses, 1)) @ counts).T)
    scores = np.full(n, 1 / n)
    # Each step shrinks the error by the damping at least, so this many reach rounding.
    for _ in range(220):
        previous, scores = scores, DAMPING * (links @ scores)
        scores += (1 - scores.sum()) / n
        if np.abs(scores / previous - 1).max() < 1e-13:
            break
    return scores


def bradley_terry(evidence: Evidence) -> Floats:
    """Maximum-likelihood log strengths, centred on 0, by Newton's method.

    A student is one choice among all their offers: the conditional logit of Avery, Glickman,
    Hoxby and Metrick. Unbeaten groups keep their half loss, without which there is no maximum.
    """
    sets, weight, wins = _choices(evidence)
    n, strength = evidence.n, np.zeros(evidence.n)

    def fit(log: Floats) -> float:
        return float(wins @ log - weight @ np.log(sets @ np.exp(log)))

    with np.errstate(all="ignore"):
        best = fit(strength)
        for _ in range(_NEWTON_STEPS):
            step, solved = _newton_step(sets, weight, wins, np.exp(strength))
            length = np.abs(step).max()
            if solved and length < _SETTLED:
                return strength + step
            if not np.isfinite(length):
                break
            step *= min(1.0, _LONGEST_STEP / length)
            for _ in range(30):
                if (tried := fit(strength + step)) >= best - 1e-11 * abs(best):
                    break
                step /= 2
            strength, best = strength + step, tried
    raise MethodError(f"the fit to {n:,} alternatives did not settle in {_NEWTON_STEPS} steps")


def _newton_step(sets: Sparse, weight: Floats, wins: Floats, power: Floats) -> tuple[Floats, bool]:
    n, totals = len(power), np.asarray(sets @ power)
    expected, curved = power * (sets.T @ (weight / totals)), weight / totals**2
    diagonal = np.maximum(expected - power**2 * (sets.T @ curved), 1e-12 * expected)
    # In these units a rarely seen alternative weighs as much as any, and the flat direction
    # (adding a constant to every log strength) can be given a curvature of 1.
    unit = diagonal**-0.5
    flat = np.sqrt(diagonal / diagonal.sum())

    def curvature(v: Floats) -> Floats:
        x = unit * v
        bent = expected * x - power * (sets.T @ (curved * (sets @ (power * x))))
        return np.asarray(unit * bent + flat * (flat @ v))

    hessian = LinearOperator((n, n), matvec=curvature, dtype=np.float64)
    found, failed = cg(hessian, unit * (wins - expected), rtol=1e-2, maxiter=500)
    step = unit * found
    return step - step.mean(), not failed


def _choices(evidence: Evidence) -> tuple[Sparse, Floats, Floats]:
    """Who was on offer in each kind of choice, how often it was made, and everyone's wins."""
    n, records = evidence.n, evidence.records
    if evidence.stay_model not in ("binomial", "surveyed"):
        records = None
    pairs = evidence.observed() if records is None else evidence.counts
    if evidence.backflow is not None:
        pairs = pairs + evidence.backflow
    wins: Floats = pairs.sum(axis=0)
    met = (pairs + pairs.T).tocoo()
    once = met.row < met.col
    members, weight = np.column_stack([met.row[once], met.col[once]]).ravel(), met.data[once]
    starts = np.arange(0, len(members) + 1, 2)
    sets = csr_array((np.ones(len(members)), members, starts), shape=(len(weight), n))
    if records is None:
        return sets, weight, wins

    chosen = np.full(len(records.copies), -1)
    chosen[records.record] = records.target
    survey_weight = np.zeros(len(chosen))
    survey_weight[records.record] = records.amount
    students = np.flatnonzero(chosen >= 0)
    row, column = np.append(records.record, students), np.append(records.source, chosen[students])
    offers = csr_array((np.ones(len(row)), (row, column)), shape=(len(chosen), n))[students]
    copies = (records.copies * survey_weight)[students]
    wins = wins + np.bincount(chosen[students], copies, n)
    return csr_array(vstack([sets, offers])), np.append(weight, copies), wins
