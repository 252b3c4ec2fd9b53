"""Which draws to make, and making them.

Draws come in batches of a fixed width, each seeded by its own number. So a draw's bits do not
depend on the thread, chunk or worker that its batch ran on.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Protocol

import numpy as np

from rank_math import memory
from rank_math.choices import Intervals
from rank_math.draws.analytic import WIDTH, Gaussian, linearize
from rank_math.draws.constants import LANES
from rank_math.draws.plain import STACK_LIMIT, Plain
from rank_math.draws.store import Draws
from rank_math.draws.tuning import Tuning
from rank_math.draws.unseen import WithUnseen
from rank_math.draws.widen import support
from rank_math.estimators import ESTIMATORS
from rank_math.resampling import Resampler, Sample
from rank_math.resampling.links import Links
from rank_math.resampling.sample import lay_out
from rank_math.support import heaviest_count, heaviest_record
from rank_math.threads import cores, serial_blas
from rank_math.types import Chain, Columns, Evidence, Floats, MethodError, Solution

# Below this many random numbers and products, the twin is done before Numba would have loaded.
TINY_JOB = 1e7
# By default, no more threads start than fit their batches in this many bytes (but two always do).
THREAD_BYTES = 400_000_000


class Worker(Protocol):
    """One thread's buffers."""

    def log_scores(self, seed: np.random.SeedSequence) -> tuple[Columns, int]:
        """One batch of draws, and how many of them the solver could not vouch for."""


@dataclass(frozen=True)
class Chains:
    """Draws that are made by resampling chains and solving them."""

    links: Links
    resampler: Resampler
    tuning: Tuning | None = None  # without it, the plain twin solves them


@dataclass(frozen=True)
class Plan:
    """All that a worker needs to make any of the draws."""

    method: Intervals
    draws: int
    seed: int
    scores: Floats
    support: Floats  # see `widen`; infinite where nothing is to be widened
    sampler: Chains | Gaussian
    width: int  # draws in a batch

    @property
    def deviation(self) -> Floats | None:
        """The standard deviation of each log score, where it is known without drawing."""
        return self.sampler.deviation if isinstance(self.sampler, Gaussian) else None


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
    resampler: Callable[[Sample], Resampler] | None = None,
) -> Plan:
    """Plan the draws of the estimator that made `chain`, or those that `resampler` makes.

    `tuned` forces the Numba path or its plain twin. By default only tiny jobs take the twin.
    """
    _check(evidence, method, draws, seed)
    estimator, scores = ESTIMATORS[chain.estimator], solution.scores
    sample = lay_out(evidence, chain) if resampler else estimator.sample(evidence, chain, method)
    held = np.full((sample.n, 2), np.inf)
    # Ballots and the other estimators cover without widening, and beta is kept as printed.
    paper = resampler is None and chain.estimator == "paper"
    if paper and method != "beta" and evidence.stay_model != "ballots":
        held = support(sample, chain, scores, evidence.design_effect)
    plan = partial(Plan, method, draws, seed, scores, held)
    if method == "analytic":
        return plan(linearize(sample, chain, solution), WIDTH)

    bind = resampler or estimator.resampler(evidence, chain, method)
    work = len(sample.source) + len(sample.shared.cell) + sample.n**3 / 10
    if tuned is None:
        tuned = work * draws > TINY_JOB or sample.n > STACK_LIMIT or sample.leaked is not None
    tuning = None
    if tuned:
        from rank_math.draws.merging import tune
        from rank_math.draws.trials import choose

        if resampler is None:
            sample, tuning = tune(sample, bind, chain, scores, draws)
        else:
            tuning = choose(sample, chain, scores)
    bound = bind(sample)
    if paper and method != "beta" and (unseen := _unseen(evidence, sample, chain, scores)).any():
        bound = WithUnseen(bound, unseen)
    width = int(np.clip(1e6 / work, 4, 500)) if tuning is None else LANES
    return plan(Chains(sample.links, bound, tuning), width)


def _unseen(evidence: Evidence, sample: Sample, chain: Chain, scores: Floats) -> Floats:
    """The share of each score that one weighty student, missed by the survey, might have added."""
    unseen = np.zeros(sample.n)
    if evidence.design_effect > 1 and evidence.counts.nnz:
        unseen += (1 - 1 / evidence.design_effect) * heaviest_count(evidence, chain, scores)
    if sample.classes is not None and sample.classes.sets_size:
        unseen += sample.classes.in_size() * heaviest_record(evidence, chain, scores)
    return unseen


def _check(evidence: Evidence, method: Intervals, draws: int, seed: int) -> None:
    if method not in ("bootstrap", "beta", "analytic"):
        raise MethodError(f"intervals={method} makes no draws. Use bootstrap, beta or analytic.")
    if evidence.stay_model == "exact":
        raise MethodError(
            f"intervals={method} does not apply: this data is not a sample. Use intervals=none."
        )
    if draws < 1 or seed < 0:
        raise MethodError(f"Draws start at 1 and seeds at 0; got draws={draws} and seed={seed}.")
    if not 1 <= evidence.design_effect < np.inf:
        raise MethodError(f"A design effect is a number from 1; got {evidence.design_effect}.")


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
    memory.release()
    out = Draws.empty(len(plan.scores), start, stop, width=plan.width, planned=plan.draws)
    local = threading.local()

    def run(number: int) -> tuple[int, int]:
        if not hasattr(local, "worker"):
            local.worker = _worker(plan)
        seed = np.random.SeedSequence(plan.seed, spawn_key=(number,))
        values, doubtful = local.worker.log_scores(seed)
        first = number * plan.width
        return out.put(first, values), doubtful if first >= start else 0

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
    memory.release()
    return replace(out, doubtful=doubts)


def _worker(plan: Plan) -> Worker:
    sampler = plan.sampler
    if isinstance(sampler, Gaussian):
        return sampler
    if sampler.tuning is None:
        return Plain(sampler.links, sampler.resampler, plan.width)

    from rank_math.draws.tuned import Tuned

    return Tuned(sampler.links, sampler.resampler, sampler.tuning)


def _threads(plan: Plan) -> int:
    if isinstance(plan.sampler, Gaussian):
        return min(cores(), 8)
    links = plan.sampler.links
    return min(cores(), max(2, THREAD_BYTES // (4 * plan.width * (links.cells + 30 * links.n))))
