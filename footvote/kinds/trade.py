"""Countries: what a country does not export stays at home."""

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import warning
from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.kind import Field, Kind, Layout, Parts, words
from footvote.kinds.reduction import (
    Period,
    Reduction,
    flows,
    outflows,
    problems,
    refuse_self_matches,
    without_outflow,
)
from footvote.reading.cells import Cells
from rank_math.types import Evidence

EXPORTER = "exportingcountry origin"
PRODUCTION = "exporterproduction output exportergdp gdpexporter gdp"
_PRODUCTS = words(
    "product commodity cmd cmdcode hs sitc k sector industry item good goods quarter month"
)


def _build(cells: Cells) -> pd.DataFrame:
    exporter, importer = cells.text("exporter"), cells.text("importer")
    amount = cells.numbers("amount")
    cells.skip(np.isnan(amount))
    cells.skip((exporter == importer).to_numpy(), "of sales at home, which production implies")
    production = cells.numbers("production")
    return cells.frame(exporter=exporter, importer=importer, amount=amount, production=production)


def _production(rows: pd.DataFrame) -> rules.Series:
    stated = rows.dropna(subset="production").drop_duplicates(["exporter", "production"])
    if stated.empty:
        raise DataError(
            "The trade data gives no exporter's production. Add a file with the columns country "
            "and production, or name the column with --column production=HEADER."
        )
    if len(clashes := stated[stated.duplicated("exporter", keep=False)]):
        raise DataError(
            "An exporter has more than one production. Keep one year, and check that the column "
            "holds the exporter's production, not the importer's (--column production=HEADER).",
            problems(
                clashes.sort_values(["exporter", "line"]),
                "production",
                "another row gives this exporter another production",
            ),
        )
    return stated.set_index("exporter")["production"]


def _reduce(rows: pd.DataFrame, period: Period) -> Reduction:
    refuse_self_matches(rows, "exporter", "importer", "country")
    names, counts, _ = flows(rows, "exporter", "importer", "amount")
    exports, production = outflows(counts), _production(rows).reindex(names).to_numpy(float)
    ineligible = without_outflow(names, exports, "It exports nothing.")
    for i in np.flatnonzero((exports > 0) & np.isnan(production)):
        ineligible[names[i]] = ("no_production", "No row gives its production.")
    exceeding = np.flatnonzero((exports > 0) & (exports >= production))
    for i in exceeding:
        detail = f"It exports {exports[i]:,.10g} and produces {production[i]:,.10g}."
        ineligible[names[i]] = ("exports_exceed_production", detail)
    notes = []
    if len(exceeding) * 4 > len(names):
        notes.append(
            warning(
                f"Exports exceed production for {len(exceeding)} of {len(names)} countries. "
                "Check that both are in the same unit."
            )
        )
    stayed = np.nan_to_num(production - exports).clip(min=0)
    return Reduction(names, Evidence(counts, stayed, exports, "exact"), ineligible, notes)


TRADE = Kind(
    name="trade",
    policy=policy.TOTALS,
    columns=(
        Column("exporter", "VARCHAR", "The country that sells."),
        Column("importer", "VARCHAR", "The country that buys."),
        Column("amount", "DOUBLE", "The value of the exports."),
        Column("production", "DOUBLE", "All that the exporter produces, in the same unit."),
    ),
    layouts=(
        Layout(
            _build,
            {
                "exporter": EXPORTER,
                "importer": "importingcountry destination",
                "amount": "exports exportvalue tradevalue value flow trade",
            },
            {"production": PRODUCTION},
        ),
    ),
    figures={"amount": "amount", "production": "amount"},
    rules=(
        rules.present("exporter"),
        rules.present("importer"),
        rules.not_negative("amount"),
        rules.not_negative("production"),
    ),
    parts=Parts(("exporter", "importer"), ("amount",), _PRODUCTS),
    field=Field("trade", "country", "countries", "home share", "export"),
    name_columns=("exporter", "importer"),
    reduce=_reduce,
)
