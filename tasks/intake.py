"""From files to merged inputs. A task that sets a file aside fails, and the others go on."""

from datetime import date
from typing import TypeVar

from footvote.refresh import backfill, batch, merging, review
from footvote.refresh.backfill import Day
from footvote.refresh.batch import Batch
from footvote.refresh.merging import Merged
from footvote.refresh.start import Start
from footvote.tasks.step import SetAside, step
from footvote.warehouse.reader import Warehouse

Checked = TypeVar("Checked", Batch, Merged)


@step("ingest")
def ingest(start: Start) -> Batch:
    """Read the files that the warehouse has not seen."""
    return failing_on_new_errors(None, batch.ingest(start))


@step("validate")
def validate(files: Batch) -> Batch:
    """Run each new snapshot's Great Expectations suite."""
    return failing_on_new_errors(files, batch.validate(files))


@step("invert-wilson")
def invert_wilson(files: Batch) -> Batch:
    """Recover counts of students from published shares and intervals."""
    return failing_on_new_errors(files, batch.invert_wilson(files))


@step("merge")
def merge(files: Batch) -> Merged:
    """Match names, and let the newest figures win."""
    return failing_on_new_errors(files, merging.merge(files))


@step("check-changes")
def check_changes(merged: Merged) -> Merged:
    """Hold the new snapshots against the old."""
    return failing_on_new_errors(merged.batch, review.check_changes(merged))


@step("merge-as-of")
def merge_as_of(warehouse: Warehouse, day: date) -> Day:
    """Merge what was known on the backfill's day."""
    return backfill.merge_as_of(warehouse, day)


def failing_on_new_errors(before: Batch | None, after: Checked) -> Checked:
    files = after if isinstance(after, Batch) else after.batch
    if error := files.error(since=len(before.errors) if before else 0):
        raise SetAside(str(error), after)
    return after
