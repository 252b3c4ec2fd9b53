"""From a path to the bytes of one table: archives are opened, within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from footvote.core import limits
from footvote.core.errors import DataError, TransientError, is_transient
from footvote.core.notes import Note

_SUFFIXES = {".csv", ".tsv", ".tab", ".psv", ".txt", ".json", ".jsonl", ".ndjson", ".parquet"}
_SUFFIXES |= {".xls", ".xlsx", ".xlsm", ".cat", ".pb", ".zip", ".gz", ".bz2", ".xz"}
_PROSE = re.compile(r"(readme|licen[cs]e|notes?|changelog|copying)\.txt", re.I)
_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# zipfile raises RuntimeError for a password and NotImplementedError for a rare compression.
DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_NESTING = 3
_BLOCK = 1 << 22


@dataclass(frozen=True)
class Content:
    """`names` are those of the file and of what it held, innermost first."""

    data: bytes
    names: tuple[str, ...]
    is_workbook: bool = False


def is_data_file(path: Path) -> bool:
    """Whether a scan of a folder should read this file."""
    name = path.name
    temporary = name.startswith((".", "_", "~", "#")) or ".tmp." in name.lower()
    return path.suffix.lower() in _SUFFIXES and not temporary and not _PROSE.fullmatch(name)


def too_big(label: str, what: str, limit: int) -> DataError:
    return DataError(
        f"{label} is past the limit on {what}, which is {limit:,}. Split it, or leave out what "
        "footvote does not need."
    )


def load(path: Path, label: str, notes: list[Note]) -> Content:
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_big(label, "file size in bytes", limits.FILE_BYTES)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if path.is_file() else _read(file, label)
    except OSError as error:
        failed = f"{label} cannot be opened: {error.strerror or error}."
        if is_transient(error):
            raise TransientError(f"{failed} Check that it is still there, and try again.") from None
        raise DataError(f"{failed} Check the path.") from None
    content = Content(data, (path.name,))
    try:
        for _ in range(_NESTING + 1):
            inner = _unpack(content, label, notes)
            if inner is content or inner.is_workbook:
                return inner
            content = inner
    except DataError:
        raise
    except DAMAGE as error:
        raise DataError(
            f"{label} is damaged, cut off or encrypted ({error}). Fetch or save it again."
        ) from None
    raise too_big(label, "archives within archives", _NESTING)


def _read(file: Any, label: str) -> bytes:
    held = io.BytesIO()
    while block := file.read(_BLOCK):
        if held.tell() + len(block) > limits.FILE_BYTES:
            raise too_big(label, "file size in bytes", limits.FILE_BYTES)
        held.write(block)
    return held.getvalue()


def _unpack(content: Content, label: str, notes: list[Note]) -> Content:
    for magic, opener in _STREAMS.items():
        if re.match(magic, content.data):
            # Measure first, keeping nothing: a stream does not say truly how much it holds.
            size = 0
            with opener(io.BytesIO(content.data)) as stream:
                while block := stream.read(_BLOCK):
                    if (size := size + len(block)) > limits.UNPACKED_BYTES:
                        raise too_big(label, "unpacked size in bytes", limits.UNPACKED_BYTES)
            with opener(io.BytesIO(content.data)) as stream:
                return Content(stream.read(size), content.names)
    if not content.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return content
    with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
        if any(name.endswith("workbook.xml") for name in archive.namelist()):
            return Content(content.data, content.names, is_workbook=True)
        member = _member(archive, label, notes)
        if member.file_size > limits.UNPACKED_BYTES:
            raise too_big(label, "unpacked size in bytes", limits.UNPACKED_BYTES)
        with archive.open(member) as file:
            data = file.read(member.file_size)
        return Content(data, (PurePosixPath(member.filename).name, *content.names))


def _member(archive: zipfile.ZipFile, label: str, notes: list[Note]) -> zipfile.ZipInfo:
    members = [m for m in archive.infolist() if not m.is_dir() and is_data_file(Path(m.filename))]
    stems = {Path(m.filename).stem.lower() for m in members}
    newest = [m for m in members if f"{Path(m.filename).stem.lower()}_rv" not in stems]
    if len(newest) != 1:
        held = ", ".join(repr(m.filename) for m in newest[:10]) or "no data file"
        raise DataError(
            f"{label} must hold one data file, and holds {held}. Unpack it and name the files; "
            "save a spreadsheet as .xlsx or CSV."
        )
    if len(newest) < len(members):
        notes.append(Note(f"{label}: read the revised file, {newest[0].filename}."))
    return newest[0]
