"""The rankings beside the overall one: segments, selectivity and applicants."""

import re
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from footvote.core.notes import plural
from footvote.report import encode, words
from footvote.scoring.result import Result

# Past this many rows in all, the page holds only the top of each segment.
SEGMENT_ROWS = 40_000
# Years, and seasons such as 2024-25.
_TIME = re.compile(r"(1[89]|2\d)\d\d([-/–]\d{2,4})?")


def all_names(result: Result) -> "pd.Index[str]":
    """The overall ranking in its order, then whoever is only in another."""
    tables = (result.table, result.segments, result.selectivity, result.applicants)
    names: pd.Index[str] = pd.Index(pd.concat([table["name"] for table in tables]).unique())
    return names


def colleges_side(result: Result, names: "pd.Index[str]") -> dict[str, Any]:
    tables = {"selectivity": result.selectivity, "applicants": result.applicants}
    return {
        key: encode.ranking(_best_first(rows), names) if len(rows) else None
        for key, rows in tables.items()
    }


def dimensions(result: Result, names: "pd.Index[str]") -> list[dict[str, Any]]:
    """Each column of `--by` with its segments, ranked or not. They are numbered throughout."""
    keys = ["dimension", "segment"]
    ranked = dict(iter(_best_first(result.segments).groupby(keys)))
    left_out = dict(iter(result.left_out.query("ranking == 'segments'").groupby(keys)))
    most = _most_rows([len(rows) for rows in ranked.values()])
    labels: dict[str, list[str]] = {}
    for dimension, label in dict.fromkeys([*result.segments[keys].itertuples(False), *left_out]):
        labels.setdefault(dimension, []).append(label)

    def segment(dimension: str, label: str) -> dict[str, Any]:
        out = left_out.get((dimension, label), result.left_out.head(0))
        about = {"number": next(numbers), "label": label, "title": f"{_title(dimension)}: {label}"}
        if (rows := ranked.get((dimension, label))) is None:
            why = out["detail"][out["name"].isna()]
            return about | {"ranking": None, "summary": " ".join(why)}
        return about | _ranked(result, rows, out, names, most)

    numbers = count()
    return [
        {
            "name": dimension,
            "title": _title(dimension),
            "is_time": len(found) > 1 and all(map(_TIME.fullmatch, found)),
            "segments": [segment(dimension, label) for label in sorted(found, key=_natural)],
        }
        for dimension, found in labels.items()
    ]


def reasons(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Those left out, gathered by why: a long list gives the same few reasons again and again."""
    groups = rows.dropna(subset="name").groupby("detail", sort=False)["name"]
    return [{"detail": detail, "names": list(names)} for detail, names in groups]


def _ranked(
    result: Result, rows: pd.DataFrame, out: pd.DataFrame, names: "pd.Index[str]", most: int
) -> dict[str, Any]:
    field, headline = result.field, words.headline(rows)
    # On a long list, those far down are only counted.
    explained = out[out["name"].isin(names[:most])]
    return {
        "ranking": encode.ranking(rows.head(most), names),
        "ranked": len(rows),
        "headline": headline,
        "summary": f"{headline}. {plural(len(rows), field.one, field.many)} are ranked here.",
        "left_out_count": len(out),
        "left_out": [
            {"detail": detail, "ids": encode.places(some, names)}
            for detail, some in explained.groupby("detail")["name"]
        ],
    }


def _most_rows(sizes: list[int]) -> int:
    """The most rows that any one segment may have, for all to fit in SEGMENT_ROWS."""
    ordered = np.sort(sizes)
    # Short segments go in whole, and the longer ones share what is left.
    shares = (SEGMENT_ROWS - (np.cumsum(ordered) - ordered)) // np.arange(len(sizes), 0, -1)
    cut = shares[shares < ordered]
    return int(cut[0]) if len(cut) else SEGMENT_ROWS


def _best_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values(["rank", "name"])


def _title(dimension: str) -> str:
    return dimension[:1].upper() + dimension[1:]


def _natural(label: str) -> list[Any]:
    """Band 2 comes before band 10."""
    parts = re.split(r"([0-9]{1,18})", label.casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]
