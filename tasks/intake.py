"""From files to merged inputs."""

from footvote.refresh.backfill import Backfill
from footvote.refresh.build import Build
from footvote.refresh.run import Run
from footvote.tasks.step import step


@step("ingest")
def ingest(run: Run) -> None:
    """Read the files that the warehouse has not seen."""
    run.ingest()


@step("validate")
def validate(run: Run) -> None:
    """Run each new snapshot's Great Expectations suite."""
    run.validate()


@step("invert-wilson")
def invert_wilson(run: Run) -> None:
    """Recover counts of students from published shares and intervals."""
    run.invert()


@step("merge")
def merge(run: Run) -> None:
    """Match names, and let the newest figures win."""
    run.merge()


@step("check-changes")
def check_changes(run: Run) -> Build | None:
    """Hold the new snapshots against the old. Returns the ranking to build, if it is new."""
    run.check_changes()
    return run.build()


@step("merge-as-of")
def merge_as_of(backfill: Backfill) -> Build | None:
    """Merge what was known on the backfill's day."""
    return backfill.build()
