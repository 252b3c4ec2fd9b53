"""Journals: a citation is a vote for the cited journal, and a self-citation stays at home."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import Field, Kind, Layout
from footvote.kinds.reduction import Period, Reduction, flows, outflows, without_outflow
from rank_math.types import Evidence

if TYPE_CHECKING:
    from footvote.reading.cells import Cells


def _build(cells: "Cells") -> pd.DataFrame:
    count = cells.numbers("count")
    cells.skip(np.isnan(count))
    return cells.frame(citing=cells.text("citing"), cited=cells.text("cited"), count=count)


def _reduce(rows: pd.DataFrame, period: Period) -> Reduction:
    names, counts, own = flows(rows, "citing", "cited", "count")
    left = outflows(counts)
    ineligible = without_outflow(names, left, "It cites no other journal.")
    return Reduction(names, Evidence(counts, own, left, size=own + left), ineligible)


CITATIONS = Kind(
    name="citations",
    policy=policy.TOTALS,
    columns=(
        Column("citing", "VARCHAR", "The journal that makes the references."),
        Column("cited", "VARCHAR", "The journal that they refer to, which may be the same."),
        Column("count", "DOUBLE", "How many references."),
    ),
    layouts=(
        Layout(
            _build,
            {
                "citing": "citingjournal journalciting citer",
                "cited": "citedjournal journalcited",
                "count": "counts citations cites references n number frequency weight",
            },
        ),
    ),
    square=("citing", "cited", "count"),
    figures={"count": "count"},
    rules=(rules.present("citing"), rules.present("cited"), rules.not_negative("count")),
    field=Field("citations", "journal", "journals", "self-citation rate", "citation"),
    name_columns=("citing", "cited"),
    reduce=_reduce,
    per_pair=True,
)
