"""Which files are new. No file is opened, so each case is a history and a listing."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from footvote.ingest.files import Found
from footvote.ingest.filing import Filing, Inbox
from footvote.ingest.intake import Scan, triage
from footvote.ingest.snapshot import Snapshot

FILING = Filing(datetime(2026, 6, 1), {}, inbox=Inbox(("/in",)))


def old(number, path, content, **facts):
    facts = {"kind": "counts", "source": "default", "origin": path, "unread": ()} | facts
    as_of = facts.pop("as_of", datetime(2026, 1, number))
    return Snapshot(number, path, as_of=as_of, path=path, content_hash=content, **facts)


def decided(history, listing, **flags):
    files = tuple(Found(Path(path), "default", False) for path in listing)
    return triage(Scan(files, listing), history, replace(FILING, **flags))


@pytest.mark.parametrize("to", ["/in/archive/a.csv", "/in/b.csv", "/in/old/a_2026-03-01.csv"])
def test_a_move_is_not_read_and_keeps_its_source(to):
    (decision,) = decided([old(1, "/in/a.csv", "x")], {to: "x"})
    assert decision.arrival is None
    assert [(s.path, s.origin) for s in decision.moved] == [(to, "/in/a.csv")]
    (edited,) = decided(decision.moved, {to: "y"})
    assert (edited.arrival.snapshot.source, edited.arrival.follows.snapshot) == ("default", 1)


def test_a_copy_is_not_a_move():
    same, copy = decided([old(1, "/in/a.csv", "x")], {"/in/a.csv": "x", "/in/site/a.csv": "x"})
    assert (same.arrival, copy.moved, copy.arrival.snapshot.source) == (None, (), "site")


def test_a_newcomer_in_the_place_of_a_moved_file_is_another_file():
    listing = {"/in/a.csv": "y", "/in/archive/a.csv": "x"}
    moved, new = decided([old(1, "/in/a.csv", "x")], listing)
    assert (moved.moved[-1].snapshot, new.arrival.follows) == (1, None)


def test_archiving_over_last_months_file_is_still_a_move():
    history = [old(1, "/in/archive/a.csv", "x", origin="/in/a.csv"), old(2, "/in/a.csv", "y")]
    (decision,) = decided(history, {"/in/archive/a.csv": "y"})
    assert (decision.arrival, decision.moved[-1].snapshot) == (None, 2)


def test_moving_a_backup_over_its_successor_is_news():
    history = [old(1, "/in/backup.csv", "x", origin="/in/a.csv"), old(2, "/in/a.csv", "y")]
    (decision,) = decided(history, {"/in/a.csv": "x"})
    assert decision.arrival.follows.snapshot == 2


@pytest.mark.parametrize("status", ["retracted", "replaced", "purged"])
def test_what_was_taken_out_stays_out_when_it_is_moved(status):
    (decision,) = decided([old(1, "/in/a.csv", "x", status=status)], {"/in/archive/a.csv": "x"})
    assert decision.arrival is None
    assert "Skipped" in decision.note.text


@pytest.mark.parametrize(
    "flags", [{"append": True}, {"source": "other"}, {"as_of": datetime(2020, 1, 1)}]
)
def test_a_file_does_not_replace_itself_if_it_is_filed_apart(flags):
    (decision,) = decided([old(1, "/in/a.csv", "x")], {"/in/a.csv": "y"}, **flags)
    assert (decision.arrival.follows, decision.arrival.replaces) == (None, None)


@pytest.mark.parametrize(
    ("flags", "is_tried"),
    [
        ({}, False),
        ({"accept": ("yield_jump",)}, False),
        ({"accept": ("reused_ids",)}, True),
        ({"accept": ("all",)}, True),
        ({"append": True}, True),
    ],
)
def test_a_blocked_file_is_tried_again_for_a_cure_whatever_its_message_said(flags, is_tried):
    facts = {"blocked_by": ("reused_ids",), "detail": "--accept yield_jump"}
    history = [old(1, "/in/a.csv", "x", status="rejected", **facts)]
    (decision,) = decided(history, {"/in/a.csv": "x"}, **flags)
    assert (bool(decision.arrival), bool(decision.still_rejected)) == (is_tried, not is_tried)


@pytest.mark.parametrize(("unread", "is_read"), [(("region",), True), (None, True), ((), False)])
def test_a_file_is_read_again_only_if_it_may_have_the_column(unread, is_read):
    history = [old(1, "/in/a.csv", "x", unread=unread)]
    first, copy = decided(history, {"/in/a.csv": "x", "/in/b.csv": "x"}, keep=("region",))
    assert bool(first.arrival and first.arrival.widens) == is_read
    assert copy.arrival is None
