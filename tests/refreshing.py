"""A refresh and a backfill with no Prefect server."""

from footvote.refresh.backfill import Backfill
from footvote.refresh.intake import nothing_to_do
from footvote.refresh.request import Request
from footvote.refresh.run import begin
from footvote.warehouse.writer import writing


def refresh(warehouse, *paths, **given):
    """The steps of the refresh flow as plain calls. Few draws, unless `settings` is given."""
    given.setdefault("settings", {"draws": 200})
    request = Request([str(p) for p in paths], str(warehouse), **given)
    if outcome := nothing_to_do(request):
        return outcome
    with begin(request) as one:
        one.ingest()
        one.validate()
        one.invert()
        one.merge()
        one.check_changes()
        build = one.build()
        return one.publish(build and build.run())


def backfill(warehouse, day):
    with writing(warehouse) as opened:
        one = Backfill(opened, day)
        if build := one.build():
            one.publish(build.run())
        return one.version
