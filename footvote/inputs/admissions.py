"""From the winning rows of admissions to a row for each year and segment, and for each college."""

import json
from collections.abc import Mapping

import pandas as pd

from footvote.inputs.attributes import adds_up

_FIGURES = ["admitted", "enrolled"]


def admissions_tables(
    rows: pd.DataFrame, merged_into: Mapping[str, str]
) -> dict[str, pd.DataFrame]:
    """`rows` has an `entity`. So do the tables, where it is the one that a college merged into."""
    survivor = rows["entity"].map(lambda entity: merged_into.get(entity, entity)).astype("str")
    rows = rows.assign(entity=survivor, is_absorbed=survivor != rows["entity"])
    rows = rows.sort_values(["entity", "year", "extras", "is_absorbed"], na_position="first")
    detail = _added_up(rows, ["entity", "year", "extras"])
    newest = detail["year"].fillna(0)
    newest_rows = detail[newest == newest.groupby(detail["entity"]).transform("max")]
    return {"admissions_detail": detail, "admissions": _added_up(newest_rows, ["entity"])}


def _added_up(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The first row of each group, with the figures of all."""
    several = rows.duplicated(keys, keep=False)
    if not several.any():
        return rows
    rows = rows.copy()
    rows[_FIGURES] = rows.groupby(keys, dropna=False)[_FIGURES].transform("sum")
    for _, group in rows[several].groupby(keys, dropna=False):
        rows.loc[group.index[0], "attributes"] = _other_figures(group)
    return rows.drop_duplicates(keys)


def _other_figures(group: pd.DataFrame) -> str | None:
    """Applicants add up. Any other figure holds only if the surviving college's rows agree."""
    parts = [json.loads(text) for text in group["attributes"].fillna("{}")]
    own = [part for part, absorbed in zip(parts, group["is_absorbed"], strict=True) if not absorbed]
    found = {}
    for key, value in parts[0].items():
        if adds_up(key):
            if all(key in part for part in parts):
                found[key] = sum(part[key] for part in parts)
        elif all(part.get(key) == value for part in own):
            found[key] = value
    return json.dumps(found, ensure_ascii=False, sort_keys=True) if found else None


def unreported(rows: pd.DataFrame, files: Mapping[int, str]) -> "pd.Series[str]":
    """For rows that lack a figure, which it is and where."""
    what = rows["admitted"].isna().map({True: "admitted", False: "enrolled"}).astype("str")
    place = rows["snapshot"].map(files).astype("str") + ", line " + rows["line"].astype("str")
    return what + " is not reported (" + place + ")."
