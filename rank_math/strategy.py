"""What moves a score: Hu's Theorems 4 and 5, all from one matrix inverse."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, diags_array

from rank_math.solve import solve
from rank_math.types import DENSE_LIMIT, Chain, Floats, Ints, MethodError, Sparse

# Up to this many alternatives every pair is listed; beyond, each one's extremes.
ALL_PAIRS = 300
EXTREMES = 25
# An elasticity this small is rounding noise around zero, and makes nobody a partner.
NOISE = 1e-12
# The inverse loses about as many digits as its largest entry has.
_LARGEST_RESPONSE = 1e9


@dataclass(frozen=True)
class Pairs:
    """Elasticities to P[source, target]; NaN where the target is the source's only outflow."""

    source: Ints
    target: Ints
    source_elasticity: Floats
    target_elasticity: Floats


@dataclass(frozen=True)
class Response:
    """`effect[k]` is the relative change in every score per relative rise in k's inflow.

    It is Z = (βI - P + 1π)⁻¹ rescaled, so that a tiny score's elasticity is as accurate as a
    large one's, and projected so that the scores keep their sum, which also covers a leak.
    """

    chain: Chain
    scores: Floats
    inflow: Floats
    effect: Floats

    def to_stay(self, j: int) -> Floats:
        """Every score's elasticity to stay[j]."""
        chain, everyone = self.chain, np.arange(len(self.scores))
        gained = self.scores[j] / self.inflow[j] * self.effect[j]
        return np.asarray(chain.stay[j] * (gained - self._to_outflow(j, everyone) / chain.leave[j]))

    def to_flow(self, j: int, i: int) -> Floats:
        """Every score's elasticity to P[j,i], when the rest of j's outflow makes room."""
        return self._to_flow(j, i, self.chain.flow[j, i], np.arange(len(self.scores)))

    def pairs(self) -> Pairs:
        """Every pair with a positive P, or on a long list each source's best and worst."""
        flow, n = self.chain.flow, len(self.scores)
        rows = []
        for j in range(n):
            cells = slice(flow.indptr[j], flow.indptr[j + 1])
            targets, shares = flow.indices[cells].astype(np.int64), flow.data[cells]
            own = self._to_flow(j, targets, shares, j)
            if n > ALL_PAIRS:
                keep = _extremes(own)
                targets, shares, own = targets[keep], shares[keep], own[keep]
            theirs = self._to_flow(j, targets, shares, targets)
            rows.append((np.full(len(own), j), targets, own, theirs))
        return Pairs(*(np.concatenate(column) for column in zip(*rows, strict=True)))

    def _to_outflow(self, j: int, k: int | Ints) -> Floats:
        """The effect on k of more flow to all of j's targets: PZ = βZ - I + 1π spares a product."""
        return np.asarray(self.effect[j, k] - (k == j) + self.scores[j])

    def _to_flow(self, j: int, i: int | Ints, share: float | Floats, k: int | Ints) -> Floats:
        kept = 1.0 if self.chain.kept is None else self.chain.kept[j]
        sent = self.scores[j] * self.chain.leave[j] * kept
        gain = sent / self.inflow[i] * self.effect[i, k] - self._to_outflow(j, k)
        return np.asarray(gain * share / np.where(share < 1 - 1e-9, 1 - share, np.nan))


def respond(chain: Chain, scores: Floats) -> Response:
    n = len(scores)
    if n > DENSE_LIMIT:
        raise MethodError(
            f"that needs a dense matrix, which is built for at most {DENSE_LIMIT:,} alternatives"
        )
    flows = authority(chain, scores)
    inflow: Floats = flows.sum(axis=0)
    matrix = (flows @ diags_array(-1 / inflow)).toarray()
    matrix[np.diag_indices(n)] += 1
    # A change in β acts on each score in proportion to this; without a leak β cannot change.
    drift = scores / inflow if chain.kept is not None else np.ones(1)
    matrix += scores[:, None] * (drift / drift.max())
    try:
        effect = np.linalg.inv(matrix)
    except np.linalg.LinAlgError:
        effect = np.full((n, n), np.nan)
    if not max(effect.max(), -effect.min()) < _LARGEST_RESPONSE:
        raise MethodError("some groups are so barely linked that rounding would swamp the result")
    effect -= (effect @ scores)[:, None]
    return Response(chain, scores, inflow, np.asarray(effect, dtype=np.float64))


def authority(chain: Chain, scores: Floats) -> Sparse:
    """π[k] P[k,i] off the diagonal: what i draws from k."""
    sent = scores * chain.leave * (1.0 if chain.kept is None else chain.kept)
    return csr_array(diags_array(sent) @ chain.flow)


def stay_elasticities(
    chain: Chain, scores: Floats, response: Response | None = None
) -> tuple[Floats, Floats]:
    """Theorem 4: to each one's stay, the elasticity of its own score, and of the others' total.

    Without a leak every other score has that same elasticity, and no inverse is needed.
    """
    if chain.kept is None:
        odds = chain.stay / chain.leave
        return _others(scores) * odds, -scores * odds
    response = response or respond(chain, scores)
    own = np.array([response.to_stay(j)[j] for j in range(len(scores))])
    return own, -scores * own / _others(scores)


def leave_to_draw_level(chain: Chain, scores: Floats, i: int, j: int) -> float:
    """The 1 - stay at which i's score equals j's. Above 1 if i leads even with a stay of 0."""
    exact = float(chain.leave[i] * scores[i] / scores[j])
    if chain.kept is None:
        return exact
    from scipy.optimize import brentq

    def lead(log_leave: float) -> float:
        leave = chain.leave.copy()
        leave[i] = np.exp(log_leave)
        moved = solve(replace(chain, stay=1 - leave, leave=leave)).scores
        return float(np.log(moved[i] / moved[j]))

    if lead(0.0) > 0:
        return np.inf
    # As its stay nears 1, i takes all the score, so this ends.
    low = min(np.log(exact), 0.0) - 1
    while lead(low) < 0:
        low -= 5
    return float(np.exp(brentq(lead, low, 0.0, xtol=1e-12)))


def influence(chain: Chain, scores: Floats, i: int, steps: int) -> tuple[Floats, Floats]:
    """Over `steps` of Pᵐ: the shares of i's score by origin, and of i's own authority by end."""
    matrix = chain.matrix()
    backward = forward = (np.arange(len(scores)) == i).astype(np.float64)
    for _ in range(steps):
        backward, forward = matrix @ backward, matrix.T @ forward
        backward, forward = backward / (scores @ backward), forward / forward.sum()
    return scores * backward, forward


def second_eigenvalue(chain: Chain) -> float | None:
    """The second largest modulus among P's eigenvalues; None if it cannot be found cheaply."""
    matrix, n = chain.matrix(), len(chain.stay)
    if n > ALL_PAIRS:
        from scipy.sparse.linalg import ArpackError, eigs

        start, patience = np.random.default_rng(0).random(n), min(60, 5 + 1_000_000 // n)
        try:
            found = eigs(matrix, 3, v0=start, ncv=40, maxiter=patience, tol=1e-7)[0]
            return float(np.sort(np.abs(found))[-2])
        except ArpackError:
            if n > 4 * ALL_PAIRS:
                return None
    return float(np.sort(np.abs(np.linalg.eigvals(matrix.toarray())))[-2])


def _others(scores: Floats) -> Floats:
    """1 - π, which for the leader can be too small to get by subtraction."""
    others, leader = 1 - scores, scores.argmax()
    others[leader] = np.delete(scores, leader).sum()
    return others


def _extremes(own: Floats) -> Ints:
    """Where the best partners and the worst competitors are."""
    partners, rivals = np.flatnonzero(own > NOISE), np.flatnonzero(own <= NOISE)
    if len(partners) > EXTREMES:
        partners = partners[np.argpartition(-own[partners], EXTREMES)[:EXTREMES]]
    if len(rivals) > EXTREMES:
        rivals = rivals[np.argpartition(own[rivals], EXTREMES)[:EXTREMES]]
    return np.sort(np.concatenate([partners, rivals]))
