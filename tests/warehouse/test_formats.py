"""Warehouses of released formats, and old DuckDB clients.

`format-1.tar.xz` is never regenerated: a new format adds an archive of its own.
"""

import json
import subprocess
import sys
import tarfile

import pytest

import footvote
from tests.support import DATA, UV, cli, needs_uv, refresh, sql, survey, value, write


@pytest.fixture
def format_1(tmp_path):
    with tarfile.open(DATA / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "warehouse"


def test_a_warehouse_of_format_1_opens_whole(format_1):
    assert cli("verify", "-w", format_1).code == 0
    expected = json.loads((DATA / "format-1.json").read_text())
    for query, rows in expected.items():
        assert json.loads(json.dumps(sql(format_1, query), default=str)) == rows, query
    assert footvote.load(format_1).explain("Ash").name == "Ash"


def test_a_warehouse_of_format_1_takes_a_refresh(format_1, tmp_path):
    assert refresh(format_1, write(tmp_path / "new.csv", survey(99)), settings={}).version == 4
    assert value(format_1, "select count(distinct version) from history.rankings") == 4
    assert cli("rollback", 1, "-w", format_1).code == 0


OLD_CLIENT = """
import duckdb, os, sys
assert duckdb.__version__.startswith("1.1.")
db = duckdb.connect(sys.argv[1])
tables = db.execute("select table_schema, table_name from information_schema.tables")
for schema, table in tables.fetchall():
    db.execute(f"select * from {schema}.{table}").fetchall()
assert len(db.execute("from movers").fetchall()) == 3
assert len(db.execute("from ranking_at('2100-01-01')").fetchall()) == 3
assert db.execute("select chose_a from head_to_head('Ash', 'Birch')").fetchall() == [(60,)]
db.execute("update rankings set score = 0")
os._exit(0)
"""


@needs_uv
def test_duckdb_1_1_reads_everything_and_its_stray_log_is_not_replayed(inbox, warehouse, tmp_path):
    install = [UV, "pip", "install", "-q", "--python", sys.executable, "--target", tmp_path / "old"]
    done = subprocess.run([*install, "duckdb==1.1.3"], capture_output=True, text=True, cwd=tmp_path)
    if done.returncode:
        pytest.skip(f"DuckDB 1.1 could not be installed: {done.stderr}")
    refresh(warehouse, inbox)
    refresh(warehouse, settings={"seed": 1})
    command = [sys.executable, "-c", OLD_CLIENT, warehouse / "footvote.duckdb"]
    subprocess.run(command, cwd=tmp_path / "old", check=True)
    assert (warehouse / "footvote.duckdb.wal").exists()
    refresh(warehouse, settings={"seed": 2})
    assert not (warehouse / "footvote.duckdb.wal").exists()
    assert value(warehouse, "select sum(score) from rankings") == pytest.approx(1)
