"""Keeping the Prefect records of `watch` bounded. It deletes only runs that it has tagged."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
from prefect import tags
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import (
    ArtifactFilter,
    ArtifactFilterFlowRunId,
    FlowRunFilter,
    FlowRunFilterTags,
)
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound

from footvote.flows.temporary_server import FORGET_EVENTS
from footvote.tasks.events import path_digest

KEPT_RUNS = 50
# Few at a time, so that a long backlog never delays a landing.
_AT_ONCE = 3


@contextmanager
def tagged_as_watch(root: Path) -> Iterator[None]:
    with tags(_tag(root)):
        yield


def forget_old_runs(root: Path, *, own_server: bool) -> None:
    """Tasks and logs go with their run. Another's server drops events by its own retention."""
    ours = FlowRunFilter(tags=FlowRunFilterTags(all_=[_tag(root)]))
    # Tidying can wait for the next round.
    with suppress(httpx.HTTPError, ObjectNotFound), get_client(sync_client=True) as client:
        old = client.read_flow_runs(
            flow_run_filter=ours, sort=FlowRunSort.START_TIME_DESC, offset=KEPT_RUNS, limit=_AT_ONCE
        )
        for run in old:
            left = ArtifactFilter(flow_run_id=ArtifactFilterFlowRunId(any_=[run.id]))
            for artifact in client.read_artifacts(artifact_filter=left):
                client.delete_artifact(artifact.id)
            if own_server:
                url = client.api_url.join(FORGET_EVENTS.format(flow_run=run.id))
                httpx.delete(url, timeout=30, trust_env=False).raise_for_status()
            client.delete_flow_run(run.id)


def _tag(root: Path) -> str:
    return f"footvote-watch-{path_digest(root)}"
