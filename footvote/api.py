"""Ranking once, with no warehouse and no Prefect."""

import dataclasses
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from footvote.compute import compute
from footvote.errors import DataError, DataWarning, UsageError, combined
from footvote.inputs import Inputs
from footvote.inversion import invert
from footvote.merge import merge
from footvote.notes import Note
from footvote.progress import current
from footvote.ranking import Ranking
from footvote.reading import ReadOptions, accept, read
from footvote.samples import sample_notes
from footvote.settings import Settings
from footvote.snapshot import Loaded, Snapshot, now
from footvote.sources import DEFAULT_SOURCE, find_files
from footvote.warehouse.disk import file_hash

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def rank(*sources: Source, **settings: Any) -> Ranking:
    """Rank from files, folders or DataFrames, which all count together.

    The settings and reading options are those of the command, by name: `scaling="none"`,
    `draws=2000`, `column={"college": "Institution"}`. Bad data raises `DataError`. Whatever
    should be seen before publishing is raised as a `DataWarning`, and kept in `.notes`.
    """
    chosen, options = split_options(settings)
    ranking = compute(gather(sources, options, chosen), chosen)
    for note in ranking.notes:
        if note.level == "warning":
            warnings.warn(note.text, DataWarning, stacklevel=2)
    return ranking


def split_options(given: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    reading = {f.name for f in dataclasses.fields(ReadOptions)}
    settings = Settings().updated({k: v for k, v in given.items() if k not in reading})
    return settings, ReadOptions(**{k: v for k, v in given.items() if k in reading})


def gather(
    sources: Sequence[Source],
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


def _paths(sources: Iterable[Source]) -> Iterable[Path]:
    for source in sources:
        if isinstance(source, str | os.PathLike):
            yield Path(source).expanduser()
        elif not isinstance(source, pd.DataFrame):
            raise UsageError(f"A source is a path or a DataFrame, not a {type(source).__name__}.")
