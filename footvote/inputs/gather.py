"""From files and DataFrames to merged inputs, with no warehouse."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from footvote.core.errors import DataError, UsageError, combined
from footvote.core.notes import Note
from footvote.core.progress import current
from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings
from footvote.core.times import now
from footvote.ingest.files import DEFAULT_SOURCE
from footvote.ingest.filing import Filing
from footvote.ingest.intake import scan, triage
from footvote.ingest.load import Arrival, load, parse
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.inputs.inversion import invert
from footvote.inputs.merge import merge

Given: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def gather(
    files: Sequence[Given], options: ReadOptions, settings: Settings, *, append: bool = False
) -> Inputs:
    """Read and merge. The faults of all the files are raised together.

    The files have one date, so they must agree where they overlap. With `append` they add up.
    """
    began = now()
    filing = Filing(began, asdict(options), keep=settings.extra_columns, as_of=began, append=append)
    loaded, errors = [], []
    with tempfile.TemporaryDirectory(prefix="footvote-") as staging:
        arrivals, notes = _arrivals(files, filing, Path(staging))
        for arrival in arrivals:
            current().step(f"Reading {arrival.snapshot.file}")
            try:
                loaded.append(invert(load(arrival, parse(arrival)), settings.convention))
            except DataError as error:
                errors.append(error)
    if errors:
        raise combined(errors, (arrival.snapshot.file for arrival in arrivals))
    current().step("Merging")
    inputs = merge(loaded)
    return replace(inputs, notes=(*notes, *inputs.notes))


def _arrivals(
    files: Sequence[Given], filing: Filing, staging: Path
) -> tuple[list[Arrival], list[Note]]:
    for file in files:
        if not isinstance(file, str | os.PathLike | pd.DataFrame):
            raise UsageError(f"Give a path, a URL or a DataFrame, not a {type(file).__name__}.")
    seen = scan((file for file in files if not isinstance(file, pd.DataFrame)), staging)
    decisions = triage(seen, (), filing)
    arrivals = [decision.arrival for decision in decisions if decision.arrival]
    for position, frame in enumerate(files, 1):
        if isinstance(frame, pd.DataFrame):
            snapshot = Snapshot(
                snapshot=len(arrivals) + 1,
                file=f"DataFrame {position}",
                kind=None,
                source=DEFAULT_SOURCE,
                as_of=filing.began,
                is_append=bool(filing.append),
                adds_up=bool(filing.append),
                read_with=dict(filing.read_with),
            )
            arrivals.append(Arrival(frame, snapshot, filing.keep))
    if not arrivals:
        raise DataError("There are no data files to rank. Name files, or a folder that has some.")
    return arrivals, [*seen.notes, *(decision.note for decision in decisions if decision.note)]
