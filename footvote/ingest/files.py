"""Finding the files behind the paths that a user names."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from footvote.core.errors import DataError
from footvote.core.notes import Note, warning
from footvote.ingest import samples
from footvote.reading.files import is_data_file

DEFAULT_SOURCE = "default"
# Prose that sits beside data, and is not worth a warning.
_PROSE = (".md", ".html", ".pdf", ".toml", ".py", ".ipynb", ".png")


@dataclass(frozen=True)
class Found:
    path: Path
    source: str
    named: bool

    @property
    def label(self) -> str:
        """The path as short as it can be shown. Bytes that are not text are escaped."""
        path = self.path
        if path.parent == samples.FOLDER:
            return f"demo/{path.name}"
        if path.is_absolute() and path.is_relative_to(Path.cwd()):
            path = path.relative_to(Path.cwd())
        return _text(path)

    @property
    def absolute(self) -> str:
        return _text(self.path.parent.resolve() / self.path.name)


def _text(path: Path | str) -> str:
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def find_files(paths: Iterable[Path]) -> tuple[list[Found], list[Note]]:
    """Each file once. In a folder, a file's subfolder is its source."""
    found: dict[Path, Found] = {}
    passed_over: list[Path] = []
    for path in paths:
        if not path.exists():
            raise DataError(f"There is no file or folder {path}. Check the path.")
        if not path.is_dir():
            earlier = found.get(path.resolve())
            found[path.resolve()] = Found(path, earlier.source if earlier else DEFAULT_SOURCE, True)
            continue
        for file in _walk(path):
            if is_data_file(file):
                parts = file.relative_to(path).parts
                source = _text(parts[0])
                found.setdefault(
                    file.resolve(), Found(file, source if len(parts) > 1 else DEFAULT_SOURCE, False)
                )
            elif file.name[0].isalnum() and file.suffix.lower() not in _PROSE:
                passed_over.append(file)
    notes = []
    if passed_over:
        names = ", ".join(Found(p, "", False).label for p in passed_over[:5])
        notes.append(
            warning(f"Passed over as temporary or not data: {names}. Name a file to read it.")
        )
    return list(found.values()), notes


def _walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterable[Path]:
    if folder.resolve() in above:
        return
    for entry in sorted(folder.iterdir()):
        if entry.is_file():
            yield entry
        elif entry.is_dir() and entry.name[0] not in "._" and not (entry / "catalogs").is_dir():
            # A warehouse inside the inbox holds Parquet files that are not inputs.
            yield from _walk(entry, (*above, folder.resolve()))
