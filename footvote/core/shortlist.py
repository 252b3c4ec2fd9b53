"""The file behind `--only`: one name a line, or a table with a column of names."""

import codecs
import csv
from pathlib import Path

from footvote.core.errors import UsageError

_HEADERS = ("name", "college", "institution", "school", "instnm", "id", "unitid")


def read_shortlist(path: Path) -> list[str]:
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if wide else "utf-8-sig")
        lines = [line.strip() for line in text.splitlines() if line.strip()]
        rows = list(csv.reader(lines))
    except OSError as error:
        raise UsageError(f"--only cannot read {path}: {error.strerror}.") from None
    except (UnicodeDecodeError, csv.Error):
        raise UsageError(f"--only cannot read {path}. Save it as UTF-8, one name a line.") from None
    header = [cell.strip().lower() for cell in rows[0]] if rows else []
    column = next((header.index(h) for h in _HEADERS if h in header), None)
    if column is not None and len(header) > 1:
        names = [row[column] for row in rows[1:] if len(row) > column]
    else:
        # In a bare list a comma belongs to the name.
        whole = [row[0] if len(row) == 1 else line for row, line in zip(rows, lines, strict=False)]
        names = whole if column is None else whole[1:]
    if not names:
        raise UsageError(f"--only found no names in {path}. Put one name on each line.")
    return names
