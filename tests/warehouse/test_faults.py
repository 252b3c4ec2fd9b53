"""Fail each write, sync and rename of a refresh in turn, and kill it at each."""

import duckdb
import pytest

from footvote.refresh.commit import publish
from footvote.refresh.request import Request
from footvote.refresh.start import begin
from footvote.refresh.verify import damaged_files
from footvote.warehouse import disk, layout
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import writing
from tests.refreshing import STAGES, computed
from tests.support import cli, refresh, sql, survey, write
from tests.warehouse.faults import OPERATIONS, Trials, die, disk_full, killed

EVERYTHING = "select * from history.rankings order by all"


def assert_whole(warehouse, before):
    """Version 1 is as it was, and a version 2 is there in every table or in none."""
    assert sql(warehouse, EVERYTHING)[: len(before)] == before
    tables = ["rankings", "transitions", "versions", "history.pairwise", "version_snapshots"]
    newest = sql(warehouse, " union ".join(f"select max(version) from {t}" for t in tables))
    assert newest in ([(1,)], [(2,)])
    assert damaged_files(Warehouse.open(warehouse)) == []


def assert_tidy(warehouse):
    files = {str(p.relative_to(warehouse)) for p in warehouse.rglob("*") if not p.is_dir()}
    catalogs = {file for file in files if file.startswith("catalogs/")}
    own = {"FORMAT", "footvote.toml", "footvote.duckdb"}
    status = {"status/succeeded.json", "status/failed.json"}
    assert files - catalogs - status - {layout.LOCK} == own | set(
        Warehouse.open(warehouse).ledger.files
    )
    assert len(catalogs) <= 4


@pytest.fixture
def pending(inbox, warehouse):
    """A warehouse at version 1 with a new file waiting, and its rows."""
    refresh(warehouse, inbox)
    write(inbox / "new.csv", survey(70))
    return sql(warehouse, EVERYTHING)


def test_a_full_disk_or_a_kill_at_any_operation_loses_nothing(
    warehouse, pending, tmp_path, record_property
):
    trials = Trials(warehouse, tmp_path)
    with begin(Request(warehouse=str(warehouse), settings={"seed": 1})) as start:
        done, catalog = computed(start), start.warehouse.catalog

    def publish_again():
        """Nothing is written before this stage, so the stages before it need not be repeated."""
        start.warehouse.ledger, start.warehouse.catalog = start.ledger, catalog
        publish(*done)

    for _ in trials.all(publish_again):
        assert_whole(warehouse, pending)
        is_published = Warehouse.open(warehouse).ledger.current == 2
        if is_published or trials.is_new_once_swept():
            assert refresh(warehouse, settings={"seed": 1}).version == 2
        assert_tidy(warehouse)
    record_property("fault_points", len(trials.operations))
    assert set(trials.operations) == {name for _, name in OPERATIONS} - {"fill", "copy"}


def test_a_disk_that_duckdb_finds_full_is_named_with_the_cure(warehouse, pending, monkeypatch):
    def full(*_):
        raise duckdb.IOException('Async write failed: {"message":"No space left on device"}')

    refresh(warehouse)
    monkeypatch.setattr("footvote.warehouse.catalog.build", full)
    result = cli("rollback", 1, "-w", warehouse)
    assert result.code == 1
    assert f"the disk that holds {warehouse}" in result.err
    assert "Free some space" in result.err


def test_publishing_can_be_retried_after_a_fault(warehouse, pending):
    with begin(Request(warehouse=str(warehouse))) as start:
        done = computed(start)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(disk, "point", lambda *_: disk_full())
            with pytest.raises(OSError, match="No space"):
                publish(*done)
        assert publish(*done).version == 2
    assert_whole(warehouse, pending)
    assert_tidy(warehouse)


def refresh_and_die(warehouse, stage):
    owner, name = [*STAGES, (disk, "point")][stage]
    setattr(owner, name, die)
    refresh(warehouse, settings={"seed": 1})


def test_a_real_kill_at_any_stage_loses_nothing_and_frees_the_lock(warehouse, pending):
    # Each run starts on what the one before it has left.
    for stage in range(len(STAGES) + 1):
        killed(refresh_and_die, warehouse, stage)
        assert_whole(warehouse, pending)
    assert refresh(warehouse, settings={"seed": 1}).version == 2
    assert_tidy(warehouse)


def test_a_fault_while_the_warehouse_is_first_made_is_outlived(inbox, tmp_path):
    warehouse = tmp_path / "parent" / "warehouse"
    warehouse.parent.mkdir()

    def make():
        with writing(warehouse, create=True):
            pass

    for _ in Trials(warehouse.parent, tmp_path).all(make):
        assert refresh(warehouse, inbox).version == 1
        assert_tidy(warehouse)
