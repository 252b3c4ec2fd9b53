"""Value for money: log score against an attribute such as tuition."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, listing, plural, warning
from footvote.scoring.result import Result
from footvote.strategy.support import hub_warnings


@dataclass(frozen=True, eq=False)
class Valuation:
    """log score = intercept + slope × value, by least squares.

    `table` has `rank, name, score, value, expected_score, residual`, the most undervalued first:
    a positive residual is more score than the attribute predicts.
    """

    attribute: str
    slope: float
    slope_error: float
    intercept: float
    r_squared: float
    p_value: float
    table: pd.DataFrame
    notes: tuple[Note, ...]


def value(ranking: Result, attribute: str) -> Valuation:
    # Imported here: it takes half a second, which a plain ranking should not pay.
    from scipy.stats import linregress

    field, rows = ranking.field, ranking.table[["rank", "name", "score"]]
    figures = pd.Series(ranking.model.attribute(attribute), ranking.model.names)
    rows = rows.assign(value=rows["name"].map(figures))
    lacking, rows = list(rows["name"][rows["value"].isna()]), rows.dropna()
    if len(rows) < 3 or rows["value"].nunique() < 2:
        raise DataError(
            f"A line needs at least three ranked {field.many} with a figure for {attribute}, not "
            f"all the same. The data has it for {len(rows):,}."
        )
    fit = linregress(rows["value"].to_numpy(float), np.log(rows["score"].to_numpy(float)))
    expected = np.exp(fit.intercept + fit.slope * rows["value"])
    rows = rows.assign(expected_score=expected, residual=np.log(rows["score"] / expected))

    notes = hub_warnings(ranking)
    if lacking:
        count = plural(len(lacking), field.one, field.many)
        notes.append(
            warning(f"Left out {count} with no figure for {attribute}: {listing(lacking)}.")
        )
    if not fit.pvalue < 0.05:
        notes.append(
            warning(
                f"The slope cannot be told from zero, so {attribute} says little about the "
                "scores, and this order is close to the ranking itself."
            )
        )
    return Valuation(
        attribute=attribute,
        slope=float(fit.slope),
        slope_error=float(fit.stderr),
        intercept=float(fit.intercept),
        r_squared=float(fit.rvalue**2),
        p_value=float(fit.pvalue),
        table=rows.sort_values("residual", ascending=False, ignore_index=True),
        notes=tuple(notes),
    )
