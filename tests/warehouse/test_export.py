import shutil
import sys
from dataclasses import replace

import duckdb
import pyarrow.parquet as pq
import pytest

from footvote.warehouse.export import contents, export_if_due, is_due, to_postgres
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import opened
from tests.servers import AWS_SECRET, POSTGRES_PASSWORD
from tests.support import cli, sql, write
from tests.warehouse.helpers import MARKER, files_holding, in_postgres

HISTORY = "select * from history.rankings order by version, name"


def configure(root, *destinations):
    config = root / "footvote.toml"
    config.write_text(f"export = {[str(d) for d in destinations]}\n" + config.read_text())


def in_file(path, query):
    with duckdb.connect(str(path), read_only=True) as db:
        return db.execute(query).fetchall()


def test_a_duckdb_export_needs_nothing_else_and_holds_no_student(students, tmp_path):
    file = tmp_path / "out" / "it's [1].duckdb"
    assert "Exported version 2" in cli("export", file, "-w", students).err
    queries = [
        HISTORY,
        "from movers",
        "from ranking_at('2100-01-01')",
        "from head_to_head('ash', 'birch')",
    ]
    expected = [sql(students, query) for query in queries]
    assert all(expected)
    assert MARKER in str(sql(students, "from notes"))
    shutil.rmtree(students)
    assert [in_file(file, query) for query in queries] == expected
    assert files_holding(MARKER, file.parent) == []
    assert ("warning",) in in_file(file, "select level from notes where text like '%not exported%'")
    assert in_file(file, "from duckdb_columns() where not internal and comment is null") == []
    assert [path.name for path in file.parent.iterdir()] == [file.name]

    with duckdb.connect() as db:
        db.execute(f"attach '{str(file).replace(chr(39), chr(39) * 2)}' as fv (read_only)")
        db.execute("create table versions as from fv.versions; create schema history")
        db.execute("create table history.rankings as from fv.history.rankings limit 0")
        with pytest.raises(duckdb.CatalogException, match="run_use_before"):
            db.execute("from fv.ranking_at('2100-01-01')")
        assert db.execute(f"use fv; {queries[2]}").fetchall() == expected[2]


def test_an_export_overwrites_only_an_earlier_export(students, tmp_path):
    file, other = tmp_path / "results.duckdb", write(tmp_path / "other.duckdb", "precious")
    assert cli("export", file, "-w", students).code == cli("export", file, "-w", students).code == 0
    with duckdb.connect(str(file)) as db:
        db.execute("create table mine as select 1")
    assert "would lose: mine" in cli("export", file, "-w", students).err
    theirs = write(tmp_path / "lake" / "notes.parquet", "precious")
    for place in (other, theirs.parent, students / "footvote.duckdb", students / "history"):
        assert cli("export", place, "-w", students).code == 2
    assert other.read_text() == theirs.read_text() == "precious"
    assert list(theirs.parent.iterdir()) == [theirs]


@pytest.mark.parametrize(
    "place",
    [
        "mysql://me:s3cret@127.0.0.1/db",
        "host=127.0.0.1 password=s3cret",
        "postgres:/me:s3cret@127.0.0.1/db",
        "postgresql://me:s3cret@x@127.0.0.1/db",
        "postgresql://me:s3cret/x@127.0.0.1/db",
        "postgresql://me:s3cret%zz@127.0.0.1/db",
        "s3://me:s3cret@bucket/key",
        "results.csv",
    ],
)
def test_a_wrong_destination_is_refused_without_its_password(
    shared_students, place, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    result = cli("export", place, "-w", shared_students, "--debug")
    assert (result.code, "s3cret" in result.err, list(tmp_path.iterdir())) == (2, False, [])


@pytest.mark.parametrize("name", ["results.duckdb", "lake"])
def test_an_export_over_another_warehouses_says_so(students, format_1, tmp_path, name):
    told = [cli("export", tmp_path / name, "-w", w).err for w in (format_1, students, students)]
    assert ["not this warehouse's" in text for text in told] == [False, True, False]


def test_a_damaged_file_is_not_exported(students, tmp_path):
    opened(students)
    file = students / "history" / "transitions" / "000001.parquet"
    shutil.copy(file.with_name("000002.parquet"), file)
    assert "000001.parquet is damaged" in cli("export", tmp_path / "out", "-w", students).err


def test_parquet_goes_to_a_folder_and_to_s3_with_its_comments(students, tmp_path, bucket):
    from footvote.ingest.s3 import filesystem

    here, fetched = tmp_path / "here", tmp_path / "fetched"
    for place in (here, f"{bucket}/a/b/", f"{bucket}/a/b"):
        assert cli("export", place, "-w", students).code == 0
    filesystem(bucket).get(f"{bucket}/a/b", str(fetched), recursive=True)
    for folder in (here, fetched):
        rows = duckdb.execute(f"from '{folder}/history/rankings.parquet' order by version, name")
        assert rows.fetchall() == sql(students, HISTORY)
        comments = pq.read_metadata(folder / "rankings.parquet").metadata
        assert comments[b"comment.rank"].startswith(b"1 is best")
        listed = pq.read_table(folder / "footvote_export.parquet")["name"].to_pylist()
        assert len(listed) + 1 == sum(path.is_file() for path in folder.rglob("*"))
        assert files_holding(MARKER, folder) == []
    missing = cli("export", f"{bucket}-missing/a", "-w", students)
    assert (missing.code, "Check the bucket" in missing.err) == (1, True)
    assert files_holding(AWS_SECRET, students) == []


def test_postgres_shows_the_old_version_or_the_new_and_keeps_a_dashboards_view(
    students,
    postgres,
    monkeypatch,
):
    result = cli("export", postgres, "-w", students)
    assert (result.code, POSTGRES_PASSWORD in result.err) == (0, False)
    assert in_postgres(postgres, HISTORY) == sql(students, HISTORY)
    assert in_postgres(postgres, "select col_description('rankings'::regclass, 2)")[0][
        0
    ].startswith("1 is best")
    everything = "select database_to_xml(true, false, '')::text"
    assert MARKER not in in_postgres(postgres, everything)[0][0]
    in_postgres(
        postgres, "create view board as select * from rankings join versions using (version)"
    )
    board = "select distinct version from board where is_current"

    cli("rollback", 1, "-w", students)
    seen, load = [], to_postgres._load

    def watched(session, name, table, path):
        load(session, name, table, path)
        if table.name in ("rankings", "versions"):
            seen.append(in_postgres(postgres, board))
        if table.name == "movers" and len(seen) == 2:
            session.execute("select 1 / 0")

    monkeypatch.setattr(to_postgres, "_load", watched)
    assert "nothing there was changed" in cli("export", postgres, "-w", students).err
    assert in_postgres(postgres, board) == [(2,)]
    again = cli("export", postgres, "-w", students)
    assert (again.code, "not this warehouse's" in again.err) == (0, False)
    assert seen == [[(2,)]] * 4
    assert in_postgres(postgres, board) == [(1,)]
    assert in_postgres(postgres, HISTORY) == sql(students, HISTORY)
    assert files_holding(POSTGRES_PASSWORD, students) == []


def test_postgres_takes_a_later_releases_column_and_another_warehouses_history(
    students,
    postgres,
    monkeypatch,
    tmp_path,
):
    described = contents._described

    def as_an_earlier_release(db):
        return (
            replace(t, columns=tuple(c for c in t.columns if c.name != "tier"))
            for t in described(db)
        )

    with monkeypatch.context() as patch:
        patch.setattr(contents, "_described", as_an_earlier_release)
        assert cli("export", postgres, "-w", students).code == 0
    in_postgres(postgres, "create view board as select * from rankings")
    in_postgres(
        postgres, "update history.rankings set score = 0; update versions set fingerprint = ''"
    )
    assert cli("export", postgres, "-w", students).code == 0
    for query in (
        "select name, score, tier from history.rankings order by version, name",
        "select name, tier from rankings order by name",
    ):
        assert in_postgres(postgres, query) == sql(students, query)
    assert in_postgres(postgres, "select count(*) from board") == [(3,)]


def test_postgres_keeps_a_teams_own_table_and_a_password_to_itself(students, postgres, monkeypatch):
    in_postgres(postgres, "create table notes as select 'ours' as text")
    assert "?schema=footvote" in cli("export", postgres, "-w", students).err
    assert cli("export", f"{postgres}?schema=fv%20%22x", "-w", students).code == 0
    assert in_postgres(postgres, 'select count(*) from "fv ""x_history".rankings') == [(6,)]
    assert in_postgres(postgres, "select * from notes") == [("ours",)]

    wrong = cli("export", postgres.replace(POSTGRES_PASSWORD, "n0t-it"), "-w", students, "--debug")
    assert (wrong.code, "authentication failed" in wrong.err) == (1, True)
    assert "n0t-it" not in wrong.err
    configure(students, postgres)
    kept = cli("export", "-w", students)
    assert ("Move it to PGPASSWORD" in kept.err, POSTGRES_PASSWORD in kept.err) == (True, False)
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "postgres extra" in cli("export", postgres, "-w", students).err


def test_configured_exports_follow_a_rollback_and_one_that_fails_stays_due(students, tmp_path):
    blocked = write(tmp_path / "lake", "a file in the way")
    destinations = [str(blocked), "results.duckdb"]
    configure(students, *destinations)
    result = cli("rollback", 1, "-w", students)
    assert (result.code > 0, "Version 1 stays published" in result.err) == (True, True)
    assert in_file(students / "results.duckdb", "select distinct version from rankings") == [(1,)]
    assert "lake is behind" in cli("status", "-w", students).out

    blocked.unlink()
    warehouse = Warehouse.open(students)
    assert [note.text for note in export_if_due(warehouse, destinations)] == [
        f"Exported version 1 to {blocked}."
    ]
    assert cli("verify", "--repair", "-w", students).code == 0
    assert not is_due(Warehouse.open(students), destinations)
    (students / "results.duckdb").unlink()
    assert is_due(warehouse, destinations)
