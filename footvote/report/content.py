"""The figures that the report's scripts draw. A row's position stands for its name."""

from typing import Any

import numpy as np
import pandas as pd

from footvote.scoring.flags import FLAGS
from footvote.scoring.result import Result
from footvote.strategy.value import value
from footvote.warehouse.reader import Warehouse

_LISTED = 5
_HEAT = 20
_VERSIONS = 24
_BASELINES = {"bradley_terry": "Bradley-Terry", "pagerank": "PageRank", "weighted": "Weighted sum"}
_COLUMNS = "name rank score score_low score_high rank_low rank_high tier stay flags"


def page_data(warehouse: Warehouse, ranking: Result) -> dict[str, Any]:
    table, field = ranking.table, ranking.field
    names = pd.Index(table["name"])
    flows = _by_position(ranking.transitions, names)
    away = flows[flows["source"] != flows["target"]]
    score = table["score"].to_numpy(float)
    away = away.assign(authority=away["probability"] * score[away["source"]])
    pairs = _by_position(ranking.partners, names).dropna(subset="source_elasticity")
    gains = pairs["is_partner"].astype(bool)

    def best(rows: pd.DataFrame, owner: str, other: str, value: str) -> list[list[Any]]:
        lists: list[list[Any]] = [[] for _ in names]
        top = rows.sort_values(value, key=abs, ascending=False).groupby(owner).head(_LISTED)
        for i, j, amount in zip(top[owner], top[other], top[value], strict=True):
            lists[i].append([j, float(f"{amount:.4g}")])
        return lists

    def shares(value: str, owner: str) -> pd.DataFrame:
        return away.assign(share=away[value] / away.groupby(owner)[value].transform("sum"))

    top = flows[(flows["source"] < _HEAT) & (flows["target"] < _HEAT)]
    heat = np.zeros((min(len(names), _HEAT),) * 2)
    heat[top["source"], top["target"]] = top["probability"]
    return {
        **{column: _plain(table[column]) for column in _COLUMNS.split()},
        "nouns": {"one": field.one, "stay": field.stay},
        "flag_meanings": {flag: f"Flagged {flag}: {meaning}." for flag, meaning in FLAGS.items()},
        "leave": away.groupby("source")["probability"].sum().tolist(),
        "slider": ranking.settings.truncation != "leak",
        "outflow": best(shares("probability", "source"), "source", "target", "share"),
        "inflow": best(shares("authority", "target"), "target", "source", "share"),
        "partners": best(pairs[gains], "source", "target", "source_elasticity")
        if len(pairs)
        else None,
        "competitors": best(pairs[~gains], "source", "target", "source_elasticity"),
        "heat": heat.tolist(),
        "baselines": _baselines(ranking, names),
        "history": _history(warehouse, ranking, names),
        "value": _value(ranking, names),
    }


def _plain(column: "pd.Series[Any]") -> list[Any]:
    return [None if pd.isna(value) else value for value in column.tolist()]


def _by_position(rows: pd.DataFrame, names: "pd.Index[str]") -> pd.DataFrame:
    return rows.assign(**{c: names.get_indexer(pd.Index(rows[c])) for c in ("source", "target")})


def _baselines(ranking: Result, names: "pd.Index[str]") -> list[dict[str, Any]]:
    titles = {"yield": f"By {ranking.field.stay}"} | _BASELINES
    ranks = ranking.baselines.pivot(index="name", columns="method", values="rank").reindex(names)
    return [{"title": t, "rank": _plain(ranks[m])} for m, t in titles.items() if m in ranks]


def _history(warehouse: Warehouse, ranking: Result, names: "pd.Index[str]") -> dict[str, Any]:
    this = warehouse.ledger.version(ranking.version)
    earlier = [
        v
        for v in warehouse.ledger.versions.values()
        if not v.is_withdrawn and (v.as_of, v.version) < (this.as_of, this.version)
    ]
    versions = [*sorted(earlier, key=lambda v: (v.as_of, v.version)), this][-_VERSIONS:]
    found = [
        warehouse.table("rankings", v.version).set_index("name").reindex(names) for v in versions
    ]
    return {
        "versions": [v.version for v in versions],
        "dates": [f"{v.as_of:%Y-%m-%d}" for v in versions],
        **{c: [_plain(rows[c]) for rows in found] for c in ("rank", "rank_low", "rank_high")},
    }


def _value(ranking: Result, names: "pd.Index[str]") -> dict[str, Any] | None:
    try:
        fit = value(ranking, "tuition")
    except ValueError:
        # No tuition, or too little for a line.
        return None
    index = names.get_indexer(pd.Index(fit.table["name"])).tolist()
    ends = np.array([fit.table["value"].min(), fit.table["value"].max()], dtype=float)
    return {
        "index": index,
        "amount": fit.table["value"].tolist(),
        "line": {"x": ends.tolist(), "y": np.exp(fit.intercept + fit.slope * ends).tolist()},
        "named": index if len(index) <= 15 else [index[0], index[-1]],
        "fit": fit.r_squared,
    }
