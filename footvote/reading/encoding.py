"""From bytes in any encoding to UTF-8."""

import codecs
import re

from footvote.core.errors import DataError
from footvote.core.notes import Note, warning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LEGACY = (
    "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 mac_roman cp850 cp932 gb18030 big5 cp949"
)
# What Western text does not hold: long runs of accents, or odd signs next to letters.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{4}|[A-Za-z][ƒ„†‡ˆ‰‹˜›Ÿ¤¦¨¯±³¸¹¼½¾×÷][a-z]|[a-z][ŠŒŽÀ-Þ][a-z]"
)
_SAMPLE = 1 << 16


def to_utf8(data: bytes, told: str | None, label: str, notes: list[Note]) -> bytes:
    """A byte-order mark or valid UTF-8 outranks what the user told: that was for another file."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    if marked is None and b"\0" in data[:_SAMPLE] and not told:
        raise _binary(label)
    if marked or not _is_utf8(data) or b"\0" in data[:_SAMPLE]:
        encoding = marked or told or _guess(data, label, notes)
        try:
            data = data.decode(encoding).lstrip("\ufeff").encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise DataError(
                f"{label}, line {line}: this is not {encoding} text. The file may be cut off or "
                "mix encodings. Save it as UTF-8, or name its encoding with --encoding."
            ) from None
    if b"\0" in data:
        raise _binary(label)
    # Old DOS programs end a file with Ctrl-Z.
    return data.removesuffix(b"\x1a")


def _binary(label: str) -> DataError:
    return DataError(f"{label} is not text, or is damaged. Save it as CSV, xlsx, Parquet or JSON.")


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark: a header in Latin letters has a zero in every other byte."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(min(len(data), 400) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _guess(data: bytes, label: str, notes: list[Note]) -> str:
    lenient = data.decode(errors="replace")
    broken = lenient.count("\ufffd")
    if len(lenient) - len(lenient.encode("ascii", "ignore")) > 4 * broken:
        return "utf-8"
    western = data.decode("cp1252", "replace")
    accents = len(western) - len(western.encode("ascii", "ignore"))
    if "\ufffd" not in western and len(_NOT_WESTERN.findall(western)) * 20 < accents:
        notes.append(Note(f"{label}: read as cp1252. If names look wrong, set --encoding."))
        return "cp1252"
    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in data.splitlines() if not line.isascii())
    best = from_bytes(telling, cp_isolation=_LEGACY.split()).best()
    if best is None:
        raise DataError(f"{label} is not UTF-8. Name its encoding with --encoding, such as cp1252.")
    notes.append(
        warning(
            f"{label} is not UTF-8, and was read as {best.encoding}. That is a guess: check the "
            "names, and settle it with --encoding."
        )
    )
    return best.encoding
