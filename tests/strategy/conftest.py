import numpy as np
import pandas as pd
import pytest

from footvote.ingest import samples
from tests.support import DATA, rank


@pytest.fixture(scope="session")
def demo():
    return rank(*samples.FILES)


@pytest.fixture(scope="session")
def matrix():
    return rank(DATA / "paper_matrix.csv")


@pytest.fixture(scope="session")
def offers():
    """Simulated students with three offers each, and no admissions file."""
    random, rows = np.random.default_rng(0), []
    for student in range(400):
        held = random.choice(5, 3, replace=False)
        best = held[np.argmax(held / 2 + random.gumbel(size=3))]
        rows += [(f"s{student}", "ABCDE"[c], "yes" if c == best else "no") for c in held]
    rows = pd.DataFrame(rows, columns=["student", "college", "enrolled"])
    return rank(rows, intervals="bootstrap", draws=200)


@pytest.fixture(scope="session")
def games():
    results = [("A", "B", 3, 1), ("B", "C", 2, 1), ("C", "A", 1, 2), ("A", "D", 1, 1)] * 5
    return rank(pd.DataFrame(results, columns=["team_a", "team_b", "score_a", "score_b"]))
