"""Warehouses of released formats.

An archive in `tests/data` is never regenerated: a new format adds one of its own.
"""

import errno
from dataclasses import replace
from fnmatch import fnmatch

import filelock
from hypothesis import given
from hypothesis import strategies as st

import footvote
from footvote.core.hashing import file_hash
from footvote.core.schema import tables
from footvote.core.times import now
from footvote.ingest.snapshot import Snapshot
from footvote.warehouse import layout, parquet_sql
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.writer import Transaction, writing
from tests.support import cli, refresh, sql, survey, value, write
from tests.warehouse.helpers import assert_gives_its_answers, state


def parquet_files(root):
    return {path: path.read_bytes() for path in root.rglob("*.parquet")}


def test_a_warehouse_of_format_1_opens_whole(format_1):
    assert cli("verify", "-w", format_1).code == 0
    assert_gives_its_answers(format_1, "format-1")
    assert footvote.load(format_1).explain("Ash").name == "Ash"
    for version in (1, 2, 3):
        result = cli("verify", version, "-w", format_1)
        assert (result.code, "checked by hash alone" in result.err) == (0, True), result.err


def test_a_warehouse_of_format_2_opens_whole(format_2):
    result = cli("verify", 2, "-w", format_2)
    assert (result.code, "can no longer be recomputed: 4." in result.err) == (0, True), result.err
    assert_gives_its_answers(format_2, "format-2")
    assert set(footvote.load(format_2).segments["dimension"]) == {"region", "year"}
    assert cli("rollback", 5, "-w", format_2).code == 0
    assert list(footvote.load(format_2).coefficients["covariate"]) == ["tuition"]


def test_what_format_1_lacks_is_null_or_empty_beside_a_new_version(format_1, tmp_path):
    before = parquet_files(format_1)
    assert refresh(format_1, write(tmp_path / "new.csv", survey(99)), settings={}).version == 4
    assert (format_1 / "FORMAT").read_text() == f"{layout.FORMAT}\n"
    assert parquet_files(format_1).items() >= before.items()
    known = (
        "select version, method, count(effective_wins) > 0 from history.rankings "
        "join versions using (version) group by all order by 1"
    )
    assert sql(format_1, known) == [(1, 1, False), (2, 1, False), (3, 1, False), (4, 2, True)]
    changes = cli("diff", 2, 4, "-w", format_1).err
    assert "design_effect went from 1.0 to auto" in changes
    assert "estimator" not in changes

    assert cli("rollback", 1, "-w", format_1).code == 0
    for schema, name in sql(
        format_1, "select table_schema, table_name from information_schema.tables"
    ):
        sql(format_1, f"from {schema}.{name}")
    old = footvote.load(format_1)
    assert (old.settings.design_effect, footvote.load(format_1, 4).settings.design_effect) == (
        1,
        "auto",
    )
    assert old.table["effective_wins"].isna().all()
    assert (len(old.segments), value(format_1, "select count(*) from segments")) == (0, 0)
    assert cli("prune", "--keep", 1, "-w", format_1).code == cli("verify", "-w", format_1).code == 0
    assert [version for version, *_ in sql(format_1, known)] == [1, 3, 4]


def test_reading_leaves_a_warehouse_in_format_1_for_a_worker_that_is_not_upgraded(
    format_1, monkeypatch
):
    monkeypatch.setattr(Warehouse, "needs_catalog", False)
    before = state(format_1)
    for command in (["versions"], ["sql", "from history.segments"], ["diff", 1, 2], ["status"]):
        assert cli(*command, "-w", format_1).code == 0
    assert state(format_1) == before


def test_format_1_opens_on_read_only_storage(format_1, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    # Permissions do not bind root. Every write comes after a lock, or is a record of an export.
    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    monkeypatch.setattr("footvote.warehouse.export.run.write_record", refuse)
    before = state(format_1)
    query = "select count(*) n, count(effective_wins) known from history.rankings"
    assert cli("sql", query, "--format", "csv", "-w", format_1).rows == [{"n": "9", "known": "0"}]
    for command in (["verify"], ["export", tmp_path / "out"]):
        assert cli(*command, "-w", format_1).code == 0
    assert len(footvote.load(format_1).table) == 3
    assert "Read-only" in cli("rollback", 1, "-w", format_1).err
    assert state(format_1) == before


def test_notes_of_format_1_get_the_topics_that_questions_look_for(format_1):
    texts = ["There is no Bradley-Terry baseline: x.", "Partners are not listed: x.", "Other."]
    with writing(format_1) as opened:
        transaction = Transaction(opened)
        rows = opened.table("notes", 2).reindex(range(3)).assign(text=texts, level="info")
        transaction.put(layout.version_file("notes", 2), tables()["notes"], rows)
        transaction.commit()
    assert [note.topic for note in footvote.load(format_1).notes] == ["baseline", "partners", None]


def test_a_setting_that_a_version_never_knew_does_not_break_verify(students, monkeypatch):
    plain = footvote.core.settings.Settings.plain
    monkeypatch.setattr("footvote.core.settings.Settings.plain", lambda s: plain(s) | {"new": 1})
    assert cli("verify", 2, "-w", students).code == 0


def test_verify_finds_an_active_snapshot_with_no_rows_and_its_cure_works(format_1, tmp_path):
    file = write(tmp_path / "lost.csv", survey(99))
    with writing(format_1) as opened:
        transaction = Transaction(opened)
        # As the first release recorded a file that was moved away in mid-run.
        lost = Snapshot(6, "lost.csv", None, "other", now(), path=str(file), run=4)
        transaction.ledger.snapshots[6] = replace(
            lost, content_hash=file_hash(file), ingested_at=now()
        )
        transaction.commit()
    result = cli("verify", "-w", format_1)
    assert (result.code, f"`footvote refresh {file}`" in result.err) == (1, True)
    assert "hollow_snapshot" in cli("status", "--format", "json", "-w", format_1).out
    assert refresh(format_1, file).status == "published"
    assert cli("verify", "--recompute", "-w", format_1).code == 0
    assert value(format_1, "select count(*) from inputs.counts where file like '%lost.csv'") == 6


@given(st.sets(st.integers(1, 1200), min_size=1), st.sets(st.integers(1, 1200)))
def test_patterns_match_the_wanted_files_and_no_others(wanted, others):
    names = {f"{number:06}.parquet" for number in wanted}
    strays = {f"{number:06}.parquet" for number in others - wanted} | {
        f"{min(wanted):06} (1).parquet"
    }
    patterns = parquet_sql._patterns(names, strays)
    matches = {name: sum(fnmatch(name, p) for p in patterns) for name in names | strays}
    assert matches == dict.fromkeys(names, 1) | dict.fromkeys(strays, 0)
