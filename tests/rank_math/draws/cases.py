"""Evidence of every kind that the draws must handle."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from benchmarks import fields
from benchmarks.common import fit, survey
from rank_math.draws import draw
from rank_math.types import Evidence, Records, Respondents


def cells(counts, stayed=500.0, left=500.0):
    counts = csr_array(counts, dtype=float)
    n = counts.shape[0]
    return Evidence(counts, np.full(n, stayed), np.full(n, left))


def games(*results, n):
    """Each result is a loser and a winner."""
    loser, winner = np.array(results).T
    ones = np.ones(len(loser))
    records = Records(np.arange(len(loser)), loser, winner, ones, ones)
    return Evidence(csr_array((n, n)), np.zeros(n), np.zeros(n), "games", records=records)


def log_draws(plan):
    return draw(plan, 0, plan.draws).log_scores.astype(float)


def with_weights(sample, admissions=True, weight=None):
    """Offers whose students have uneven survey weights."""
    evidence = sample.evidence(by_student=True, admissions=admissions)
    if weight is None:
        weight = np.random.default_rng(7).gamma(2, 0.5, len(evidence.records.copies))
    total, squares, left = (
        np.bincount(sample.college[rows], weight[sample.student[rows]] ** power, evidence.n)
        for rows, power in ((sample.accepted, 1), (sample.accepted, 2), (~sample.accepted, 1))
    )
    records = replace(evidence.records, amount=weight[evidence.records.record])
    evidence = replace(evidence, records=records, respondents=Respondents(total, squares))
    return evidence if admissions else replace(evidence, stayed=total, left=left, size=total)


def each_kind(students=3_000):
    """Names, and functions that fit a small example."""
    sample = survey(8, students)
    counts, offers = (sample.evidence(by_student=flag) for flag in (False, True))
    alone = sample.evidence(by_student=True, admissions=False)
    both = replace(offers, counts=counts.counts * 0.37)
    clustered = replace(counts, design_effect=3.0)
    weighted, weighted_alone = (with_weights(sample, flag) for flag in (True, False))
    outside = Respondents(*[2 * weighted.respondents.total] * 2)
    top = np.arange(8) >= 2

    def field(simulator):
        return simulator(students / 10, np.random.default_rng(0), n=8)[0]()

    return {
        "counts": lambda: fit(counts),
        "counts unscaled": lambda: fit(counts, "none"),
        "counts by length": lambda: fit(counts, "length"),
        "counts by bound": lambda: fit(counts, "bound"),
        "offers": lambda: fit(offers),
        "offers alone": lambda: fit(alone),
        "offers alone by length": lambda: fit(alone, "length"),
        "offers alone, truncated": lambda: fit(alone, eligible=top),
        "cells and records": lambda: fit(both),
        "clustered counts": lambda: fit(clustered),
        "clustered counts by length": lambda: fit(clustered, "length"),
        "clustered cells and records": lambda: fit(replace(both, design_effect=6.0)),
        "weighted offers by respondents": lambda: fit(weighted, "respondents"),
        "weighted offers alone, truncated": lambda: fit(weighted_alone, eligible=top),
        "a segment": lambda: fit(replace(weighted, other_respondents=outside)),
        "pooled counts": lambda: fit(clustered, estimator="pooled"),
        "pooled offers alone by length": lambda: fit(alone, "length", estimator="pooled"),
        "pooled leak": lambda: fit(counts, eligible=top, leak=True, estimator="pooled"),
        "games": lambda: fit(field(fields.games)),
        "ballots": lambda: fit(field(fields.ballots)),
        "ballots, truncated": lambda: fit(field(fields.ballots), eligible=top),
        "counts leak": lambda: fit(counts, eligible=top, leak=True),
        "offers alone leak": lambda: fit(alone, eligible=top, leak=True),
        "games leak": lambda: fit(field(fields.games), eligible=top, leak=True),
    }
