"""The flows' own bodies with no Prefect server: outside a flow run, a task is a plain function."""

from footvote.refresh import batch, commit, merging, review
from footvote.refresh.request import Request
from footvote.refresh.start import nothing_to_do
from footvote.scoring import model, stages

# Where a test can step in between the stages of a refresh.
STAGES = [
    (batch, "ingest"),
    (batch, "validate"),
    (batch, "invert_wilson"),
    (merging, "merge"),
    (review, "check_changes"),
    (model, "estimate"),
    (review, "audit"),
    (commit, "publish"),
]


def refresh(warehouse, *paths, **given):
    """As the command does it. Few draws, unless `settings` is given."""
    # Prefect reads its settings when it is imported, so that must wait for the fixtures.
    from footvote.flows.refresh import refresh as flow

    given.setdefault("settings", {"draws": 200})
    paths = [str(path) for path in paths]
    request = Request(paths, str(warehouse), **given)
    return nothing_to_do(request) or flow.fn(paths, warehouse, **given)


def backfill(warehouse, day):
    from footvote.flows.backfill import backfill as flow

    return flow.fn([day], warehouse)[day.isoformat()]


def computed(start):
    """The arguments of `commit.publish`, for a test that publishes one result many times."""
    merged = review.check_changes(
        merging.merge(batch.invert_wilson(batch.validate(batch.ingest(start))))
    )
    result = stages.compute(merged.inputs, start.config.settings)
    return review.audit(merged, result), result
