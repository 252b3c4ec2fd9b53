"""The figures of the overall ranking that the report's scripts draw."""

from typing import Any

import numpy as np
import pandas as pd

from footvote.report import encode, words
from footvote.scoring.flags import FLAGS, flagged
from footvote.scoring.result import Result
from footvote.strategy.support import carrying
from footvote.strategy.value import value

_LISTED = 5
_HEAT = 20
_BASELINES = {"bradley_terry": "Bradley-Terry", "pagerank": "PageRank", "weighted": "Weighted sum"}


def page_data(result: Result, has_inputs: bool) -> dict[str, Any]:
    """A row's place in the ranking stands for its name."""
    table = result.table
    names = pd.Index(table["name"])
    hubs = flagged(table, "hub")
    return {
        "ranking": {
            **encode.ranking(table, names),
            **encode.columns(table, ["wins"]),
            # The slider reranks from the scores, so they keep every digit.
            "score": table["score"].tolist(),
        },
        # The panel opens on the best row that can be trusted.
        "first": next((k for k, name in enumerate(names) if name not in hubs), 0),
        "words": words.nouns(result.field),
        "flag_meanings": {
            flag: f"Flagged {flag.replace('_', ' ')}, with {meaning}."
            for flag, meaning in FLAGS.items()
        },
        "above_next": _above_next(result, names),
        "carrying": _carrying(result, names) if has_inputs else [],
        "baselines": _baselines(result, names),
        "value": _value(result, names) if has_inputs else None,
        **_flows(result, names),
        **_partners(result, names),
    }


def _by_place(rows: pd.DataFrame, names: "pd.Index[str]", *columns: str) -> pd.DataFrame:
    return rows.assign(**{c: names.get_indexer(pd.Index(rows[c])) for c in columns})


def _lists(rows: pd.DataFrame, n: int, owner: str, *columns: str) -> list[list[Any]]:
    """For each ranked row, the values of its first few rows here."""
    lists: list[list[Any]] = [[] for _ in range(n)]
    first = rows.groupby(owner).head(_LISTED)
    for i, *values in zip(first[owner], *(encode.plain(first[c]) for c in columns), strict=True):
        lists[i].append(values)
    return lists


def _flows(result: Result, names: "pd.Index[str]") -> dict[str, Any]:
    flows = _by_place(result.transitions, names, "source", "target")
    away = flows[flows["source"] != flows["target"]]
    authority = away["probability"] * result.table["score"].to_numpy(float)[away["source"]]

    def largest(amounts: "pd.Series[float]", owner: str, other: str) -> list[list[Any]]:
        rows = away.assign(share=amounts / amounts.groupby(away[owner]).transform("sum"))
        return _lists(rows.sort_values("share", ascending=False), len(names), owner, other, "share")

    top = flows[(flows["source"] < _HEAT) & (flows["target"] < _HEAT)]
    heat = np.zeros((min(len(names), _HEAT),) * 2)
    heat[top["source"], top["target"]] = top["probability"]
    return {
        "leave": np.bincount(away["source"], away["probability"], len(names)).tolist(),
        "outflow": largest(away["probability"], "source", "target"),
        "inflow": largest(authority, "target", "source"),
        "heat": [[encode.short(cell) for cell in row] for row in heat.tolist()],
    }


def _partners(result: Result, names: "pd.Index[str]") -> dict[str, Any]:
    pairs = _by_place(result.partners, names, "source", "target").dropna(subset="source_elasticity")
    pairs = pairs.sort_values("source_elasticity", key=abs, ascending=False)
    gains = pairs["is_partner"].astype(bool)
    return {
        key: _lists(rows, len(names), "source", "target", "source_elasticity") if len(pairs) else []
        for key, rows in (("partners", pairs[gains]), ("competitors", pairs[~gains]))
    }


def _above_next(result: Result, names: "pd.Index[str]") -> list[float | None]:
    """The chance that each row outranks the one below it."""
    pairs = _by_place(result.pairwise, names, "name", "other")
    pairs = pairs[pairs["other"] == pairs["name"] + 1].set_index("name")
    return encode.plain(pairs["probability"].reindex(range(len(names))))


def _carrying(result: Result, names: "pd.Index[str]") -> list[list[Any]]:
    if result.table["effective_wins"].isna().all():
        return []
    rows = _by_place(carrying(result), names, "name", "rival").sort_values("share", ascending=False)
    return _lists(rows, len(names), "name", "rival", "share", "count")


def _baselines(result: Result, names: "pd.Index[str]") -> list[dict[str, Any]]:
    titles = {"yield": f"By {result.field.stay}"} | _BASELINES
    ranks = result.baselines.pivot(index="name", columns="method", values="rank").reindex(names)
    return [{"title": t, "rank": encode.plain(ranks[m])} for m, t in titles.items() if m in ranks]


def _value(result: Result, names: "pd.Index[str]") -> dict[str, Any] | None:
    try:
        fit = value(result, "tuition")
    except ValueError:
        # No tuition, or too little for a line.
        return None
    return {
        "id": encode.places(fit.table["name"], names),
        "tuition": fit.table["value"].tolist(),
        "intercept": fit.intercept,
        "slope": fit.slope,
        "fit": fit.r_squared,
    }
