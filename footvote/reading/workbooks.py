"""Excel workbooks: .xlsx, and the older .xls."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.core.notes import Note, warning
from footvote.reading.files import DAMAGE, too_big
from footvote.reading.table import Sheet, check_shape, sheet_of_rows

_CELL_PLACE = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")

_ERROR = re.compile(rb'(<c [^<>]*)t="e"')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')

# The container of .xls files, and of an .xlsx that has a password.
OLD_FORMAT = b"\xd0\xcf\x11\xe0"
_PASSWORD = "EncryptedPackage".encode("utf-16-le")
# The records of an .xls for an error that was typed, and for one that a formula gave.
_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_OLD_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{6}%b\x01|\x06\x00.{8}\x02\x00%b\x00\x00\x00\xff\xff" % (_CODE, _CODE), re.S
)


def _check_workbook(data: bytes, label: str) -> None:
    """The library sets memory aside for every cell between two far corners, and cannot recover."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if "/media/" not in part.filename]
        if sum(part.file_size for part in parts) > limits.WORKBOOK_BYTES:
            raise too_big(label, "a workbook's unpacked size in bytes", limits.WORKBOOK_BYTES)
        for part in parts:
            with archive.open(part) as file:
                content = file.read(part.file_size)
            letters, rows = {b"A"}, 0
            for place in _CELL_PLACE.finditer(content):
                letters.add(place[1])
                rows = max(rows, int(place[2][:12]))
            last = max(letters, key=lambda name: (len(name), name.upper())).upper()[:8]
            columns = sum((letter - 64) * 26**i for i, letter in enumerate(reversed(last)))
            check_shape(rows, columns, label, limits.SHEET_CELLS)


def _with_errors_as_text(data: bytes) -> bytes:
    """The library reads #REF! and a formula never calculated as empty, which would mean "no"."""
    held, changed = io.BytesIO(), False
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(held, "w") as copy:
        for part in {p.filename: p for p in archive.infolist()}.values():
            if "/media/" not in part.filename:
                with archive.open(part) as file:
                    content = file.read(part.file_size)
                shown = _ERROR.sub(rb'\1t="str"', content)
                shown = _UNCALCULATED.sub(rb'\1 t="str"><v>(formula with no value)</v></c>', shown)
                changed |= shown != content
                copy.writestr(part.filename, shown)
    return held.getvalue() if changed else data


def _check_old_workbook(data: bytes, label: str, notes: list[Note]) -> None:
    if _PASSWORD in data:
        raise DataError(f"{label} is encrypted. Save it without a password.")
    if len(data) > limits.WORKBOOK_BYTES:
        raise too_big(label, "a workbook's unpacked size in bytes", limits.WORKBOOK_BYTES)
    if _OLD_ERROR.search(data):
        notes.append(
            warning(
                f"{label} has cells with errors such as #REF!, which in an .xls file read as "
                "blank. Mend them, or save it as .xlsx to have them listed."
            )
        )


def sheets(data: bytes, label: str, notes: list[Note]) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(OLD_FORMAT):
            _check_old_workbook(data, label, notes)
        else:
            _check_workbook(data, label)
            data = _with_errors_as_text(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                sheet = sheet_of_rows(None, rows, np.arange(len(rows)) + 1, label)
                hidden = about.visible != SheetVisibleEnum.Visible
                yield replace(sheet, name=about.name, hidden=hidden)
    except DataError:
        raise
    except BaseException as error:
        # A panic in the library's Rust is not an Exception, and its class cannot be imported.
        if isinstance(error, (CalamineError, *DAMAGE)) or type(error).__name__ == "PanicException":
            raise DataError(f"{label} is a damaged workbook ({error}). Save it again.") from None
        raise
