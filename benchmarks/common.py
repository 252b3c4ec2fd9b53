"""What the benchmarks share: simulated evidence, the steps to intervals, and the verdicts."""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from rank_math.connect import select
from rank_math.draws import draw, prepare, summarize
from rank_math.estimators import estimate
from rank_math.market import market
from rank_math.solve import solve
from rank_math.types import Chain, Evidence, Solution


@dataclass(frozen=True)
class Fit:
    ranked: np.ndarray
    evidence: Evidence
    chain: Chain
    solution: Solution

    def plan(self, method="bootstrap", draws=20_000, seed=0, **options):
        return prepare(self.evidence, self.chain, self.solution, method, draws, seed, **options)

    def intervals(self, method="bootstrap", draws=20_000, seed=0, **options):
        plan = self.plan(method, draws, seed, **options)
        return summarize(plan, [draw(plan, 0, draws)])


def fit(evidence, scaling="ratio", eligible=None, leak=False, estimator="paper"):
    if eligible is None:
        eligible = np.ones(evidence.n, bool)
    if evidence.size is not None:
        eligible = eligible & (evidence.size > 0) & (evidence.left > 0)
    chosen = select(evidence, eligible, leak=leak)
    chain = estimate(chosen.evidence, scaling, estimator)
    return Fit(chosen.ranked, chosen.evidence, chain, solve(chain))


def uncorrected(plan):
    """The plan without the half observation that `unseen` adds."""
    resampler = getattr(plan.sampler.resampler, "seen", plan.sampler.resampler)
    return replace(plan, sampler=replace(plan.sampler, resampler=resampler))


def survey(colleges, students, seed=0):
    rng = np.random.default_rng(seed)
    return market(colleges, rng).survey(students, rng)


def timed(function, *args, **options):
    """The result, and the seconds on the wall clock."""
    start = time.perf_counter()
    return function(*args, **options), time.perf_counter() - start


def alone(function, *args):
    """Run in a fresh process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def peak_gigabytes(who=resource.RUSAGE_SELF):
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(who).ru_maxrss * unit / 1e9


def verdict(label, value, *, at_least=-np.inf, at_most=np.inf, unit="x"):
    """Print a figure beside its target, and return whether it meets it."""
    met = at_least <= value <= at_most
    bounds = (("at least", at_least), ("at most", at_most))
    target = " and ".join(f"{word} {v:g}{unit}" for word, v in bounds if np.isfinite(v))
    shown = f"{value:.{2 if abs(value) < 10 else 1}f}{unit}"
    print(f"{label}: {shown} (target: {target}) {'MET' if met else 'MISSED'}", flush=True)
    return met
