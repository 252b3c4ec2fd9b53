"""The warnings about what a ranking rests on: flags, a thin survey, an uneven response."""

import math

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from footvote.core.notes import Note, listing, plural, warning
from footvote.kinds.kind import COLLEGES
from footvote.scoring.cohorts import has_period
from footvote.scoring.flags import FLAGS, flagged
from footvote.scoring.model import Model
from rank_math import support

# With a median of fewer effective wins, under 92% of the ranges hold the truth: those of scores
# with the paper's estimator, and those of ranks with the pooled one.
THIN_SURVEY = {"paper": 30, "pooled": 10}
# Response rates are very uneven if two surely differ by this factor.
UNEVEN = 1.5
# The chance that equal rates put any college outside its bounds.
_FALSE_ALARM = 0.05


def cautions(rankings: pd.DataFrame, model: Model) -> list[Note]:
    return [
        *uneven_response(model),
        *_thin_survey(rankings, model),
        *flag_notes(rankings, model),
        *_thin_near_the_top(rankings, model),
    ]


def flag_notes(rankings: pd.DataFrame, model: Model) -> list[Note]:
    notes = []
    for flag, meaning in FLAGS.items():
        # A hub has a warning of its own.
        if flag != "hub" and (names := flagged(rankings, flag)):
            count = plural(len(names), model.field.one, model.field.many)
            text = f"{count} flagged {flag}, with {meaning}: {listing(names)}."
            notes.append(warning(text, "flag"))
    return notes


def is_thin(rankings: pd.DataFrame, model: Model) -> bool:
    return bool(_typical_wins(rankings) < THIN_SURVEY[model.chain.estimator])


def thin_advice(model: Model) -> str:
    """What thin data does to the figures, and what helps."""
    pooled = model.chain.estimator == "pooled"
    harm = "Even pooled, scores are then rough, and ranges of ranks"
    harm = harm if pooled else "Scores are then rough, and ranges"
    if model.field == COLLEGES and len(model.names) > 2 and not pooled:
        cure = "--estimator pooled errs less on such a survey, and its ranges hold better"
        cure += "; it needs --scaling ratio." if model.chain.scaling == "respondents" else "."
    elif has_period(model.settings):
        cure = "More data helps, as does a longer period or --half-life."
    else:
        cure = "More data is the only cure."
    return f"{harm} miss the truth more often than 1 time in 20. {cure}"


def _typical_wins(rankings: pd.DataFrame) -> float:
    return float(rankings["effective_wins"].dropna().median())


def _thin_survey(rankings: pd.DataFrame, model: Model) -> list[Note]:
    if not is_thin(rankings, model):
        return []
    text = f"The data is thin: the median of effective wins is {_typical_wins(rankings):.3g}."
    return [warning(f"{text} {thin_advice(model)}", "thin")]


def _thin_near_the_top(rankings: pd.DataFrame, model: Model) -> list[Note]:
    n = len(rankings)
    near = max(min(10, math.ceil(n / 2)), n // 10)
    if not (names := flagged(rankings[rankings["rank"] <= near], "thin")):
        return []
    everyone = pd.Series(support.observations(model.reduction.evidence), model.reduction.names)
    seen = everyone[model.names]
    # A cut that most would fail is no cure.
    few = seen[names][seen[names] < seen.median()]
    least = max(support.THIN, math.floor(few.max() + 1e-9) + 1) if len(few) else math.inf
    if (seen >= least).sum() < 2:
        return []
    return [
        warning(
            f"Near the top on few observations: {listing(few.index)}. "
            f"--min-observations {least} leaves out whoever has fewer wins plus losses.",
            "thin",
        )
    ]


def uneven_response(model: Model) -> list[Note]:
    """Warn if some colleges' students answered far more often, beyond what chance explains."""
    evidence, asked = model.evidence, model.evidence.respondents
    if asked is None or evidence.stay_model != "binomial" or model.chain.scaling == "respondents":
        return []
    if 2 * evidence.counts.sum() > evidence.observed().sum() or not asked.total.any():
        return []
    # Poisson bounds on each college's effective number of respondents, for all colleges at once.
    typical = asked.squares.sum() / asked.total.sum()
    each = np.divide(
        asked.squares, asked.total, np.full(evidence.n, typical), where=asked.total > 0
    )
    count, tail = asked.total / each, _FALSE_ALARM / (2 * evidence.n)
    low = np.nan_to_num(gammaincinv(count, tail)) * each / evidence.stayed
    high = gammaincinv(count + 1, 1 - tail) * np.maximum(each, typical) / evidence.stayed
    most, least = int(low.argmax()), int(high.argmin())
    if not low[most] > UNEVEN * high[least]:
        return []
    rate = 100 * asked.total / evidence.stayed
    cure = "--scaling respondents corrects for that"
    if model.inputs.preferences != ["offers"]:
        cure += ", on the offers alone"
    if model.chain.estimator == "pooled":
        cure += ", with --estimator paper"
    return [
        warning(
            f"Response rates are very uneven: the offers hold {rate[most]:.3g}% of the students of "
            f"{model.names[most]}, and {rate[least]:.3g}% of those of {model.names[least]}. A "
            f"college whose students answer more gains by it. {cure}; so does a weight column.",
            "response",
        )
    ]
