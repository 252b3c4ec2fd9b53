"""Time per draw against other packages: 300 simulated colleges, then real battles between models.

The rivals resample their own models (a Markov chain, Bradley-Terry), so only the time compares.
They come with the `benchmarks` dependency group. FOOTVOTE_REAL_DATA names the battles' folder.
"""

import os
import sys
from pathlib import Path

import choix
import evalica
import numpy as np
import pandas as pd
from deeptime.markov.msm import BayesianMSM
from threadpoolctl import threadpool_limits

import footvote
from benchmarks.common import fit, survey, timed, verdict

COLLEGES, STUDENTS, DRAWS = 300, 100_000, 20_000
BATTLES, RESAMPLES = "data/battles/crowd-comparisons.csv", 1_000


def with_choix(counts, draws):
    rng, wins = np.random.default_rng(0), counts.T.toarray()
    met = np.nonzero(wins)
    shapes = wins[met]
    for _ in range(draws):
        wins[met] = rng.standard_gamma(shapes)
        choix.lsr_pairwise_dense(wins)


def with_deeptime(counts, draws):
    posterior = BayesianMSM(draws, reversible=False).fit_from_counts(counts.toarray()).fetch_model()
    return [sample.stationary_distribution for sample in posterior.samples]


def with_evalica(counts, draws):
    """One weighted row for each cell: far fewer than one for each choice, and so faster."""
    cells = counts.tocoo()
    return _bootstrap(cells.col, cells.row, [evalica.Winner.X] * cells.nnz, draws, cells.data)


def _bootstrap(xs, ys, winners, draws, weights=None):
    # Its default, BCa, adds a fit for every row.
    options = {"n_resamples": draws, "bootstrap_method": "percentile", "random_state": 0}
    return evalica.bootstrap(evalica.bradley_terry, xs, ys, winners, weights, **options)


def colleges():
    fitted = fit(survey(COLLEGES, STUDENTS).evidence(by_student=False))
    counts, times = fitted.evidence.counts, {}
    print(f"{COLLEGES} colleges, {counts.nnz:,} pairs: milliseconds a draw")
    for name, rival, draws in (
        ("choix", with_choix, 500),
        ("deeptime", with_deeptime, 100),
        ("evalica", with_evalica, 50),
    ):
        rival(counts, 3)
        # Small matrices can be slower on several threads, so each rival gets its better time.
        with threadpool_limits(1):
            single = timed(rival, counts, draws)[1]
        times[name] = min(single, timed(rival, counts, draws)[1]) / draws
        print(f"  {name}: {1e3 * times[name]:.2f}", flush=True)
    fitted.intervals(draws=32, tuned=True)
    # The better of two, as the rivals had.
    ours = min(timed(fitted.intervals, draws=DRAWS)[1] for _ in range(2)) / DRAWS
    print(f"  footvote, with preparing and summarising: {1e3 * ours:.3f}")
    return verdict("  fastest rival / footvote", min(times.values()) / ours, at_least=30)


def battles():
    path = Path(os.environ.get("FOOTVOTE_REAL_DATA", ""), BATTLES)
    if not path.is_file():
        print(f"Battles: SKIPPED, since FOOTVOTE_REAL_DATA names no folder with {BATTLES}")
        return True
    sides = {"left": evalica.Winner.X, "right": evalica.Winner.Y, "tie": evalica.Winner.Draw}

    def theirs(draws):
        votes = pd.read_csv(path)
        return _bootstrap(votes["left"], votes["right"], votes["winner"].map(sides), draws)

    theirs(10)
    footvote.rank(path, draws=RESAMPLES)
    slow, fast = timed(theirs, RESAMPLES)[1], timed(footvote.rank, path, draws=RESAMPLES)[1]
    print(f"Battles, file to {RESAMPLES:,} draws: evalica {slow:.2f} s, footvote {fast:.3f} s")
    return verdict("  evalica / footvote", slow / fast, at_least=10)


if __name__ == "__main__":
    sys.exit(not all([colleges(), battles()]))
