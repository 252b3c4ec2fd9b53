"""From files and DataFrames to merged inputs, with no warehouse."""

import dataclasses
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from footvote.core.errors import DataError, UsageError, combined
from footvote.core.hashing import file_hash
from footvote.core.notes import Note
from footvote.core.progress import current
from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings
from footvote.core.times import now
from footvote.ingest.files import DEFAULT_SOURCE, find_files
from footvote.ingest.parsed import accept
from footvote.ingest.reader import read
from footvote.ingest.samples import sample_notes
from footvote.ingest.snapshot import Loaded, Snapshot
from footvote.inputs import Inputs
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge

Given: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def gather(
    sources: Sequence[Given],
    options: ReadOptions,
    settings: Settings,
) -> Inputs:
    """Read and merge. The faults of all the files are raised together."""
    progress = current()
    files, notes = find_files(_paths(sources))
    items: list[tuple[Path | pd.DataFrame, str, str]] = [(f.path, f.label, f.source) for f in files]
    items += [
        (source, f"DataFrame {position}", DEFAULT_SOURCE)
        for position, source in enumerate(sources, 1)
        if isinstance(source, pd.DataFrame)
    ]
    if not items:
        raise DataError("There are no data files to rank. Name files, or a folder that has some.")
    loaded, errors, moment = [], [], now()
    first: dict[tuple[str, str], str] = {}
    for number, (item, label, source) in enumerate(items, 1):
        progress.step(f"Reading {label}")
        try:
            parsed = accept(read(item, options, label), options)
            digest = file_hash(item) if isinstance(item, Path) and item.is_file() else ""
            if (
                digest
                and parsed.kind.field
                and (twin := first.setdefault((source, digest), label)) != label
            ):
                notes.append(Note(f"Skipped {label}: it is the same as {twin}."))
                continue
            snapshot = Snapshot(
                snapshot=number,
                file=label,
                kind=parsed.kind.name,
                source=source,
                as_of=moment,
                content_hash=digest,
                read_with=dataclasses.asdict(options),
                notes=(*parsed.notes, *(sample_notes(item) if isinstance(item, Path) else ())),
            )
            loaded.append(invert(Loaded(snapshot, parsed.rows), settings.convention))
        except DataError as error:
            errors.append(error)
    if errors:
        raise combined(errors)
    progress.step("Merging")
    inputs = merge(loaded)
    return dataclasses.replace(inputs, notes=(*notes, *inputs.notes))


def _paths(sources: Iterable[Given]) -> Iterable[Path]:
    for source in sources:
        if isinstance(source, str | os.PathLike):
            yield Path(source).expanduser()
        elif not isinstance(source, pd.DataFrame):
            raise UsageError(f"A source is a path or a DataFrame, not a {type(source).__name__}.")
