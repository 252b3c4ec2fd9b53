"""Snapshots that lack a column which the settings name, and whose files could not be read again."""

from collections.abc import Sequence

from footvote.core.errors import DataError
from footvote.core.notes import Note, listing, warning
from footvote.ingest.load import lacking
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.kinds import KINDS
from footvote.reading.header_key import header_key
from footvote.refresh.start import Start


def missing_columns(
    merged: Sequence[Snapshot], inputs: Inputs, start: Start
) -> tuple[list[Note], list[DataError]]:
    """It is an error if no snapshot has the column. If some have, the run goes on and warns."""
    used = set(inputs.snapshots)
    surveys = [s for s in merged if s.snapshot in used and KINDS[str(s.kind)].field]
    notes, errors = [], []
    for column in start.config.settings.extra_columns:
        key = header_key(column)
        if not (without := [s for s in surveys if lacking(s, [key])]):
            continue
        files = listing(f"{s.origin or s.path} (snapshot {s.snapshot})" for s in without)
        text = (
            f"The column {column!r} was not kept when these were ingested, and they have since "
            f"been moved or changed: {files}. Supply each as it was: footvote refresh FILE"
        )
        if any(key in (s.kept or ()) or (key == "year" and any(s.years)) for s in surveys):
            notes.append(warning(f"{text}. Until then their rows count overall only."))
        else:
            errors.append(DataError(f"{text}, with this run's flags."))
    return notes, errors
