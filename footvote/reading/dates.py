"""Dates and years as people write them. Day and month are never guessed."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from footvote.reading.table import TYPED

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"(?:t|,?\s+(?:at\s+)?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt)?\s*(?:[+-]\d\d:?(?:\d\d)?)?$"
)
_SPREADSHEET_DAY_0 = date(1899, 12, 30)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_YEAR = re.compile(
    r"(?:(?:fall|autumn|ay|fa)\s*)?((?:19|20)\d\d)(?:\.0+|\s*[-–/]\s*(\d\d|\d{4}))?"
    r"(?:\s*(?:fall|autumn|fa))?",
    re.I,
)


class Day(NamedTuple):
    """The date if the day comes before the month, and if it comes after. None: there is none."""

    dmy: date | None
    mdy: date | None


def year(text: str) -> int | None:
    """`2018`, `2018-19` and `Fall 2018` are all the class that entered in 2018."""
    found = _YEAR.fullmatch(text)
    if not found or (found[2] and int(found[2]) % 100 != (int(found[1]) + 1) % 100):
        return None
    return int(found[1])


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    # The POSIX reading of a two-digit year: 69 is 1969, and 68 is 2068.
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _month(word: str) -> int:
    months = enumerate(_MONTHS.split(), 1)
    return next((i for i, name in months if len(word) > 2 and name.startswith(word)), 0)


def parse(text: str) -> Day:
    text = _WEEKDAY.sub("", _TIME.sub("", text.removeprefix(TYPED).lower()))
    certain = None
    if unix := re.fullmatch(r"(1\d{9})(?:\d{3}|\.\d+)?", text):
        certain = datetime.fromtimestamp(int(unix[1]), UTC).date()
    elif serial := re.fullmatch(r"([1-5]\d{4})(?:\.\d+)?", text):
        certain = _SPREADSHEET_DAY_0 + timedelta(int(serial[1]))
    elif packed := re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)(\d\d)", text):
        certain = _date(*packed.groups())
    elif not re.search(r"\d{5}", text):
        text = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text)
        parts = re.findall(r"\d+|[^\W\d]+", text)
        match "".join("9" if part.isdecimal() else "a" for part in parts), parts:
            case "999", [y, m, d] if len(y) == 4:
                certain = _date(y, m, d)
            case "999", [first, second, y]:
                return Day(_date(y, second, first), _date(y, first, second))
            case "9a9", [y, m, d] if len(y) == 4:
                certain = _date(y, _month(m), d)
            case ("9a9", [d, m, y]) | ("a99", [m, d, y]):
                certain = _date(y, _month(m), d)
    return Day(certain, certain)
