"""Readers, rival writers, and warehouses that have travelled."""

import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

import footvote
from footvote.warehouse.layout import FORMAT
from footvote.warehouse.writer import writing
from tests.support import cli, refresh, sql, survey, value, write

HOLDER = """
import duckdb, sys
db = duckdb.connect(sys.argv[1])
db.execute("delete from rankings where rank > 1")
print("open", flush=True)
input()
print(db.execute("select max(version) from history.rankings").fetchone()[0], flush=True)
input()
"""


def test_a_client_with_the_database_open_for_writing_blocks_nothing(inbox, warehouse):
    refresh(warehouse, inbox)
    command = [sys.executable, "-c", HOLDER, str(warehouse / "footvote.duckdb")]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as held:
        assert held.stdout.readline() == "open\n"
        assert cli("sql", "select count(*) n from rankings", "-w", warehouse).out.split()[-1] == "3"
        assert cli("verify", "-w", warehouse).code == 0
        write(inbox / "new.csv", survey(70))
        assert refresh(warehouse).version == 2
        print(file=held.stdin, flush=True)
        assert held.stdout.readline() == "1\n"
        held.kill()
    assert sql(warehouse, "select version from rankings") == [(2,)] * 3


def test_a_new_connection_sees_the_new_version_while_an_old_one_is_open(inbox, warehouse):
    refresh(warehouse, inbox)
    with duckdb.connect(str(warehouse / "footvote.duckdb"), read_only=True) as old:
        for seed in (1, 2, 3):
            refresh(warehouse, settings={"seed": seed})
        assert value(warehouse, "select max(version) from rankings") == 4
        assert old.execute("select max(version) from history.transitions").fetchone() == (1,)


def test_a_reader_never_sees_half_a_version(inbox, warehouse):
    refresh(warehouse, inbox)
    query = "select max(version) from rankings union select max(version) from history.transitions"
    done, seen = threading.Event(), []

    def keep_reading():
        while not done.is_set():
            seen.append(sql(warehouse, query))

    with ThreadPoolExecutor() as pool:
        reader = pool.submit(keep_reading)
        for seed in range(1, 5):
            refresh(warehouse, settings={"seed": seed})
        done.set()
        reader.result()
    assert {len(versions) for versions in seen} == {1}
    assert len({versions[0] for versions in seen}) > 1


def test_a_second_writer_waits_for_the_first(inbox, warehouse):
    refresh(warehouse, inbox)
    with ThreadPoolExecutor() as pool:
        with writing(warehouse):
            waiting = [pool.submit(refresh, warehouse, settings={"seed": s}) for s in (1, 2)]
            with pytest.raises(TimeoutError):
                waiting[0].result(timeout=1)
        assert sorted(future.result().version for future in waiting) == [2, 3]


@pytest.mark.parametrize("link", ["kept", "followed", "dropped"])
def test_a_moved_or_copied_warehouse_works(inbox, warehouse, tmp_path, link):
    refresh(warehouse, inbox)
    moved = shutil.copytree(warehouse, tmp_path / "moved", symlinks=link != "followed")
    shutil.rmtree(warehouse)
    if link == "dropped":
        (moved / "footvote.duckdb").unlink()
    else:
        assert value(moved, "select count(*) from rankings") == 3
    assert refresh(moved).status == "unchanged"
    assert value(moved, "select count(*) from history.transitions") == 9
    assert refresh(moved, write(inbox / "new.csv", survey(70))).version == 2


def test_a_copy_goes_its_own_way(inbox, warehouse, tmp_path):
    refresh(warehouse, inbox)
    copy = shutil.copytree(warehouse, tmp_path / "copy", symlinks=True)
    refresh(copy, settings={"seed": 1})
    assert [value(w, "select max(version) from history.rankings") for w in (warehouse, copy)] == [
        1,
        2,
    ]


def test_a_newer_format_is_refused_untouched(inbox, warehouse):
    refresh(warehouse, inbox)
    write(warehouse / "FORMAT", f"{FORMAT + 1}\n")
    write(inbox / "new.csv", survey(70))

    def state():
        return {path: path.lstat().st_mtime_ns for path in [warehouse, *warehouse.rglob("*")]}

    before = state()
    for command in (
        ["refresh", inbox],
        ["sql", "from rankings"],
        ["prune", "--keep", 1],
        ["verify"],
    ):
        result = cli(*command, "-w", warehouse)
        assert (result.code, "Upgrade footvote" in result.err) == (1, True)
    assert state() == before


@pytest.mark.parametrize("harm", ["edit", "remove"])
def test_a_damaged_ledger_is_named_and_no_data_is_swept_away(inbox, warehouse, harm):
    refresh(warehouse, inbox)
    ledger = (warehouse / "footvote.duckdb").resolve().with_name("ledger.jsonl")
    if harm == "edit":
        ledger.write_bytes(ledger.read_bytes().replace(b'"current": 1', b'"current": 7'))
    else:
        shutil.rmtree(warehouse / "catalogs")
        (warehouse / "footvote.duckdb").unlink()
    with pytest.raises(footvote.WarehouseError, match="ledger"):
        refresh(warehouse, inbox)
    assert (warehouse / "snapshots" / "000001.parquet").exists()


def test_a_query_on_a_damaged_file_names_it(inbox, warehouse):
    refresh(warehouse, inbox)
    (warehouse / "history" / "transitions" / "000001.parquet").write_bytes(b"torn")
    assert "000001.parquet is damaged" in cli("sql", "from transitions", "-w", warehouse).err
