"""Small chains and evidence for the tests of the mathematics."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from rank_math.convention import invert
from rank_math.estimators import estimate
from rank_math.solve import solve
from rank_math.types import Evidence

ROOT = Path(__file__).parents[2]


def paper(name):
    return pd.read_csv(ROOT / "tests" / "data" / f"paper_{name}.csv")


NAMES = list(paper("matrix").columns[1:])


def evidence_of(counts, stayed=None, left=None, **more):
    counts = np.array(counts, dtype=float)
    ones = np.ones(len(counts))
    stayed, left = (ones if given is None else np.array(given, float) for given in (stayed, left))
    return Evidence(csr_array(counts), stayed, left, **more)


def chain_of(matrix, leaked=None):
    """The chain whose P is the matrix, with each row and its `leaked` scaled to sum to 1."""
    matrix = np.array(matrix, dtype=float)
    off = matrix - np.diag(matrix.diagonal())
    left = off.sum(axis=1) + (0 if leaked is None else leaked)
    evidence = evidence_of(off, matrix.diagonal(), left, stay_model="exact", leaked=leaked)
    return estimate(evidence, "none")


def random_chain(seed, n=7, leak=False):
    """Sparse, but with two rings that keep it connected and give every row two outflows."""
    random = np.random.default_rng(seed)
    matrix = random.random((n, n)) * (random.random((n, n)) < 0.6)
    for shift in (0, 1, 2):
        matrix += np.roll(np.diag(random.random(n) + 0.1), shift, axis=1)
    return chain_of(matrix, random.random(n) if leak else None)


def paper_chain():
    return chain_of(paper("matrix")[NAMES])


def demo_evidence():
    samples = ROOT / "footvote" / "ingest" / "samples"
    admissions = pd.read_csv(samples / "admissions.csv").set_index("college").loc[NAMES]
    matchups = pd.read_csv(samples / "matchups.csv")
    found = invert(matchups["share_a"], matchups["lower"], matchups["upper"], "auto")
    a, b = (pd.Index(NAMES).get_indexer(matchups[c]) for c in ("college_a", "college_b"))
    counts = np.zeros((12, 12))
    counts[b, a], counts[a, b] = found.chose_a, found.chose_b
    enrolled = admissions["enrolled"].to_numpy(float)
    return evidence_of(counts, enrolled, admissions["admitted"] - enrolled, size=enrolled)


def scores_of(evidence, scaling="ratio"):
    return solve(estimate(evidence, scaling)).scores


def dense_scores(matrix):
    """The left Perron vector by LAPACK's eigensolver: a reference that shares no code with ours."""
    values, vectors = np.linalg.eig(matrix.T)
    vector = vectors[:, values.real.argmax()].real
    return vector / vector.sum()
