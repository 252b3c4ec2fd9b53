"""The backfill flow: the ranking as it stood on earlier days."""

from datetime import date
from pathlib import Path

from footvote.core.errors import DataError, UsageError
from footvote.flows.ranking import with_intervals
from footvote.refresh.backfill import check_shortlist
from footvote.scoring.audit import AuditError
from footvote.tasks.flow import flow
from footvote.tasks.intake import merge_as_of
from footvote.tasks.publishing import export, publish_as_of
from footvote.tasks.ranking import add_dimensions, audit_as_of, estimate_p_as_of, solve
from footvote.tasks.step import logging_remarks
from footvote.warehouse.config import read_config
from footvote.warehouse.layout import locate
from footvote.warehouse.reader import Warehouse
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
    versions: dict[str, int | None] = {}
    failures = []
    with logging_remarks(), writing(locate(warehouse), purpose="a backfill") as opened:
        check_shortlist(opened)
        for day in sorted(set(dates)):
            try:
                versions[day.isoformat()] = _version_of(day, opened, dask)
            # A setting may ask for data that came after this day.
            except (DataError, UsageError, AuditError) as error:
                failures.append(f"{day}: {error}")
        if places := read_config(opened.root).export:
            export(opened, places)
    if failures:
        built = [f"{day}: built, as version {version}." for day, version in versions.items()]
        raise DataError("\n".join(sorted(failures + built)))
    return versions


def _version_of(when: date, warehouse: Warehouse, dask: str | None) -> int:
    day = merge_as_of(warehouse, when)
    if day.version is not None:
        return day.version
    model = estimate_p_as_of(day)
    result = add_dimensions(with_intervals(model, solve(model), dask))
    return publish_as_of(day, result, audit_as_of(day, result))
