"""Fail each write, sync and rename of a refresh in turn, and kill it at each."""

import errno
import multiprocessing
import os
import shutil
import signal
from pathlib import Path

import duckdb
import pytest

from footvote.refresh.request import Request
from footvote.refresh.run import Run, begin
from footvote.refresh.verify import damaged_files
from footvote.warehouse import disk, writer
from footvote.warehouse.reader import Warehouse
from tests.support import cli, refresh, sql, survey, write

# Everything through which a run changes the disk.
OPERATIONS = [
    (disk, "write_parquet"),
    (disk, "write_bytes"),
    (disk, "sync"),
    (disk, "rename"),
    (writer, "write_catalog"),
    (Path, "symlink_to"),
]
STAGES = ["ingest", "validate", "invert", "merge", "check_changes", "build", "publish"]
EVERYTHING = "select * from history.rankings order by all"


def sabotage(patch, point, strike):
    """Call `strike` in place of the operation numbered `point`, after half of it if it writes."""
    seen = []
    for owner, name in OPERATIONS:
        real = getattr(owner, name)

        def operation(*arguments, _real=real, _name=name):
            seen.append(_name)
            if len(seen) - 1 != point:
                return _real(*arguments)
            if _name.startswith("write"):
                _real(*arguments)
                os.truncate(arguments[0], arguments[0].stat().st_size // 2)
            return strike()

        patch.setattr(owner, name, operation)
    return seen


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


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
    assert files - catalogs - {".lock"} == own | set(Warehouse.open(warehouse).ledger.files)
    assert len(catalogs) <= 4


@pytest.fixture
def pending(inbox, warehouse, tmp_path):
    """A warehouse at version 1 with a new file waiting, and a way back to that state."""
    refresh(warehouse, inbox)
    write(inbox / "new.csv", survey(70))
    shutil.copytree(warehouse, tmp_path / "saved", symlinks=True)

    def restore():
        shutil.rmtree(warehouse)
        shutil.copytree(tmp_path / "saved", warehouse, symlinks=True)

    return sql(warehouse, EVERYTHING), restore


def computed(run):
    for stage in STAGES[:5]:
        getattr(run, stage)()
    return run.build().run()


def publish_and_die(warehouse, point):
    with pytest.MonkeyPatch.context() as patch:
        if point in STAGES:
            patch.setattr(Run, point, die)
        else:
            sabotage(patch, point, die)
        refresh(warehouse, settings={"seed": 1})


def count_points(warehouse):
    with pytest.MonkeyPatch.context() as patch:
        seen = sabotage(patch, None, None)
        refresh(warehouse, settings={"seed": 1})
    assert set(seen) == {name for _, name in OPERATIONS}
    return len(seen)


def test_a_full_disk_at_any_operation_loses_nothing(warehouse, pending, record_property):
    before, restore = pending
    points = count_points(warehouse)
    record_property("fault_points", points)
    restore()
    config = (warehouse / "footvote.toml").read_bytes()
    with begin(Request(warehouse=str(warehouse), settings={"seed": 1})) as run:
        build, start = computed(run), (run.warehouse.ledger, run.warehouse.catalog)
    for point in range(points):
        # Nothing is written before this step, so the steps before it need not be repeated.
        with pytest.MonkeyPatch.context() as patch:
            sabotage(patch, point, disk_full)
            with pytest.raises(OSError, match="No space"):
                run.publish(build)
        assert_whole(warehouse, before)
        assert refresh(warehouse).version in (2, 3)
        assert_tidy(warehouse)
        restore()
        assert (warehouse / "footvote.toml").read_bytes() == config
        run.warehouse.ledger, run.warehouse.catalog = start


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
    before, _ = pending
    with begin(Request(warehouse=str(warehouse))) as run:
        build = computed(run)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(disk, "point", lambda *_: disk_full())
            with pytest.raises(OSError, match="No space"):
                run.publish(build)
        assert run.publish(build).version == 2
    assert_whole(warehouse, before)
    assert_tidy(warehouse)


def test_a_kill_at_any_stage_loses_nothing_and_frees_the_lock(warehouse, pending, record_property):
    before, restore = pending
    points = count_points(warehouse)
    # The stages, every fifth operation, and each of the last, which commit.
    chosen = [*STAGES, *range(0, points - 12, 5), *range(points - 12, points)]
    record_property("kill_points", len(chosen))
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["footvote.validation.suite", __name__])
    for point in chosen:
        restore()
        process = context.Process(target=publish_and_die, args=(warehouse, point))
        process.start()
        process.join()
        assert process.exitcode == -signal.SIGKILL, point
        assert_whole(warehouse, before)
        assert refresh(warehouse, settings={"seed": 1}).version == 2
        assert_tidy(warehouse)


def test_a_fault_while_the_warehouse_is_first_made_is_outlived(inbox, tmp_path):
    for point in range(14):
        warehouse = tmp_path / f"w{point}"
        with pytest.MonkeyPatch.context() as patch:
            sabotage(patch, point, disk_full)
            with pytest.raises(OSError, match="No space"):
                refresh(warehouse, inbox)
        assert refresh(warehouse, inbox).version == 1
        assert_tidy(warehouse)
