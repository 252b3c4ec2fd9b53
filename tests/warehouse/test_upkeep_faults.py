"""A full disk and a kill at each step of a migration, a purge and an export."""

import json

import duckdb
import pyarrow.parquet as pq
import pytest

from footvote.refresh.verify import damaged_files
from footvote.warehouse import disk, history, layout
from footvote.warehouse.export import export, to_postgres
from footvote.warehouse.purge import purge
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.runs import record_run
from footvote.warehouse.writer import opened, writing
from tests.support import cli, sql
from tests.warehouse.faults import Trials, die, killed
from tests.warehouse.helpers import MARKER, assert_gives_its_answers, files_holding, in_postgres


def migrate(root):
    with writing(root):
        pass


def test_a_migration_happens_whole_or_not_at_all(format_1, tmp_path):
    ledger = Warehouse.open(format_1).ledger
    outcomes = set()
    for _ in Trials(format_1, tmp_path).all(lambda: migrate(format_1)):
        found = Warehouse.open(format_1)
        assert (found.ledger.versions, found.ledger.files) == (ledger.versions, ledger.files)
        outcomes.add((int((format_1 / "FORMAT").read_text()), found.ledger.format))
        migrate(format_1)
        assert int((format_1 / "FORMAT").read_text()) == layout.FORMAT
        assert_gives_its_answers(format_1, "format-1")
    # An earlier release goes by FORMAT, so it never meets a ledger that it cannot read.
    assert outcomes == {(1, 1), (layout.FORMAT, 1), (layout.FORMAT, layout.FORMAT)}


def test_a_purge_happens_whole_or_not_at_all(students, tmp_path):
    record_run(students, "failed", f"A message that quotes {MARKER}.")
    opened(students)
    query = (
        "select (select status from snapshots where snapshot = 3),"
        " (select count(*) from inputs.offers),"
        f" (select count(*) from history.notes where text like '%{MARKER}%'),"
        " (select count(*) from history.notes), (select count(*) from checks)"
    )
    [before] = sql(students, query)
    after, outcomes = ("purged", 0, 0, *before[3:]), set()
    trials = Trials(students, tmp_path)
    for _ in trials.all(lambda: purge(students, ["3"])):
        [found] = sql(students, query)
        outcomes.add(found)
        assert damaged_files(Warehouse.open(students)) == []
        if found == after:
            # Once it has committed, any command finishes the erasing.
            opened(students)
        elif trials.is_new_once_swept():
            purge(students, ["3"])
        else:
            continue
        assert files_holding(MARKER, students) == []
    assert outcomes == {before, after}


def exported_version(place):
    if place.suffix:
        with duckdb.connect(str(place), read_only=True) as db:
            return db.execute("select max(version) from rankings").fetchone()[0]
    for file in place.rglob("*.parquet"):
        pq.read_table(file)
    listed = pq.read_table(place / "footvote_export.parquet")["version"][0].as_py()
    # The manifest is last, so it never promises a version that the tables lack.
    assert listed == 2 or pq.read_table(place / "rankings.parquet")["version"][0].as_py() == 1
    return listed


@pytest.mark.parametrize("name", ["results.duckdb", "lake"])
def test_an_export_that_is_cut_short_leaves_whole_files(students, tmp_path, name, monkeypatch):
    place = tmp_path / "out" / name
    monkeypatch.setattr("footvote.warehouse.export.run.write_record", lambda *_: None)
    export(opened(students), str(place))
    history.rollback(students, 1)
    warehouse, outcomes = Warehouse.open(students), set()
    trials = Trials(place.parent, tmp_path)

    def is_chosen(point):
        """Parquet repeats three operations for each of its tables."""
        return point < 4 if place.suffix else point in (0, 1, 80, 105)

    for _ in trials.all(lambda: export(warehouse, str(place)), is_chosen):
        outcomes.add(exported_version(place))
        export(warehouse, str(place))
        assert exported_version(place) == 1
        assert list(place.parent.rglob(f"{disk.TEMPORARY}*")) == []
    assert outcomes == {1, 2}


def export_and_die(root, url):
    load = to_postgres._load
    to_postgres._load = lambda *given: die() if given[2].name == "movers" else load(*given)
    export(Warehouse.open(root), url)


def test_a_killed_export_leaves_postgres_as_it_was_and_holds_no_lock(students, postgres):
    export(opened(students), postgres)
    history.rollback(students, 1)
    killed(export_and_die, students, postgres)
    assert in_postgres(postgres, "select distinct version from rankings") == [(2,)]
    export(opened(students), postgres)
    assert in_postgres(postgres, "select distinct version from rankings") == [(1,)]


def purge_and_die(root):
    disk.point = die
    purge(root, ["3"])


def test_a_killed_purge_is_seen_by_status_and_can_be_repeated(students):
    opened(students)
    killed(purge_and_die, students)
    problems = json.loads(cli("status", "--format", "json", "-w", students).out)["problems"]
    assert "a purge (process" in next(p["text"] for p in problems if p["code"] == "killed")
    assert cli("purge", 3, "-w", students).code == 0
    assert files_holding(MARKER, students) == []
    assert "killed" not in cli("status", "-w", students).out
