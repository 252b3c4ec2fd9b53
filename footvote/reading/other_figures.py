"""The figures in a row's unread columns, such as tuition, as one JSON object."""

import json
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import plural, warning
from footvote.reading.cells import Cells, as_names
from footvote.reading.figures import Figures
from footvote.reading.header_key import survey_year, without_survey
from footvote.reading.profile import Profile
from footvote.reading.table import TYPED, texts
from rank_math.types import Floats

# Numbers that identify something or someone, and measure nothing.
_IDS = "id ids unitid opeid ein duns ssn code zip zipcode postcode fips"
_PERSONAL = "phone telephone tel fax mobile dob birthdate"
_IDENTIFIERS = frozenset(f"{_IDS} {_PERSONAL}".split())
# As a whole header, these too.
_CODES = _IDENTIFIERS | {"sex", "gender", "race"}
# IPEDS, and those who republish it, write these for missing, not applicable and suppressed.
MISSING_CODES = (-1, -2, -3)


def has_ipeds_ids(cells: Cells) -> bool:
    return cells.has("id") and ("unitid" in cells.key("id") or "ipeds" in cells.key("id"))


def other_figures(
    cells: Cells, also: Mapping[str, str] | None = None, other_years: Collection[int] = ()
) -> "pd.Series[str]":
    """`also` stores some figures under a second key. Those of `other_years` are passed over."""
    found: dict[str, list[float]] = {}
    read = {cells.key(role) for role in cells.places}
    headers = {profile: cells.table.header[profile.position] for profile in cells.unread}
    for profile in sorted(headers, key=lambda profile: -(survey_year(headers[profile]) or 0)):
        key = " ".join(without_survey(headers[profile]).removeprefix(TYPED).lower().split())
        unnamed = key.startswith(("unnamed: ", "__index_level"))
        if (
            unnamed
            or key in found
            or survey_year(headers[profile]) in other_years
            or profile.key in read
            or profile.words & _IDENTIFIERS
            or profile.key in _CODES
        ):
            continue
        if (values := _figures(cells, profile)) is not None:
            found[key] = values.tolist()
            cells.attributes.add(profile.position)
    found |= {
        new: found[old] for old, new in (also or {}).items() if old in found and new not in found
    }
    rows = [
        {key: value for key, value in zip(found, row, strict=True) if value == value}
        for row in zip(*found.values(), strict=True)
    ]
    written = [json.dumps(row, ensure_ascii=False, sort_keys=True) if row else "" for row in rows]
    return as_names(texts(written or [""] * len(cells.left_out)))


def _figures(cells: Cells, profile: Profile) -> Floats | None:
    """An extra column never rejects a file. What cannot be read in it is left out, aloud."""
    if (~np.isnan(profile.numbers)).sum() * 2 <= (~profile.blank).sum():
        return None
    column, lines = Figures(profile.starts, "count"), cells.table.lines
    try:
        values = column.values(cells.marks.of(column, profile.header, lines))
    except DataError as error:
        cells.notes.append(warning(f"{error.message} Until then the column is left out."))
        return None
    if len(odd := lines[np.isnan(values) & ~column.blank]):
        cells.notes.append(
            warning(
                f"{cells.label}: {profile.header} is taken as not reported in "
                f"{plural(len(odd), 'row')} where it is not a number, from line {odd[0]}."
            )
        )
    if has_ipeds_ids(cells) and np.isin(values[values < 0], MISSING_CODES).all():
        values = np.where(values < 0, np.nan, values)
    return np.where(column.percent, values / 100, values)
