"""Simulated data in each field: a sampler of evidence, and the true scores."""

import numpy as np
from scipy.sparse import csr_array

from benchmarks.common import fit
from rank_math.market import market
from rank_math.types import Evidence, Records


def colleges(wins, rng, *, by_student, admissions=True, n=100):
    """A market surveyed until the median college has `wins` wins."""
    world = market(n, rng)
    per_student = (world.chosen * (world.declined().sum(1, keepdims=True) - world.declined())).mean(
        0
    )
    students = round(wins / np.median(per_student))

    def sample():
        return world.survey(students, rng).evidence(by_student=by_student, admissions=admissions)

    return sample, world.scores()


def independent_choices(wins, rng, n=100):
    """The same market, but each counted choice is by a different student."""
    world = market(n, rng)
    expected = world.declined().T @ world.chosen * (1 - np.eye(n))
    expected *= wins / np.median(expected.sum(axis=0))

    def sample():
        admissions = world.survey(round(expected.sum() / 3), rng).evidence(by_student=False)
        counts = csr_array(rng.poisson(expected).astype(float))
        return Evidence(counts, admissions.stayed, admissions.left, size=admissions.size)

    return sample, world.scores()


def citations(wins, rng, n=40):
    """Journals cite the big, the prestigious, the nearby and, above all, themselves."""
    size, topic = 20 ** rng.random(n), rng.random(n)
    chance = size * rng.lognormal(0, 0.7, n) * np.exp(-4 * abs(topic[:, None] - topic))
    chance[np.diag_indices(n)] *= 5
    chance /= chance.sum(axis=1, keepdims=True)
    made = np.round(size * wins / np.median(size @ chance - size * chance.diagonal())).astype(int)

    def evidence(table):
        own = table.diagonal().astype(float)
        return Evidence(csr_array(table - np.diag(own)), own, made - own, size=made.astype(float))

    truth = fit(evidence(made[:, None] * chance)).solution.scores
    return lambda: evidence(rng.multinomial(made, chance)), truth


def games(wins, rng, n=40):
    """Bradley-Terry games, on a schedule in which some teams play ten times as often as others."""
    strength, busy = rng.lognormal(0, 0.8, n), 10 ** rng.random(n)
    expected = np.outer(busy, busy) * strength / np.add.outer(strength, strength) * (1 - np.eye(n))
    expected *= wins / np.median(expected.sum(axis=0))

    def sample():
        played = rng.poisson(expected)
        loser, winner = np.nonzero(played)
        copies = played[loser, winner].astype(float)
        records = Records(np.arange(len(loser)), loser, winner, np.ones(len(loser)), copies)
        return Evidence(csr_array((n, n)), np.zeros(n), np.zeros(n), "games", records=records)

    return sample, strength / strength.sum()


def ballots(wins, rng, n=14):
    """Voters approve popular candidates near them. `wins` is the median number of approvals."""
    distance = abs(rng.random(20_000)[:, None] - rng.random(n))
    approves = rng.random(distance.shape) < rng.uniform(0.15, 0.9, n) * np.exp(-3 * distance)
    kinds, common = np.unique(approves[approves.any(axis=1)], axis=0, return_counts=True)
    common = common / common.sum()
    voters = round(wins / np.median(common @ kinds))

    def evidence(copies):
        cast, copies = kinds[copies > 0], copies[copies > 0].astype(float)
        ballot, source, target = np.nonzero(~cast[:, :, None] & cast[:, None, :])
        records = Records(ballot, source, target, 1 / cast.sum(axis=1)[ballot], copies)
        return Evidence(csr_array((n, n)), copies @ cast, copies @ ~cast, "ballots", None, records)

    truth = fit(evidence(common)).solution.scores
    return lambda: evidence(rng.multinomial(voters, common)), truth
