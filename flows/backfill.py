"""The backfill flow: the ranking as it stood on earlier days."""

from datetime import date
from pathlib import Path

from footvote.core.errors import DataError
from footvote.flows.ranking import rank
from footvote.refresh.backfill import Backfill
from footvote.tasks.intake import merge_as_of
from footvote.tasks.publishing import publish_backfill
from footvote.tasks.step import flow
from footvote.warehouse.layout import locate
from footvote.warehouse.writer import writing


@flow("backfill")
def backfill(
    dates: list[date], warehouse: Path | None = None, dask: str | None = None
) -> dict[str, int | None]:
    """Build a version for each date from the snapshots already ingested. The current one stays.

    Args:
        dates: ISO dates. Each version uses what was dated up to the end of that day.
        warehouse: The warehouse's folder. By default FOOTVOTE_WAREHOUSE, else warehouse.
        dask: The address of a Dask scheduler to run the draws on.
    """
    versions, failures = {}, []
    with writing(locate(warehouse)) as opened:
        for day in sorted(set(dates)):
            one = Backfill(opened, day)
            try:
                if build := merge_as_of(one):
                    rank(build, dask)
                    publish_backfill(one, build)
                versions[day.isoformat()] = one.version
            except DataError as error:
                failures.append(f"{day}: {error}")
    if failures:
        built = [f"{day}: built, as version {version}." for day, version in versions.items()]
        raise DataError("\n".join(sorted(failures + built)))
    return versions
