"""A square table whose rows flow to its columns."""

import pandas as pd

from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import Field, Kind
from footvote.kinds.reduction import Period, Reduction, flows, outflows, without_outflow
from rank_math.types import Evidence


def _reduce(rows: pd.DataFrame, period: Period) -> Reduction:
    names, counts, diagonal = flows(rows, "name_from", "name_to", "value")
    left = outflows(counts)
    ineligible = without_outflow(names, left, "Its row has nothing off the diagonal.")
    return Reduction(names, Evidence(counts, diagonal, left, "exact"), ineligible)


MATRIX = Kind(
    name="matrix",
    policy=policy.TOTALS,
    columns=(
        Column("name_from", "VARCHAR", "Where the flow starts."),
        Column("name_to", "VARCHAR", "Where it ends; the same name on the diagonal."),
        Column("value", "DOUBLE", "The flow. Zeros off the diagonal are not stored."),
    ),
    layouts=(),
    square=("name_from", "name_to", "value"),
    figures={"value": "amount"},
    rules=(rules.present("name_from"), rules.present("name_to"), rules.not_negative("value")),
    field=Field("matrix", "alternative", "alternatives", "stay", "flow"),
    name_columns=("name_from", "name_to"),
    reduce=_reduce,
)
