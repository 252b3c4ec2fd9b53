"""Which draws to make, and making them.

Draws come in batches of a fixed width, each seeded by its own number. So a draw's bits do not
depend on the thread, chunk or worker that its batch ran on.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from rank_math.choices import Intervals
from rank_math.draws.analytic import WIDTH, Gaussian, linearize
from rank_math.draws.plain import STACK_LIMIT, Plain
from rank_math.draws.sample import LANES, Columns, Sample, Strategy, lay_out
from rank_math.draws.widen import support
from rank_math.threads import cores, serial_blas
from rank_math.types import Chain, Evidence, Floats, MethodError, Solution

# Below this many random numbers and products, the twin is done before Numba would have loaded.
TINY_JOB = 1e7
# By default, no more threads start than fit their batches in this many bytes (but two always do).
THREAD_BYTES = 1 << 30


class Worker(Protocol):
    """One thread's buffers."""

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        """One batch of draws, and how many of them the solver could not vouch for."""


@dataclass(frozen=True)
class Plan:
    """All that a worker needs to make any of the draws."""

    method: Intervals
    draws: int
    seed: int
    scores: Floats
    support: Floats  # see `widen`; infinite where nothing is to be widened
    model: Sample | Gaussian
    width: int  # draws in a batch
    strategy: Strategy | None = None  # the plain twin needs none

    @property
    def deviation(self) -> Floats | None:
        """The standard deviation of each log score, where it is known without drawing."""
        return self.model.deviation if isinstance(self.model, Gaussian) else None


@dataclass(frozen=True)
class Draws:
    """Draws from number `start` on: a row for each alternative and a column for each draw."""

    start: int
    log_scores: NDArray[np.float32]
    doubtful: int = 0

    @property
    def stop(self) -> int:
        return self.start + int(self.log_scores.shape[1])


@serial_blas()
def prepare(
    evidence: Evidence,
    chain: Chain,
    solution: Solution,
    method: Intervals,
    draws: int,
    seed: int,
    *,
    tuned: bool | None = None,
) -> Plan:
    """`tuned` forces the Numba path or its plain twin. By default only tiny jobs take the twin."""
    _check(evidence, method, draws, seed)
    sample = lay_out(evidence, chain, beta=method == "beta")
    scores = solution.scores
    # The paper's algorithm is kept as printed.
    held = np.full((sample.n, 2), np.inf) if method == "beta" else support(sample, chain, scores)
    plan = partial(Plan, method, draws, seed, scores, held)
    if method == "analytic":
        return plan(linearize(sample, chain, solution), WIDTH)
    work = len(sample.source) + len(sample.shared.cell) + sample.n**3 / 10
    if tuned is None:
        tuned = work * draws > TINY_JOB or sample.n > STACK_LIMIT or sample.leaked is not None
    if tuned:
        from rank_math.draws.strategy import choose

        if (strategy := choose(sample, chain, scores)) is not None:
            return plan(sample, LANES, strategy)
    return plan(sample, int(np.clip(1e6 / work, 4, 500)))


def _check(evidence: Evidence, method: Intervals, draws: int, seed: int) -> None:
    if method not in ("bootstrap", "beta", "analytic"):
        raise MethodError(f"intervals={method} makes no draws. Use bootstrap, beta or analytic.")
    if evidence.stay_model == "exact":
        raise MethodError(
            f"intervals={method} does not apply: this data is not a sample. Use intervals=none."
        )
    if method == "beta" and evidence.stay_model in ("games", "ballots"):
        raise MethodError(
            f"intervals=beta does not apply to {evidence.stay_model}: it draws the shares of "
            "surveyed pairs. Use intervals=bootstrap or intervals=analytic."
        )
    if draws < 1 or seed < 0:
        raise MethodError(f"Draws start at 1 and seeds at 0; got draws={draws} and seed={seed}.")


def chunks(plan: Plan, parts: int) -> list[tuple[int, int]]:
    """At most `parts` ranges of nearly equal length that cover the draws and split no batch."""
    batches = -(-plan.draws // plan.width)
    parts = max(1, min(parts, batches))
    edges = (min(plan.draws, k * batches // parts * plan.width) for k in range(parts + 1))
    return list(pairwise(edges))


@serial_blas()
def draw(
    plan: Plan,
    start: int,
    stop: int,
    *,
    threads: int | None = None,
    progress: Callable[[int], object] | None = None,
) -> Draws:
    """Draws `start` up to `stop`. `progress` hears of each batch, on the calling thread."""
    if not 0 <= start <= stop <= plan.draws:
        raise ValueError(f"Draws {start} to {stop} are not among the {plan.draws} planned.")
    out = np.empty((len(plan.scores), stop - start), np.float32)
    local = threading.local()

    def run(number: int) -> tuple[int, int]:
        if not hasattr(local, "worker"):
            local.worker = _worker(plan)
        seed = np.random.SeedSequence(plan.seed, spawn_key=(number,))
        values, doubtful = local.worker.log_scores(seed)
        first = number * plan.width
        low, high = max(start, first), min(stop, first + plan.width)
        out[:, low - start : high - start] = values[:, low - first : high - first]
        return high - low, doubtful if low == first else 0

    numbers = range(start // plan.width, -(-stop // plan.width)) if stop > start else range(0)
    pool = ThreadPoolExecutor(threads or _threads(plan))
    doubts = 0
    try:
        for done, doubtful in pool.map(run, numbers):
            doubts += doubtful
            if progress is not None:
                progress(done)
    finally:
        # After Ctrl-C, only the batches under way are finished.
        pool.shutdown(wait=False, cancel_futures=True)
    return Draws(start, out, doubts)


def _worker(plan: Plan) -> Worker:
    if isinstance(plan.model, Gaussian):
        return plan.model
    if plan.strategy is None:
        return Plain(plan.model, plan.width)

    from rank_math.draws.tuned import Tuned

    return Tuned(plan.model, plan.strategy)


def _threads(plan: Plan) -> int:
    if isinstance(plan.model, Gaussian):
        return min(cores(), 8)
    cells = len(plan.model.source)
    return min(cores(), max(2, THREAD_BYTES // (4 * plan.width * cells)))
