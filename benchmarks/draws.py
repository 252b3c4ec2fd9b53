"""The tuned draws against a plain loop, on 3,000 simulated colleges and a million students.

The plain loop draws every cell or student, with the design effect for counts. It is given every
easy advantage: its matrix is laid out once, and its power iteration runs on Q from the point
estimate. The paper's own loop, on P from equal scores, is shown too. The tuned times include
preparing and summarising. Then the pooled estimator is timed against the paper's.
"""

import argparse
import os
import sys
import tempfile
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from benchmarks.common import alone, fit, peak_gigabytes, survey, timed, uncorrected, verdict
from rank_math.design import expected_effect
from rank_math.draws import draw

# Enough to compare the mean width of a tenth of the colleges to about half a percent.
PLAIN_DRAWS = 300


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
    else:
        cluster = np.maximum(inflow.sum(axis=1), 1) / (evidence.design_effect - 1)
    point = fitted.solution.scores * fitted.chain.leave
    scores = np.empty((draws, n))
    for k in range(draws):
        if records is None:
            inflow.data = rng.standard_gamma(counts) * per_size
            inflow.data *= (rng.standard_gamma(cluster) / cluster)[target]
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


def evidence_of(colleges, students, by_student=False):
    evidence = survey(colleges, students).evidence(by_student=by_student)
    return replace(evidence, design_effect=expected_effect(evidence))


def width_gaps(fitted, plain):
    """By how many percent the 95% ranges of log scores are wider than those of the plain draws,
    for each tenth of the colleges by wins. Both are taken from equally many draws at a time.

    Each draw is centred first: its level is noise that all share, which would not average out.
    """
    logs = draw(uncorrected(fitted.plan()), 0, 6 * len(plain)).log_scores

    def widths(logs):
        return np.ptp(np.quantile(logs - logs.mean(axis=0), [0.025, 0.975], axis=-1), axis=0)

    ours, theirs = widths(logs.reshape(len(logs), 6, -1)).mean(axis=1), widths(np.log(plain.T))
    tenths = np.array_split(np.argsort(fitted.evidence.observed().sum(axis=0)), 10)
    return np.array([100 * (ours[t].sum() / theirs[t].sum() - 1) for t in tenths])


def measure(by_student, colleges, students, draws):
    fitted = fit(evidence_of(colleges, students, by_student))
    name = "offers" if by_student else "counts"
    print(f"From {name}: {fitted.evidence.n:,} colleges, {fitted.chain.flow.nnz:,} pairs")
    fit(evidence_of(100, 30_000, by_student)).intervals(draws=32, tuned=True)
    scores, seconds = timed(plain_loop, fitted, PLAIN_DRAWS)
    plain = PLAIN_DRAWS / seconds
    paper = 10 / timed(plain_loop, fitted, 10, as_in_paper=True)[1]
    seconds = timed(fitted.intervals, "bootstrap", draws)[1]
    tuned = draws / seconds
    print(f"  draws a second: plain {plain:.1f}, the paper's {paper:.1f}, tuned {tuned:.0f}")
    print(f"  {draws:,} tuned draws: {seconds:.1f} s, {tuned / paper:.0f}x the paper's loop")
    met = verdict("  tuned / plain", tuned / plain, at_least=40 if by_student else 70)
    met &= verdict("  peak memory", peak_gigabytes(), at_most=2, unit=" GB")
    gaps = width_gaps(fitted, scores)
    print("  widths against the plain loop's, fewest wins first (%):", *gaps.round(1))
    met &= verdict("  largest gap in width", np.abs(gaps).max(), at_most=2, unit="%")
    quick = timed(fitted.intervals, "analytic", draws)[1]
    print(f"  analytic: {quick:.1f} s, peak memory {peak_gigabytes():.1f} GB", flush=True)
    return met


def whole(estimator, colleges, students, draws):
    """Seconds and gigabytes from counts to intervals."""
    fit(evidence_of(100, 30_000), estimator=estimator).intervals(draws=32, tuned=True)
    fitted, fitting = timed(fit, evidence_of(colleges, students), estimator=estimator)
    drawing = timed(fitted.intervals, draws=draws)[1]
    print(f"estimator={estimator}: {fitting:.1f} s to the scores, {drawing:.1f} s to the intervals")
    return fitting + drawing, peak_gigabytes()


def short_list():
    """Only the first run on a machine compiles, so this one gets an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        fitted = fit(evidence_of(40, 7_000))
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
    paper, pooled = [alone(whole, estimator, *sizes) for estimator in ("paper", "pooled")]
    met.append(verdict("  pooled / paper", pooled[0] / paper[0], at_most=3))
    met.append(verdict("  pooled, peak memory", pooled[1], at_most=3, unit=" GB"))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
