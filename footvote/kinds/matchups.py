"""The share of the students admitted to two colleges who chose the first."""

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import plural, warning
from footvote.core.schema import Column
from footvote.kinds import clues, policy, rules
from footvote.kinds.kind import (
    COHORT,
    COLLEGE_STEMS,
    COLLEGES,
    EXTRAS,
    GROUPS_OF_STUDENTS,
    Kind,
    Layout,
    Parts,
    sided,
)
from footvote.reading.cells import Cells
from rank_math.types import Floats

_NUMBER = r"(?:\d{1,3}(?:[.,]\d{1,20})?|[.,]\d{1,20})\s?%?"
_RANGE = (
    rf"[\[(]?\s*(?P<lower>{_NUMBER})\s*(?:-+|[–—−~;]|to|\.\.|,\s|,(?=\d+\.)|(?<=%),)\s*"
    rf"(?P<upper>{_NUMBER})\s*[\])]?"
)
_BOUND = "{0} ci{0} ci95{0} 95pctci{0} {0}ci {0}bound {0}limit {0}95"
_RATE = "must be from 0 to 1, or from 0% to 100% (see --unit)"
_NO_SIZE = "give lower and upper, or sample_size, or assume a size with --sample-size"


def _bound(words: str, short: str) -> str:
    stems = [*" ".join(map(_BOUND.format, words.split())).split(), *short.split()]
    return " ".join(f"{stem}a {stem}" for stem in stems)


def _rates(cells: Cells) -> tuple[Floats, Floats, Floats]:
    """Share and bounds. Their units differ only if more shares then lie within their bounds."""
    (share,), share_unit = cells.rates("share_a")
    (lower, upper), bound_unit = cells.rates("lower", "upper")
    if share_unit == "fraction" and bound_unit == "percent":
        inside = [((lower <= s) & (s <= upper)).sum() for s in (share, share / 100)]
        if inside[1] > inside[0]:
            share = np.round(share / 100, 14)
    return share, lower, upper


def _build(cells: Cells) -> pd.DataFrame:
    if not (cells.has("lower") or cells.has("upper")):
        if cells.has("interval"):
            cells.split("interval", _RANGE, "must be an interval, such as 51.2% - 60.7%")
        elif cells.text("share_a").str.contains(r"[\[(]").any():
            pattern = rf"(?P<share_a>{_NUMBER})(?:\s*(?=[\[(]){_RANGE})?"
            cells.split("share_a", pattern, "must be a share, such as 56% (51.2 - 60.7)")
    assumed = cells.options.sample_size
    if not (cells.has("lower") or cells.has("sample_size") or assumed):
        raise DataError(
            f"{cells.label} does not say how many students are behind its shares: {_NO_SIZE}."
        )
    share, lower, upper = _rates(cells)
    if cells.has("share_b"):
        # Each may be rounded to a whole percent. A larger gap is students who went elsewhere.
        gap = np.abs(share + cells.rates("share_b", own_unit=True)[0][0] - 1)
        cells.refuse(gap > 0.0101, "share_b", "the two shares must add up to 100%")
    size = cells.numbers("sample_size")
    cells.skip(np.isnan(share))
    bare = ~np.isnan(share) & np.isnan(size) & np.isnan(lower) & np.isnan(upper)
    if assumed and bare.any():
        size = np.where(bare, assumed, size)
        cells.notes.append(
            warning(
                f"{cells.label}: assumed {assumed:g} students for {plural(bare.sum(), 'matchup')} "
                "(--sample-size). Scores and intervals rest on that."
            )
        )
    return cells.frame(
        college_a=cells.text("college_a"),
        college_b=cells.text("college_b"),
        share_a=share,
        lower=lower,
        upper=upper,
        sample_size=size,
        confidence=cells.rates("confidence", own_unit=True)[0][0],
        year=cells.years("year"),
    )


def _outside(rows: pd.DataFrame) -> rules.Series:
    """How far the share lies outside its interval, beyond its rounding to a whole percent."""
    share = rows["share_a"]
    rounded = ((share * 100).round(9) % 1 == 0) * 0.005
    beyond = pd.concat([rows["lower"] - share, share - rows["upper"]], axis=1).max(axis=1)
    return (beyond - rounded - 1e-12).clip(lower=0).mask(rows["lower"] > rows["upper"])


def _unsized(rows: pd.DataFrame) -> rules.Series:
    return (rows["sample_size"].isna() & (rows["lower"] + rows["upper"]).isna()).astype(float)


MATCHUPS = Kind(
    name="matchups",
    policy=policy.PAIR_SHARES,
    columns=(
        Column("college_a", "VARCHAR", "One college."),
        Column("college_b", "VARCHAR", "The other."),
        Column("share_a", "DOUBLE", "The fraction of their common admits who chose college_a."),
        Column("lower", "DOUBLE", "The published lower bound of that share."),
        Column("upper", "DOUBLE", "The published upper bound."),
        Column("sample_size", "DOUBLE", "The students behind the share, if published or assumed."),
        Column("confidence", "DOUBLE", "The level of the interval, if the file gives it."),
        COHORT,
        EXTRAS,
    ),
    layouts=(
        Layout(
            _build,
            {
                "college_a": sided(COLLEGE_STEMS, "a"),
                "college_b": sided(COLLEGE_STEMS, "b"),
                "share_a": sided("share pct percent percentage proportion", "a")
                + " pctchosea pctchoosinga sharechoosinga share pct percent percentage",
            },
            {
                "share_b": sided("share pct percent percentage proportion", "b"),
                "lower": _bound("lower low", "lo lb lcl"),
                "upper": _bound("upper high", "hi ub ucl"),
                "interval": "intervala cia ci confidenceinterval 95pctci ci95 95ci "
                "95pctconfidenceinterval range",
                "sample_size": "n sample respondents students responses surveysize",
                "confidence": "confidencelevel conflevel",
            },
            (clues.year("college_a", "college_b"), clues.NO_WEIGHT),
        ),
    ),
    figures={
        **dict.fromkeys(("share_a", "share_b", "lower", "upper", "confidence"), "rate"),
        "sample_size": "count",
    },
    rules=(
        rules.present("college_a"),
        rules.present("college_b"),
        rules.differ("college_b", "college_a", "college"),
        *(rules.between(column, 0, 1, _RATE) for column in ("share_a", "lower", "upper")),
        rules.at_most("lower", "upper", "lower must not be above upper: are the bounds swapped?"),
        rules.zero("share_a", "share_outside", _outside, "the share must lie within its interval"),
        rules.zero("share_a", "size_unknown", _unsized, f"a share needs a survey size: {_NO_SIZE}"),
        rules.between("sample_size", 0, None, "must be above 0", strict=True),
        rules.between("confidence", 0.5, 1, "must be between 50% and 100%", strict=True),
    ),
    parts=Parts(("college_a", "college_b", "year"), (), GROUPS_OF_STUDENTS),
    field=COLLEGES,
    name_columns=("college_a", "college_b"),
)
