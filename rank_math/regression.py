"""The logistic regression that Hu (2020) proposes in the Discussion, with random effects.

j is chosen over i with chance logistic(θ[j] - θ[i]), where θ = Xβ + u and u ~ Normal(0, τ²).
A pair's own chance is Beta about that, with α + β = κ.
"""

from collections.abc import Mapping

import numpy as np
from scipy import linalg
from scipy.linalg import lapack
from scipy.optimize import brentq, minimize_scalar
from scipy.sparse.linalg import LinearOperator, cg
from scipy.special import expit, gammaln

from rank_math.pairs import Pairs
from rank_math.threads import serial_blas
from rank_math.types import Floats, MethodError, Regression, Sparse

LEAST_VARIANCE, MOST_VARIANCE = 0.01, 1e4
MOST_KAPPA = 1_000.0
# κ takes its largest value if that is this close to the best log-likelihood.
FLAT = 0.01
# A covariate is collinear if the others leave less of its standard deviation than this.
COLLINEAR = 1e-6
_STEPS = 100
# A Newton step is cut to this many log units: far from the optimum it overshoots wildly.
_LONGEST_STEP = 3.0


@serial_blas()
def fit(pairs: Pairs, covariates: Mapping[str, Floats]) -> Regression:
    basis, to_coefficients = _design(covariates, pairs.n)
    strength, variance, root = _strengths(pairs, basis)
    spread = np.sum((to_coefficients @ root) ** 2 + variance * to_coefficients**2, axis=1)
    return Regression(
        covariates=tuple(covariates),
        estimate=to_coefficients @ strength,
        std_error=np.sqrt(spread),
        strength=strength,
        tau=float(np.sqrt(variance)),
        kappa=_kappa(pairs, strength),
    )


@serial_blas()
def errors(
    pairs: Pairs, covariates: Mapping[str, Floats], fitted: Regression
) -> tuple[Floats, Floats]:
    """How θ may be off: the upper triangular U for which UUᵀ = H⁻¹, its covariance; and H⁻¹Rθ / τ²,
    which is how far the prior has pulled it towards Xβ."""
    basis, variance = _design(covariates, pairs.n)[0], fitted.tau**2
    root = _root(_curvature(pairs, fitted.strength)[0], basis, variance)
    return root, root @ (_residual(basis, fitted.strength) @ root) / variance


def _design(covariates: Mapping[str, Floats], n: int) -> tuple[Floats, Floats]:
    """An orthonormal basis of X, and the rows of its pseudo-inverse without the intercept's."""
    if n < len(covariates) + 3:
        cure = "Use fewer covariates." if n >= 3 else "Use estimator=paper."
        raise MethodError(
            f"estimator=pooled needs three more ranked colleges than covariates; there are {n} "
            f"colleges and {len(covariates)} covariates. {cure}"
        )
    columns, units = [np.ones(n)], [1.0]
    for label, values in covariates.items():
        known = np.isfinite(values)
        if not known.any():
            raise MethodError(
                f"The covariate {label} is missing for every ranked college. Drop it."
            )
        if np.ptp(values[known]) <= 1e-12 * np.abs(values[known]).max():
            raise MethodError(
                f"The covariate {label} is constant: it is {values[known][0]:g} for every ranked "
                "college that has it, so it can explain nothing. Drop it."
            )
        centred = np.where(known, values - values[known].mean(), 0.0)
        units.append(float(centred.std()))
        columns.append(centred / units[-1])
    basis, triangle = np.linalg.qr(np.column_stack(columns))
    labels = list(covariates)
    for k in range(2, len(columns)):
        if abs(triangle[k, k]) < COLLINEAR * np.sqrt(n):
            weights = linalg.solve_triangular(triangle[:k, :k], triangle[:k, k])
            others = [labels[m - 1] for m in range(1, k) if abs(weights[m]) > 10 * COLLINEAR]
            raise MethodError(
                f"The covariate {labels[k - 1]} is collinear with {' and '.join(others)}: among "
                "the ranked colleges it follows from the rest exactly. Drop one of them."
            )
    return basis, (linalg.solve_triangular(triangle, basis.T) / np.array(units)[:, None])[1:]


def _strengths(pairs: Pairs, basis: Floats) -> tuple[Floats, float, Floats]:
    """θ, τ² and the root of H⁻¹, where τ² = (θᵀRθ + tr(H⁻¹R)) / (n - columns of X).

    The trace needs a dense inverse. So the equation is solved with the trace that H's diagonal
    suggests, times a correction, and only that correction is updated from the dense one.
    """
    n, freedom = pairs.n, pairs.n - basis.shape[1]
    strength, variance, correction = np.zeros(n), 1.0, freedom / n
    for _ in range(_STEPS):
        strength, variance = _settle(pairs, basis, strength, variance, correction)
        weights, diagonal = _curvature(pairs, strength)
        root = _root(weights, basis, variance)
        trace = np.einsum("ij,ij->", root, root) - np.sum((basis.T @ root) ** 2)
        guess = np.sum(1 / (diagonal + 1 / variance))
        if abs(trace - correction * guess) < 1e-7 * freedom * variance:
            return strength, variance, root
        correction = trace / guess
    raise _unsettled()


def _settle(
    pairs: Pairs, basis: Floats, strength: Floats, variance: float, correction: float
) -> tuple[Floats, float]:
    """θ and τ² for a given correction. The search for τ² starts from the given one."""
    found: dict[float, tuple[Floats, float]] = {}

    def excess(log_variance: float) -> float:
        if log_variance not in found:
            nearest = min(found, key=lambda tried: abs(tried - log_variance), default=None)
            start = strength if nearest is None else found[nearest][0]
            trial = float(np.exp(log_variance))
            theta, diagonal = _maximise(pairs, basis, start, trial)
            total = np.sum(_residual(basis, theta) ** 2)
            total += correction * np.sum(1 / (diagonal + 1 / trial))
            found[log_variance] = theta, np.log(total / (pairs.n - basis.shape[1]) / trial)
        return found[log_variance][1]

    lowest, highest = np.log(LEAST_VARIANCE), np.log(MOST_VARIANCE)
    near = float(np.log(variance))
    step = 1.2 * excess(near)
    while abs(excess(near)) > 1e-9:
        far = float(np.clip(near + step, lowest, highest))
        if excess(far) * excess(near) <= 0:
            near = float(brentq(excess, near, far, xtol=1e-8))
            break
        near, step = far, 2 * step
        if near == highest:
            raise _unsettled()
        if near == lowest:
            break
    excess(near)
    return found[near][0], float(np.exp(near))


def _maximise(
    pairs: Pairs, basis: Floats, strength: Floats, variance: float
) -> tuple[Floats, Floats]:
    """The θ of greatest penalised likelihood, by Newton's method; and the diagonal there."""
    met, longest = pairs.won + pairs.lost, _LONGEST_STEP
    previous = np.zeros(pairs.n)
    for _ in range(2 * _STEPS):
        chance = expit(pairs.lead(strength))
        surprise = pairs.matrix(pairs.won - met * chance)
        slope = surprise.sum(axis=0) - surprise.sum(axis=1) - _residual(basis, strength) / variance
        weights, diagonal = _curvature(pairs, strength, chance)
        step = _newton_step(weights, diagonal, basis, variance, slope - slope.mean())
        length = np.abs(step).max()
        if length < 1e-5:
            return strength + step, diagonal
        # A slope that points back along the last step shows that it overshot.
        if slope @ previous < 0 and length > longest / 2:
            longest /= 2
        previous = step * min(1.0, longest / length)
        strength = strength + previous
    raise _unsettled()


def _newton_step(
    weights: Sparse, diagonal: Floats, basis: Floats, variance: float, slope: Floats
) -> Floats:
    n, own = len(slope), diagonal + 1 / variance

    def bend(x: Floats) -> Floats:
        likelihood = diagonal * x - weights @ x - weights.T @ x
        return np.asarray(likelihood + _residual(basis, x) / variance + own * (own @ x) / own.sum())

    hessian = LinearOperator((n, n), matvec=bend, dtype=np.float64)
    inverse = LinearOperator((n, n), matvec=lambda x: x / own, dtype=np.float64)
    step = cg(hessian, slope, rtol=1e-4, M=inverse)[0]
    return np.asarray(step - step.mean())


def _curvature(
    pairs: Pairs, strength: Floats, chance: Floats | None = None
) -> tuple[Sparse, Floats]:
    """The likelihood's negative Hessian: minus its upper triangle, and its diagonal."""
    chance = expit(pairs.lead(strength)) if chance is None else chance
    weights = pairs.matrix((pairs.won + pairs.lost) * chance * (1 - chance))
    return weights, weights.sum(axis=0) + weights.sum(axis=1)


def _root(weights: Sparse, basis: Floats, variance: float) -> Floats:
    n = len(basis)
    hessian = weights.toarray(order="F")
    hessian += (basis @ (basis.T / variance)).T
    np.subtract(1 / n, hessian, out=hessian)  # 11ᵀ/n fixes the level
    hessian[np.diag_indices(n)] += weights.sum(axis=0) + weights.sum(axis=1) + 1 / variance
    factor, failed = lapack.dpotrf(hessian, overwrite_a=True)
    if failed:
        raise _unsettled()
    return np.asarray(lapack.dtrtri(factor, overwrite_c=True)[0])


def _residual(basis: Floats, x: Floats) -> Floats:
    return np.asarray(x - basis @ (basis.T @ x))


def _kappa(pairs: Pairs, strength: Floats) -> float:
    """The κ of greatest beta-binomial likelihood."""
    # That of a pair with a single student does not depend on κ.
    tells = (pairs.won + pairs.lost != 1) | (pairs.won * pairs.lost != 0)
    lead, won, lost = pairs.lead(strength)[tells], pairs.won[tells], pairs.lost[tells]
    counts = np.concatenate([won, lost])
    chances, counts = expit(np.concatenate([lead, -lead]))[counts > 0], counts[counts > 0]
    # Γ(x + 1) / Γ(x) is x, and most counts are 1.
    ones, chances, counts = np.sum(counts == 1), chances[counts != 1], counts[counts != 1]
    met, times = np.unique(won + lost, return_counts=True)

    def misfit(log_kappa: float) -> float:
        kappa = np.exp(log_kappa)
        sides = np.sum(gammaln(kappa * chances + counts) - gammaln(kappa * chances))
        return float(times @ (gammaln(kappa + met) - gammaln(kappa)) - sides - ones * log_kappa)

    top = np.log(MOST_KAPPA)
    best = minimize_scalar(misfit, bounds=(0, top), method="bounded", options={"xatol": 1e-5})
    return MOST_KAPPA if misfit(top) <= best.fun + FLAT else float(np.exp(best.x))


def _unsettled() -> MethodError:
    return MethodError(
        "The regression of estimator=pooled did not settle: the choices are too one-sided, or a "
        "covariate predicts them all. Use fewer covariates, or estimator=paper."
    )
