import time

from footvote.refresh import landing, merging
from tests.support import refresh, survey, value, write


def test_a_copy_that_pauses_with_its_file_closed_is_not_ingested(inbox, warehouse, monkeypatch):
    refresh(warehouse, inbox)
    first, pair, rest = survey(70).partition("Birch,Cedar")
    file, merge, pending = write(inbox / "slow.csv", first), merging.merge, [pair + rest]

    def merge_as_the_copy_goes_on(batch):
        with file.open("a") as copy:
            copy.write(pending.pop() if pending else "")
        return merge(batch)

    monkeypatch.setattr(merging, "merge", merge_as_the_copy_goes_on)
    outcomes = []
    for _ in landing.landings(inbox, lambda: len(outcomes) == 2, print):
        outcomes.append(refresh(warehouse))
    assert [outcome.status for outcome in outcomes] == ["unchanged", "published"]
    assert value(warehouse, "select list(row_count) from snapshots where snapshot > 2") == [6]


def test_a_refresh_starts_early_and_may_keep_nothing_before_a_still_second(inbox):
    began, rounds = time.monotonic(), []
    for _ in landing.landings(inbox, lambda: bool(rounds), print):
        rounds.append(landing.has_landed())
        assert time.monotonic() - began >= landing.QUIET_SECONDS
    assert rounds == [True]
