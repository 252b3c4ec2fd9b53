"""The tuned draws against a plain loop, on 3,000 simulated colleges and a million students.

The plain loop is given every easy advantage: its matrix is laid out once, and its power iteration
runs on Q from the point estimate. The paper's own loop, on P from equal scores, is shown too.
The tuned times include preparing and summarising.
"""

import argparse
import os
import sys
import tempfile

import numpy as np
from scipy.sparse import csr_array

from benchmarks.common import alone, fit, peak_gigabytes, survey, timed, verdict

PLAIN_DRAWS = 30


def plain_loop(fitted, draws, *, as_in_paper=False):
    evidence, rng = fitted.evidence, np.random.default_rng(0)
    n, records = evidence.n, evidence.records
    inflow = csr_array(evidence.observed().T)
    counts, source = inflow.data.copy(), inflow.indices
    target = np.repeat(np.arange(n), np.diff(inflow.indptr))
    per_size = 1 / evidence.size[target]
    if records is not None:
        cell = np.searchsorted(target * n + source, records.target * n + records.source)
        spread = csr_array((records.amount, (cell, records.record)))
    point = fitted.solution.scores * fitted.chain.leave
    scores = np.empty((draws, n))
    for k in range(draws):
        if records is None:
            inflow.data = rng.standard_gamma(counts) * per_size
        else:
            inflow.data = spread @ rng.standard_exponential(spread.shape[1]) * per_size
        leave = rng.beta(evidence.left, evidence.stayed)
        per_row = 1 / (np.ones(n) @ inflow)
        x, step = np.full(n, 1 / n) if as_in_paper else point / point.sum(), 1.0
        while step > 1e-9:
            if as_in_paper:
                moved = inflow @ (x * per_row * leave) + x * (1 - leave)
            else:
                moved = inflow @ (x * per_row)
            x, step = moved, np.abs(moved - x).max()
        x = x if as_in_paper else x / leave
        scores[k] = x / x.sum()
    return scores


def measure(by_student, colleges, students, draws):
    fitted = fit(survey(colleges, students).evidence(by_student=by_student))
    name = "offers" if by_student else "counts"
    print(f"From {name}: {fitted.evidence.n:,} colleges, {fitted.chain.flow.nnz:,} pairs")
    fit(survey(100, 30_000).evidence(by_student=by_student)).intervals(draws=32, tuned=True)
    plain = PLAIN_DRAWS / timed(plain_loop, fitted, PLAIN_DRAWS)[1]
    paper = 10 / timed(plain_loop, fitted, 10, as_in_paper=True)[1]
    seconds = timed(fitted.intervals, "bootstrap", draws)[1]
    tuned = draws / seconds
    print(f"  draws a second: plain {plain:.1f}, the paper's {paper:.1f}, tuned {tuned:.0f}")
    print(f"  {draws:,} tuned draws: {seconds:.1f} s, {tuned / paper:.0f}x the paper's loop")
    met = verdict("  tuned / plain", tuned / plain, at_least=25 if by_student else 40)
    met &= verdict("  peak memory", peak_gigabytes(), at_most=2, unit=" GB")
    quick = timed(fitted.intervals, "analytic", draws)[1]
    print(f"  analytic: {quick:.1f} s, peak memory {peak_gigabytes():.1f} GB")
    return met & verdict("  tuned time / analytic time", seconds / quick, at_least=5)


def short_list():
    """Only the first run on a machine compiles, so this one gets an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        fitted = fit(survey(40, 7_000).evidence(by_student=False))
        first, warm = (timed(fitted.intervals)[1] for _ in range(2))
    print(f"40 colleges, 20,000 draws: {warm:.2f} s warm, {first:.1f} s with compiling", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--colleges", type=int, default=3_000)
    parser.add_argument("--students", type=int, default=1_000_000)
    parser.add_argument("--draws", type=int, default=20_000)
    given = parser.parse_args()
    sizes = (given.colleges, given.students, given.draws)
    alone(short_list)
    met = [alone(measure, by_student, *sizes) for by_student in (False, True)]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
