"""Row rules, each stated once: applied here with pandas, and run as an expectation in a flow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

Series: TypeAlias = "pd.Series[Any]"


@dataclass(frozen=True)
class Rule:
    """`broken` marks the rows that break the rule. A bad row is reported under `column`.

    `expectation` and `arguments` say the same to Great Expectations. Where it has no word for a
    rule, it is given the columns of `derived` to check.
    """

    column: str
    text: str
    broken: Callable[[pd.DataFrame], Series]
    expectation: str
    arguments: Mapping[str, Any]
    derived: Callable[[pd.DataFrame], Mapping[str, Series]] = lambda rows: {}


def present(column: str, text: str = "must not be blank") -> Rule:
    return Rule(
        column,
        text,
        lambda rows: rows[column].isna(),
        "ExpectColumnValuesToNotBeNull",
        {"column": column},
        # Great Expectations hashes every value that it is given, and text slowly.
        lambda rows: {column: rows[column].str.len()},
    )


def either(column: str, other: str, text: str) -> Rule:
    name = f"{column}_or_{other}"
    return Rule(
        column,
        text,
        lambda rows: rows[column].isna() & rows[other].isna(),
        "ExpectColumnValuesToNotBeNull",
        {"column": name},
        lambda rows: {name: rows[column].astype(object).where(rows[column].notna(), rows[other])},
    )


def between(column: str, low: float, high: float | None, text: str, strict: bool = False) -> Rule:
    def broken(rows: pd.DataFrame) -> Series:
        values = rows[column].astype(float)
        under = values <= low if strict else values < low
        if high is None:
            return under
        return under | (values >= high if strict else values > high)

    bounds = {"min_value": low, "max_value": high, "strict_min": strict, "strict_max": strict}
    return Rule(column, text, broken, "ExpectColumnValuesToBeBetween", {"column": column, **bounds})


def not_negative(column: str) -> Rule:
    return between(column, 0, None, "must not be negative")


def at_most(column: str, other: str, text: str) -> Rule:
    return Rule(
        column,
        text,
        lambda rows: rows[column] > rows[other],
        "ExpectColumnPairValuesAToBeGreaterThanB",
        {
            "column_A": other,
            "column_B": column,
            "or_equal": True,
            "ignore_row_if": "either_value_is_missing",
        },
    )


def zero(column: str, name: str, measure: Callable[[pd.DataFrame], Series], text: str) -> Rule:
    """A rule as a figure, called `name`, that must be zero wherever it is defined."""
    return Rule(
        column,
        text,
        lambda rows: measure(rows).abs() > 0,
        "ExpectColumnValuesToBeBetween",
        {"column": name, "min_value": 0, "max_value": 0},
        lambda rows: {name: measure(rows)},
    )


def differ(column: str, other: str, one: str) -> Rule:
    # The expectation for distinct values within a row runs Python on every row.
    return zero(
        column,
        f"{column}_is_{other}",
        lambda rows: (rows[column] == rows[other]).astype(float),
        f"a {one} cannot be matched against itself",
    )


def whole(column: str) -> Rule:
    text = "must be a whole number (for a mark between thousands, see --decimal)"
    return zero(column, f"{column}_fraction", lambda rows: rows[column] % 1, text)


def unique(column: str, name: str, key: Callable[[pd.DataFrame], Series], text: str) -> Rule:
    """`key` gives a value, called `name`, to some of the rows. No two may share one."""

    def broken(rows: pd.DataFrame) -> Series:
        keys = key(rows)
        shared = keys.index[keys.duplicated(keep=False)]
        return pd.Series(rows.index.isin(shared), index=rows.index)

    return Rule(
        column,
        text,
        broken,
        "ExpectColumnValuesToBeUnique",
        {"column": name},
        lambda rows: {name: key(rows)},
    )
