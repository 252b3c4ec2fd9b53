"""How often a nominal 95% interval holds the true score, in simulated data of each field.

Each line pools fresh samples of several simulated worlds. The target applies at 500 wins.
"""

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks import fields
from benchmarks.common import fit, verdict
from rank_math.draws import draw, summarize
from rank_math.draws.store import AllDraws
from rank_math.draws.summary import score_points
from rank_math.ranks import ranks

DRAWS = 1_000
BOTH = ("bootstrap", "analytic")
# The simulator, the methods, and whether the data is of the kind that the methods assume.
CASES = {
    "counts": (fields.independent_choices, (*BOTH, "beta"), True),
    "offers": (partial(fields.colleges, by_student=True), (*BOTH, "beta"), True),
    "offers alone": (partial(fields.colleges, by_student=True, admissions=False), BOTH, True),
    "offers as counts": (partial(fields.colleges, by_student=False), BOTH, False),
    "citations": (fields.citations, BOTH, True),
    "games": (fields.games, BOTH, True),
    "ballots": (fields.ballots, BOTH, True),
}


def score_once(fitted, truth, method, seed):
    """Shares of true scores and ranks that are covered, and what the correction did."""
    truth = truth[fitted.ranked] / truth[fitted.ranked].sum()
    rank, plan = ranks(truth), fitted.plan(method, DRAWS, seed)
    parts = [draw(plan, 0, DRAWS, threads=1)]
    found = summarize(plan, parts)
    low, _, high, _ = score_points(
        replace(plan, support=plan.support + np.inf), AllDraws(parts, DRAWS)
    )
    widening = (found.score_high - found.score_low) / (high - low) - 1
    return (
        np.mean((found.score_low <= truth) & (truth <= found.score_high)),
        np.mean((low <= truth) & (truth <= high)),
        np.mean(widening),
        np.mean((found.rank_low <= rank) & (rank <= found.rank_high)),
        np.all((found.joint_rank_low <= rank) & (rank <= found.joint_rank_high)),
        any("thin" in warning for warning in found.warnings),
    )


def measure(simulator, methods, wins, worlds, samples):
    rng, results = np.random.default_rng(wins), []
    for _ in range(worlds):
        sample, truth = simulator(wins, rng)
        for _ in range(samples):
            fitted = fit(sample())
            results.append([score_once(fitted, truth, m, len(results)) for m in methods])
    results = 100 * np.array(results)
    by_world = results.reshape(worlds, samples, *results.shape[1:]).mean(axis=1)
    return results.mean(axis=0), by_world[:, :, 0].std(axis=0, ddof=1) / np.sqrt(worlds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worlds", type=int, default=20)
    parser.add_argument("--samples", type=int, default=4)
    parser.add_argument("--case", choices=CASES, action="append")
    given = parser.parse_args()
    checks = []
    print("data, wins, method: score ± error, uncorrected, widening, rank, all ranks, warned (%)")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each process has one core
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        jobs = {
            (case, wins): pool.submit(measure, *CASES[case][:2], wins, given.worlds, given.samples)
            for case in given.case or CASES
            for wins in (500, 100, 30)
        }
        for (case, wins), job in jobs.items():
            _, methods, fair = CASES[case]
            for method, row, error in zip(methods, *job.result(), strict=True):
                rest = "".join(f"{value:7.1f}" for value in row[1:])
                print(f"{case:17}{wins:4} {method:10}{row[0]:5.1f} ±{error:.1f}{rest}", flush=True)
                if wins == 500 and fair and method != "beta":
                    checks.append((f"{case}, {method}", row[0], row[2]))
    met = [verdict(f"{k}: coverage", v, at_least=92, at_most=98, unit="%") for k, v, _ in checks]
    met.append(
        verdict(
            "largest mean widening", max((c[2] for c in checks), default=0), at_most=3, unit="%"
        )
    )
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
