"""The catalog as other DuckDB clients see it, old ones included."""

import subprocess
import sys

import pytest

from tests.support import UV, cli, needs_uv, refresh, value

# Every relation and macro gives the same rows opened directly, and attached beside an analyst's
# tables of the same names.
CLIENT = """
import duckdb, os, sys
release, file, export = sys.argv[1:]
assert duckdb.__version__.startswith(release)
macros = ["ranking_at('2100-01-01')", "head_to_head('Ash', 'Birch')"]

def rows(db, relation):
    return sorted(map(str, db.execute(f"select * from {relation}").fetchall()))

for path in (export, file):
    with duckdb.connect(path, read_only=True) as db:
        names = db.execute("select schema || '.' || name from (show all tables)")
        direct = {name: rows(db, name) for name in [name for (name,) in names.fetchall()] + macros}
        assert db.execute(f"select chose_a from {macros[1]}").fetchall() == [(60,)]
    assert len(direct["main.movers"]) == len(direct[macros[0]]) == 3
    with duckdb.connect() as db:
        db.execute("attach '" + path.replace("'", "''") + "' as fv (read_only)")
        db.execute("create schema history; create schema inputs")
        for name in direct.keys() - macros:
            db.execute(f"create table {name} as select 9 as version")
        for name in direct.keys() - macros:
            assert rows(db, f"fv.{name}") == direct[name], name
        # DuckDB 1.1 cannot call a table macro by a qualified name, and an export's ask for USE.
        if release == "1.1" or path == export:
            db.execute("use fv")
        for name in macros:
            assert rows(db, "fv." * (release != "1.1") + name) == direct[name], name

db = duckdb.connect(file)
db.execute("update rankings set score = 0")
os._exit(0)
"""


@pytest.fixture
def run_client(inbox, warehouse, tmp_path):
    refresh(warehouse, inbox)
    refresh(warehouse, settings={"seed": 1})
    export = tmp_path / "export.duckdb"
    assert cli("export", export, "-w", warehouse).code == 0

    def run(release, folder):
        command = [sys.executable, "-c", CLIENT, release, warehouse / "footvote.duckdb", export]
        subprocess.run(command, cwd=folder, check=True)

    return run


def test_everything_works_after_attach_whatever_tables_the_analyst_has(run_client, tmp_path):
    run_client("", tmp_path)


@needs_uv
def test_old_clients_read_everything_and_a_stray_log_is_not_replayed(
    run_client, warehouse, tmp_path
):
    for release, exact in (("1.4", "1.4.1"), ("1.1", "1.1.3")):
        install = [UV, "pip", "install", "-q", "--python", sys.executable, "--target", release]
        done = subprocess.run(
            [*install, f"duckdb=={exact}"], capture_output=True, text=True, cwd=tmp_path
        )
        if done.returncode:
            pytest.skip(f"DuckDB {exact} could not be installed: {done.stderr}")
        run_client(release, tmp_path / release)
        log = warehouse / "footvote.duckdb.wal"
        assert log.exists() or release != "1.1"
        assert cli("verify", "--repair", "-w", warehouse).code == 0
        assert not log.exists()
        assert value(warehouse, "select sum(score) from rankings") == pytest.approx(1)
