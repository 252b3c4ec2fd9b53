"""The form in which headers are compared."""

import re
import unicodedata
from functools import lru_cache

# Asides that do not change what a column holds. "(men)" would, and so would "(%)" on a count.
_ASIDE = re.compile(
    r"[(\[]\s*(?:n|#|no\.?|count|number|total|all|students|y(?:es)?/no?|[01]/[01]|usd|[$€£]|\d)\s*[)\]]"
)


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    text = _ASIDE.sub("", header[:200].casefold().rstrip("¹²³")).replace("%", "pct")
    return "".join(c for c in unicodedata.normalize("NFKD", text) if c.isalnum())
