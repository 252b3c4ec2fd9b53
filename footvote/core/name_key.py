"""The form in which names are compared."""

import re
import unicodedata
from functools import lru_cache

# Latin letters whose accent is not a separate character in Unicode.
_PLAIN = str.maketrans("øłđħıŧ", "oldhit")
# Apostrophes that Unicode files under letters or symbols.
_APOSTROPHES = str.maketrans("ʻʼ`´", "''''")
_END_OF_ALPHABETS = 0x0400


@lru_cache(maxsize=1 << 17)
def name_key(name: str) -> str:
    """A name without its case, accents, punctuation and spacing.

    What tells names apart is kept: a break between digits (1.3B and 13B), symbols (C, C++ and
    C#), and the marks of scripts in which they make a different letter.
    """
    kept: list[str] = []
    text = unicodedata.normalize("NFKD", name.translate(_APOSTROPHES)).casefold()
    for character in text.translate(_PLAIN):
        category = unicodedata.category(character)
        if category[0] == "M":
            if kept and ord(kept[-1]) >= _END_OF_ALPHABETS:
                kept.append(character)
        elif category[0] in "LNS" or character == "#":
            kept.append(character)
        elif category != "Cf":
            kept.append(" ")
    key = re.sub(r"(?<=\d) +(?=\d)", ".", "".join(kept)).replace(" ", "")
    return key or name.strip()
