"""Where pooling helps, on the real choices among 40 universities in FOOTVOTE_REAL_DATA.

Half of the choices are held out. Each estimator sees a part of the other half, and its scores are
set against those that the paper's estimator finds in the held-out half.
"""

import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

import footvote
from benchmarks.common import fit

SPLITS = 100
# Of the half that is not held out.
SHARES = (1, 0.4, 0.1)


def error(fitted, held_out):
    """The root mean square of log(score / held-out score), among those whom both rank."""
    _, mine, theirs = np.intersect1d(fitted.ranked, held_out.ranked, return_indices=True)
    a, b = fitted.solution.scores[mine], held_out.solution.scores[theirs]
    return np.sqrt(np.mean(np.log(a / a.sum() * b.sum() / b) ** 2))


def main():
    if not (folder := os.environ.get("FOOTVOTE_REAL_DATA")):
        return "Set FOOTVOTE_REAL_DATA to the folder that holds data/colleges."
    evidence = footvote.rank(Path(folder) / "data" / "colleges", intervals="none").model.evidence
    counts, rng = evidence.observed().toarray().round().astype(int), np.random.default_rng(0)

    def fitted(cells, estimator="paper"):
        return fit(replace(evidence, counts=csr_array(cells, dtype=float)), estimator=estimator)

    print("median wins, and the mean error of paper and of pooled")
    for share in SHARES:
        rows = []
        for _ in range(SPLITS):
            half = rng.binomial(counts, 0.5)
            seen, held_out = rng.binomial(half, share), fitted(counts - half)
            errors = (error(fitted(seen, name), held_out) for name in ("paper", "pooled"))
            rows.append([np.median(seen.sum(axis=0)), *errors])
        print("{:4.0f} {:.2f} {:.2f}".format(*np.mean(rows, axis=0)))
    return 0


if __name__ == "__main__":
    sys.exit(main())
