"""The forms in which headers are compared."""

import re
import unicodedata
from functools import lru_cache

# Asides that do not change what a column holds. "(men)" would, and so would "(%)" on a count.
_ASIDE = re.compile(
    r"[(\[]\s*(?:n|#|no\.?|count|number|total|all|students|y(?:es)?/no?|[01]/[01]|usd|[$€£]|\d)\s*[)\]]"
)
# The IPEDS Data Center names the survey file in a header: `X (ADM2022)`, or `ADM2022.X`.
_FILE = r"(?:drv)?(?:adm|ic|hd)((?:19|20)\d\d)(?:[_ ][a-z]+)*"
_SURVEY = re.compile(rf"\s*[(（]{_FILE}[)）]$|^{_FILE}\.", re.I)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|\d+")
_LONGEST = 200


def without_survey(header: str) -> str:
    return _SURVEY.sub("", header)


def survey_year(header: str) -> int | None:
    found = _SURVEY.search(header[:_LONGEST])
    return int(found[1] or found[2]) if found else None


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    text = without_survey(header[:_LONGEST]).casefold().rstrip("¹²³")
    text = _ASIDE.sub("", text).replace("%", "pct")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if c.isalnum())


@lru_cache(maxsize=4096)
def header_words(header: str) -> tuple[str, ...]:
    """`FinalDecision`, `final_decision` and `Final decision` are the same two words."""
    text = without_survey(header[:_LONGEST]).replace("%", " pct ")
    return tuple(word.casefold() for word in _WORD.findall(text))
