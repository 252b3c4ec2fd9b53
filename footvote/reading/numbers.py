"""Numbers as people type them. What a point or a comma means is decided per column and file."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from footvote.reading.table import TYPED

# What a figure can be decides how `1.234` is read: a whole number has no decimals, and a rate no
# thousands.
Figure: TypeAlias = Literal["whole", "count", "amount", "rate"]

Mark: TypeAlias = Literal["point", "comma"]

NOT_REPORTED = {"", ".", "..", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null"}
NOT_REPORTED |= {"none", "\\n", "<na>", "not reported"}
# Far beyond any count or sum of money, and far from overflowing when added up.
_LARGEST = 1e30
_DRESS = re.compile(r"(?:US)?[$€£¥]\s*|\s*(?:[$€£¥]|USD|EUR)$|^(?:USD|EUR)\s*")
_SPACES = str.maketrans("\u00a0\u202f\u2009'’−％．，", "     -%.,")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    lakhs = rf"[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    grouped = rf"[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?: \d{{3}})+)|{lakhs}"
    plain = rf"(?:\d+(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?(?:(?:{grouped})(?:{decimal}\d*)?|{plain})")


_POINT, _COMMA = _pattern(r"\.", ","), _pattern(",", r"\.")


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. NaN: it has none."""

    point: float
    comma: float
    percent: bool = False
    typed: bool = False

    @property
    def ambiguous(self) -> bool:
        return abs(self.point - self.comma) > 0

    @property
    def only(self) -> Mark | None:
        if math.isnan(self.point) == math.isnan(self.comma):
            return None
        return "point" if math.isnan(self.comma) else "comma"


def is_blank(text: str) -> bool:
    return text.casefold() in NOT_REPORTED


def _finite(text: str) -> float:
    value = float(text)
    return value + 0.0 if abs(value) <= _LARGEST else math.nan


def parse(text: str) -> Number:
    if text.isdecimal():
        return Number(value := _finite(text), value)
    if text.startswith(TYPED) and re.fullmatch(r"-?\d+\.?\d*(e[+-]\d+)?", text[1:]):
        return Number(value := _finite(text[1:]), value, typed=True)
    text = _DRESS.sub("", text.translate(_SPACES)).strip()
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    point = comma = math.nan
    if _POINT.fullmatch(text):
        point = _finite(text.replace(",", "").replace(" ", ""))
    if _COMMA.fullmatch(text):
        comma = _finite(text.replace(".", "").replace(" ", "").replace(",", "."))
    return Number(point, comma, percent)


def shown_mark(numbers: Iterable[Number], figure: Figure, told: Mark | None) -> Mark | None:
    """The decimal mark that one column shows by itself, or that the user told for it."""
    numbers = list(numbers)
    votes: Counter[Mark] = Counter(mark for n in numbers if (mark := n.only))
    doubtful = [n for n in numbers if n.ambiguous]
    if told and doubtful:
        votes[told] += len(doubtful) + 1
    elif not votes and figure in ("whole", "rate"):
        # 15.970 students are thousands, and 15.970% is not.
        votes.update(
            "point" if (n.point > n.comma) == (figure == "whole") else "comma" for n in doubtful
        )
    return votes.most_common(1)[0][0] if votes else None
