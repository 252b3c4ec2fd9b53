"""Finding the files behind the paths, URLs and pipes that a user names."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PurePath, PurePosixPath

from footvote.core.errors import DataError
from footvote.core.hashing import file_hash
from footvote.core.notes import Note, listing, warning
from footvote.core.urls import is_remote, public_name
from footvote.ingest import remote, samples
from footvote.reading.files import is_data_file

DEFAULT_SOURCE = "default"
STANDARD_INPUT = "-"
# Prose that sits beside data, and is not worth a warning.
_PROSE = (".md", ".html", ".pdf", ".toml", ".py", ".ipynb", ".png")


@dataclass(frozen=True)
class Found:
    """A file to read. One that was fetched has an `origin`, and `path` is its local copy."""

    path: Path
    source: str
    # Whether the user named the file itself, and not only its folder.
    named: bool
    origin: str | None = None

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def label(self) -> str:
        """The path as short as it can be shown. Bytes that are not text are escaped."""
        path = self.path
        if self.origin is not None:
            return self.origin
        if path.parent == samples.FOLDER:
            return f"demo/{path.name}"
        if path.is_absolute() and path.is_relative_to(Path.cwd()):
            path = path.relative_to(Path.cwd())
        return _text(path)

    @property
    def absolute(self) -> str:
        """What tells this file from others, from one run to the next."""
        return self.origin or _text(self.path.parent.resolve() / self.path.name)


def find_files(
    names: Iterable[str | os.PathLike[str]], staging: Path | None = None
) -> tuple[list[Found], list[Note]]:
    """Each file once. In a folder or under a prefix, a file's subfolder is its source.

    URLs and pipes are copied whole into `staging`, where a second call finds them again.
    """
    found: dict[Path, Found] = {}
    passed_over: list[str] = []
    for given in names:
        name = os.fspath(given)
        if is_remote(name) or is_pipe(name):
            if staging is None:
                raise DataError(f"{public_name(name)} must be a file or folder on this machine.")
            files = _fetched(name, staging, passed_over)
        else:
            files = _local(Path(name).expanduser(), passed_over)
        for file in files:
            earlier = found.get(key := file.path.resolve())
            if earlier is None or file.named:
                found[key] = replace(file, source=(earlier or file).source)
    files, notes = _without_revised(list(found.values()))
    if passed_over:
        text = f"Passed over as temporary or not data: {listing(passed_over)}."
        notes.append(warning(f"{text} Name a file to read it."))
    return files, notes


def is_pipe(name: str | os.PathLike[str]) -> bool:
    """Whether it can be read only once."""
    name = os.fspath(name)
    if name == STANDARD_INPUT or name.startswith(("/dev/stdin", "/dev/fd/")):
        return True
    return not is_remote(name) and Path(name).expanduser().is_fifo()


def _local(path: Path, passed_over: list[str]) -> Iterable[Found]:
    if not path.exists():
        raise DataError(f"There is no file or folder {path}. Check the path.")
    if not path.is_dir():
        yield Found(path, DEFAULT_SOURCE, True)
        return
    for file in _walk(path):
        found = Found(file, _source(file.relative_to(path)), False)
        if is_data_file(file) and file.is_file():
            yield found
        elif _is_worth_a_word(file):
            passed_over.append(found.label)


def _fetched(name: str, staging: Path, passed_over: list[str]) -> Iterable[Found]:
    if not is_remote(name):
        copy = remote.copy_pipe("/dev/stdin" if name == STANDARD_INPUT else name, staging)
        # A pipe's name is used again for other data, so only its content can identify it.
        yield Found(copy, DEFAULT_SOURCE, True, f"pipe:{file_hash(copy)[:12]}")
        return
    below = remote.files_below(name)
    if below is None:
        yield Found(remote.download(name, staging), DEFAULT_SOURCE, True, public_name(name))
        return
    for relative, url in sorted(below.items()):
        path = PurePosixPath(relative)
        if any(map(_is_hidden, path.parts[:-1])):
            continue
        if is_data_file(Path(path.name)):
            yield Found(remote.download(url, staging), _source(path), False, public_name(url))
        elif _is_worth_a_word(path):
            passed_over.append(public_name(url))


def _walk(folder: Path, above: tuple[Path, ...] = ()) -> Iterable[Path]:
    if folder.resolve() in above:
        return
    for entry in sorted(folder.iterdir()):
        if not entry.is_dir():
            yield entry
        elif not (_is_hidden(entry.name) or _is_warehouse(entry)):
            yield from _walk(entry, (*above, folder.resolve()))


def _without_revised(files: list[Found]) -> tuple[list[Found], list[Note]]:
    """IPEDS ships `adm2018_rv.csv`, the revision of `adm2018.csv`, in one archive with it."""

    def stem(file: Found) -> str:
        return file.absolute.removesuffix(file.path.suffix).lower()

    by_stem = {stem(file): file for file in files}
    revisions = {file: by_stem.get(f"{stem(file)}_rv") for file in files}
    notes = [
        Note(f"Skipped {file.label}: {revision.name} is its revised file.")
        for file, revision in revisions.items()
        if revision
    ]
    return [file for file in files if not revisions[file]], notes


def _is_hidden(folder: str) -> bool:
    return folder.startswith((".", "_"))


def _is_warehouse(folder: Path) -> bool:
    """One that lies inside an inbox holds Parquet files that are not inputs."""
    return (folder / "FORMAT").is_file() and (folder / "catalogs").is_dir()


def _is_worth_a_word(file: PurePath) -> bool:
    return file.name[0].isalnum() and file.suffix.lower() not in _PROSE


def _source(relative: PurePath) -> str:
    return _text(relative.parts[0]) if len(relative.parts) > 1 else DEFAULT_SOURCE


def _text(path: Path | str) -> str:
    return os.fsencode(path).decode("utf-8", "backslashreplace")
