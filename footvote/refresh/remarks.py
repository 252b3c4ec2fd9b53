"""What a run says about its new snapshots, and about their effect on the old."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from footvote.core.notes import Note, plural, warning
from footvote.core.times import now
from footvote.ingest.load import Arrival, lacking
from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.kinds import KINDS
from footvote.refresh.batch import Batch
from footvote.warehouse.layout import CONFIG


def news(batch: Batch) -> list[Note]:
    """What came in, and what the warehouse remembers where that could surprise."""
    notes = [
        note for new in batch.new for note in _arrival_notes(new, batch.arrivals[new.snapshot])
    ]
    return [replace(n, topic="ingested") for n in (*notes, *_new_years(batch), *_reminders(batch))]


def effects(batch: Batch, old: Sequence[Snapshot], merged: Inputs) -> Iterable[Note]:
    """`old` are the snapshots that counted before."""
    won = merged.rows_won
    for snapshot in batch.new:
        arrival = batch.arrivals[snapshot.snapshot]
        if not arrival.widens:
            yield from _effects_of(snapshot, old, won, batch.present)
        if (last := arrival.follows) and last.kind != snapshot.kind and last.snapshot in won:
            yield warning(
                f"{snapshot.file} holds {snapshot.kind} where it held {last.kind}, and both count. "
                f"If it takes their place: footvote retract {last.snapshot}"
            )
        elif last and snapshot.saved_over and KINDS[str(snapshot.kind)].field:
            yield from _losses_by_saving_over(snapshot, last, won)


def as_flags(names: Iterable[str]) -> str:
    return ", ".join(
        f"--{name.replace('_', '-').replace('covariates', 'covariate')}" for name in names
    )


def _arrival_notes(new: Snapshot, arrival: Arrival) -> Iterable[Note]:
    yield Note(
        f"Ingested {new.file} as snapshot {new.snapshot}: {new.kind}, "
        f"{plural(new.row_count, 'row')}, source {new.source}, "
        f"as of {new.as_of:%Y-%m-%d}{', appended' * new.is_append}."
    )
    if old := arrival.replaces:
        text = f"Snapshot {new.snapshot} replaces snapshot {old.snapshot} of {new.file}"
        if arrival.widens:
            yield Note(f"{text}, read again for the columns that the settings name.")
        elif old.kind is None:
            yield Note(f"{text}, which had no rows.")
        elif arrival.is_rereading:
            yield warning(f"{text}, read again with this run's flags.")
        else:
            yield Note(f"{text}, which has been edited.")
    elif new.saved_over and (last := arrival.follows):
        is_whole = None in new.years or last.years == (None,) or lacking(last, (), years=True)
        rows = "its earlier rows" if is_whole else f"any earlier rows of {_in_words(new.years)}"
        yield Note(
            f"{new.file} was saved over itself, and replaces {rows} from now on. "
            "To add to them instead, refresh the file by name with --append."
        )


def _losses_by_saving_over(new: Snapshot, last: Snapshot, won: Mapping[int, int]) -> Iterable[Note]:
    if last.status != "active":
        return
    if last.is_append and last.snapshot not in won:
        yield warning(
            f"{new.file} was appended before and is not now, so it replaces what other files say "
            f"of the same things. To add it to them again: footvote retract {last.snapshot}, then "
            "refresh the file by name with --append."
        )
    elif any(new.years) and lacking(last, (), years=True):
        yield warning(
            f"{new.file} replaces all of snapshot {last.snapshot}, which an earlier release stored "
            "without years. If that held other years, refresh the file by name with --append."
        )


def _new_years(batch: Batch) -> Iterable[Note]:
    def years(snapshots: Iterable[Snapshot]) -> set[int | None]:
        return {year for s in snapshots if s.kind and KINDS[s.kind].field for year in s.years}

    if added := years(batch.new) - years(batch.start.ledger.active()) - {None}:
        yield Note(f"This run added the year{'s' * (len(added) > 1)} {_in_words(added)}.")


def _in_words(years: Iterable[int | None]) -> str:
    return ", ".join(map(str, sorted(filter(None, years))))


def _reminders(batch: Batch) -> Iterable[Note]:
    start = batch.start
    reading = vars(start.config.reading)
    kept = [name for name, value in reading.items() if value and name not in start.request.reading]
    if kept and batch.arrivals:
        yield Note(f"New files are read with {as_flags(kept)}, from {CONFIG}.")
    was, is_now = start.remembered.inbox.folders, start.config.inbox.folders
    if was and was != is_now:
        yield Note(
            f"A bare refresh now looks in {', '.join(is_now)}, no longer in {', '.join(was)}."
        )


def _effects_of(
    new: Snapshot, old: Sequence[Snapshot], won: Mapping[int, int], in_inbox: frozenset[str]
) -> Iterable[Note]:
    kind, kept = KINDS[str(new.kind)], won.get(new.snapshot, 0)
    rivals = [s for s in old if s.kind == kind.name and (s.source == new.source or not kind.field)]
    newer = next((s for s in reversed(rivals) if s.as_of > new.as_of), None)
    if new.as_of > now() + timedelta(days=1):
        yield warning(f"{new.file} is dated in the future, so it outvotes every update.")
    if newer is not None and kept < new.row_count and kind.name != "attributes":
        effect = f"counts for only {kept:,} of its {new.row_count:,} rows"
        yield warning(
            f"{new.file} {effect if kept else 'adds nothing'}: snapshot {newer.snapshot} "
            f"({newer.file}, as of {newer.as_of:%Y-%m-%d %H:%M}) is newer. --as-of sets a date."
        )
    elif not kept and new.row_count:
        yield Note(f"{new.file} adds nothing: other snapshots outrank it, or say the same.")
    elif kind.policy.replaces_whole and (gone := [s for s in rivals if s.snapshot not in won]):
        # Undated files that lie side by side look like parts of one whole.
        parts = not new.dated and any(s.content_hash in in_inbox for s in gone)
        yield (warning if parts else Note)(
            f"{new.file} replaces {', '.join(s.file for s in gone)} whole. To add to "
            "the earlier data instead, refresh the file by name with --append."
        )
    elif kind.field and None in new.years and not new.is_append:
        # A backup that was made before editing looks just like a file that was put away.
        for moved in (s for s in rivals if s.origin == new.path != s.path and s.snapshot in won):
            yield warning(
                f"{new.file} has taken the name of snapshot {moved.snapshot}, which is now at "
                f"{moved.path}, and {plural(won[moved.snapshot], 'row')} of that still count. If "
                f"it was only an earlier state: footvote retract {moved.snapshot}"
            )
