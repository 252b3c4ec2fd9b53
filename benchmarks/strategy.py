"""What the strategy tables cost in a simulated market, beside one matrix inverse of that size.

python -m benchmarks.strategy [--colleges 3000] [--students 1000000]
"""

import argparse
import sys
from types import SimpleNamespace

import numpy as np

from benchmarks.common import fit, survey, timed, verdict
from footvote.scoring.elasticities import elasticity_tables
from rank_math.baselines import bradley_terry, pagerank
from rank_math.strategy import second_eigenvalue


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--colleges", type=int, default=3_000)
    parser.add_argument("--students", type=int, default=1_000_000)
    args = parser.parse_args()
    fitted = fit(survey(args.colleges, args.students).evidence(by_student=True))
    chain, scores, n = fitted.chain, fitted.solution.scores, len(fitted.ranked)
    names = [f"College {i}" for i in fitted.ranked]
    # Only the parts of a Model that the tables read.
    model = SimpleNamespace(names=names, evidence=fitted.evidence, chain=chain)
    matrix = np.eye(n) - chain.matrix().toarray() + scores

    # Taking turns, and the best of three, so that a busy moment favours neither.
    inverse, tables = np.min(
        [
            (timed(np.linalg.inv, matrix)[1], timed(elasticity_tables, model, scores)[1])
            for _ in range(3)
        ],
        axis=0,
    )
    print(f"{n:,} simulated colleges, {chain.flow.nnz:,} pairs; one inverse takes {inverse:.2f} s")
    for label, step, given in (
        ("second eigenvalue", second_eigenvalue, chain),
        ("PageRank", pagerank, fitted.evidence),
        ("conditional logit", bradley_terry, fitted.evidence),
    ):
        print(f"{label} / inverse: {timed(step, given)[1] / inverse:.1f}x")
    return verdict("sensitivities and partners / inverse", tables / inverse, at_most=3)


if __name__ == "__main__":
    sys.exit(not main())
