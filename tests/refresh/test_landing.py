import time

import pytest

from footvote.refresh import landing
from tests.support import refresh, survey, value, write


@pytest.mark.parametrize("cut", ["Birch,Cedar", ",30"], ids=["between rows", "within a row"])
def test_a_copy_that_pauses_with_its_file_closed_is_not_ingested(inbox, warehouse, cut):
    refresh(warehouse, inbox)
    whole, outcomes = survey(70), []
    file = write(inbox / "slow.csv", whole[:10])
    for _ in landing.landings(inbox, lambda: len(outcomes) == 2, print):
        if outcomes:
            outcomes.append(refresh(warehouse))
        else:
            # The copy moves on within the second, and has paused again when it is read.
            write(file, whole[: whole.index(cut)])
            outcomes.append(refresh(warehouse))
            write(file, whole)
    assert [outcome.status for outcome in outcomes] == ["unchanged", "published"]
    assert value(warehouse, "select list(row_count) from snapshots where snapshot > 2") == [6]


def test_a_refresh_may_keep_nothing_before_a_still_second(inbox):
    began, rounds = time.monotonic(), []
    for _ in landing.landings(inbox, lambda: bool(rounds), print):
        rounds.append(landing.has_landed())
        assert time.monotonic() - began >= landing.QUIET_SECONDS
    assert rounds == [True]
