"""The form in which names are compared."""

import re
import unicodedata
from functools import lru_cache

# Latin letters whose accent is not a separate character in Unicode.
_PLAIN = str.maketrans("øłđħıŧ", "oldhit")
# Apostrophes that Unicode files under letters or symbols.
_APOSTROPHES = str.maketrans("ʻʼ`´", "''''")
_END_OF_ALPHABETS = 0x0400
_BETWEEN_DIGITS = re.compile(r"(?<=\d) +(?=\d)")


@lru_cache(maxsize=1 << 17)
def name_key(name: str) -> str:
    """A name without its case, accents, punctuation and spacing.

    What tells names apart is kept: a break between digits (1.3B and 13B), symbols (C, C++ and
    C#), and the marks of scripts in which they make a different letter.
    """
    spaced = name.translate(_ASCII) if name.isascii() else _spaced(name)
    return _BETWEEN_DIGITS.sub(".", spaced).replace(" ", "") or name.strip()


def _spaced(name: str) -> str:
    """In lower case and without accents, with a space for each character that does not count."""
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
    return "".join(kept)


# The same for plain text, which is most of a directory's thousands of names, in one step.
_ASCII = {code: _spaced(chr(code)) for code in range(128)}
