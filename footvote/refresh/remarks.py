"""What a run says about the effect of its new snapshots on the old."""

from collections.abc import Iterable, Sequence
from datetime import timedelta

from footvote.core.notes import Note, warning
from footvote.core.times import now
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.inputs.overlaps import rows_won
from footvote.kinds import KINDS


def remarks(
    new: Sequence[Snapshot], old: Sequence[Snapshot], merged: Inputs, in_inbox: set[str]
) -> Iterable[Note]:
    """`old` are the snapshots that counted before, and `in_inbox` the hashes of the files seen."""
    won = rows_won(merged.tables)
    for snapshot in new:
        kind = KINDS[str(snapshot.kind)]
        rivals = [
            s
            for s in old
            if s.kind == kind.name and (s.source == snapshot.source or not kind.field)
        ]
        newer = next((s for s in reversed(rivals) if s.as_of > snapshot.as_of), None)
        kept = won.get(snapshot.snapshot, 0)
        if snapshot.as_of > now() + timedelta(days=1):
            yield warning(f"{snapshot.file} is dated in the future, so it outvotes every update.")
        if newer is not None and kept < snapshot.row_count and kind.name != "attributes":
            effect = f"counts for only {kept:,} of its {snapshot.row_count:,} rows"
            yield warning(
                f"{snapshot.file} {effect if kept else 'adds nothing'}: snapshot {newer.snapshot} "
                f"({newer.file}, as of {newer.as_of:%Y-%m-%d %H:%M}) is newer. --as-of sets a date."
            )
        elif not kept and snapshot.row_count:
            yield Note(f"{snapshot.file} adds nothing: other snapshots are newer, or say the same.")
        elif kind.reduce and (gone := [s for s in rivals if s.snapshot not in won]):
            # Undated files that lie side by side look like parts of one whole.
            parts = not snapshot.dated and any(s.content_hash in in_inbox for s in gone)
            yield (warning if parts else Note)(
                f"{snapshot.file} replaces {', '.join(s.file for s in gone)} whole. To add to "
                "the earlier data instead, refresh the file by name with --append."
            )
