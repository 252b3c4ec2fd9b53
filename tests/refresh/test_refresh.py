import json

import pytest

import footvote
from footvote.ingest import load, samples
from footvote.refresh.landing import StillLanding
from footvote.refresh.request import Request
from footvote.refresh.start import nothing_to_do
from footvote.warehouse.history import retract
from tests.support import (
    ADMISSIONS,
    COUNTS,
    rank,
    refresh,
    said,
    scores,
    sql,
    survey,
    value,
    wins,
    write,
)

MATRIX = "from,A,B,C\nA,5,3,2\nB,4,4,2\nC,6,3,1\n"


def statuses(warehouse):
    return [
        status for (status,) in sql(warehouse, "select status from snapshots order by snapshot")
    ]


def test_a_plain_client_reads_what_rank_computes(inbox, warehouse):
    assert refresh(warehouse, inbox).version == 1
    expected = rank(inbox, intervals="bootstrap", draws=200).table
    got = sql(warehouse, "select name, score, score_low from rankings")
    assert got == list(expected[["name", "score", "score_low"]].itertuples(index=False, name=None))
    assert footvote.load(warehouse).table.equals(
        expected.assign(version=1).astype({"version": "Int64"})
    )
    assert (
        sql(warehouse, "select round(sum(probability), 12) from transitions group by source")
        == [(1,)] * 3
    )
    assert sql(warehouse, "from version_snapshots") == [(1, 1), (1, 2)]
    assert sql(warehouse, "select distinct suite, passed from checks order by 1") == [
        ("admissions", True),
        ("audit", True),
        ("counts", True),
    ]


def test_every_table_and_column_has_a_comment_and_can_be_read(inbox, warehouse):
    refresh(warehouse, inbox)
    columns = sql(
        warehouse,
        "select schema_name || '.' || table_name, column_name, comment from duckdb_columns() "
        "where not internal and database_name = 'footvote'",
    )
    assert [(table, column) for table, column, comment in columns if not comment] == []
    tables = {table for table, _, _ in columns}
    assert {"main.rankings", "history.transitions", "inputs.offers", "main.movers"} <= tables
    assert sql(warehouse, " union all ".join(f"select count(*) from {t}" for t in tables))


def test_an_ingested_file_is_not_parsed_again(inbox, warehouse, monkeypatch):
    refresh(warehouse, inbox)
    assert nothing_to_do(Request(warehouse=str(warehouse))).status == "unchanged"
    read, parsed = load.read, []
    monkeypatch.setattr(
        load, "read", lambda path, *a, **k: parsed.append(path.name) or read(path, *a, **k)
    )
    write(inbox / "newer.csv", survey(70))
    assert refresh(warehouse).version == 2
    assert parsed == ["newer.csv"]


def test_the_same_figures_in_another_file_publish_nothing(inbox, warehouse):
    refresh(warehouse, inbox)
    header, *rows = COUNTS.splitlines()
    write(inbox / "shuffled.csv", "\n".join([header, *reversed(rows)]) + "\n")
    assert refresh(warehouse, inbox).status == "unchanged"
    assert statuses(warehouse) == ["active"] * 3


def test_settings_are_remembered_beside_the_owners_comments(inbox, warehouse):
    refresh(warehouse, inbox, settings={"scaling": "none", "draws": 100, "top": 2})
    config = warehouse / "footvote.toml"
    config.write_text(config.read_text() + "\n# mine\n")
    assert refresh(warehouse, settings={}).status == "unchanged"
    assert refresh(warehouse, settings={"top": "none"}).version == 2
    used = json.loads(value(warehouse, "select settings from versions where is_current"))
    assert (used["scaling"], used["draws"], "top" in used) == ("none", 100, False)
    assert "# mine" in config.read_text()


@pytest.mark.parametrize(
    "text", ["[settings]\ndraws = 'many'", "[setings]", "[checks.yield_jump]\nwarn = 5", "= 3"]
)
def test_a_wrong_config_is_named(inbox, warehouse, text):
    write(warehouse / "footvote.toml", text)
    with pytest.raises(footvote.UsageError, match=r"footvote\.toml cannot be used"):
        refresh(warehouse, inbox)


def test_the_newest_snapshot_wins_per_pair_and_sources_add_up(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "patch.csv", "college_a,college_b,chose_a,chose_b\nBirch,Ash,45,65\n")
    refresh(warehouse)
    assert (wins(warehouse), wins(warehouse, "Cedar")) == (65, 80)
    write(inbox / "alumni" / "counts.csv", survey(10))
    refresh(warehouse)
    assert (wins(warehouse), wins(warehouse, "Cedar")) == (75, 160)


def test_a_file_dated_earlier_does_not_win_and_the_run_says_so(inbox, warehouse):
    refresh(warehouse, inbox)
    outcome = refresh(warehouse, write(inbox / "counts_2020-01-01.csv", survey(99)))
    assert outcome.status == "unchanged"
    assert "counts_2020-01-01.csv adds nothing" in said(outcome)


def test_the_newest_snapshot_wins_per_student(inbox, warehouse):
    write(inbox / "o1.csv", "student,college,enrolled\n1,Ash,1\n1,Birch,0\n2,Ash,1\n2,Birch,0\n")
    refresh(warehouse, inbox)
    write(inbox / "o2.csv", "student,college,enrolled\n1,Cedar,1\n1,Ash,0\n")
    refresh(warehouse)
    assert (wins(warehouse), wins(warehouse, "Ash", "Cedar")) == (61, 21)


def test_admissions_never_add_up_across_sources(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "registrar" / "a.csv", ADMISSIONS.replace("1000,600", "1000,650"))
    refresh(warehouse)
    assert wins(warehouse, "Ash", "Ash") == 650


def test_a_matrix_replaces_the_one_before_unless_appended(tmp_path, warehouse):
    refresh(warehouse, write(tmp_path / "1.csv", MATRIX))
    refresh(warehouse, write(tmp_path / "2.csv", MATRIX.replace("5,3", "5,7")))
    assert wins(warehouse, "A", "B") == 7
    refresh(warehouse, write(tmp_path / "3.csv", MATRIX.replace("5,3", "5,1")), append=True)
    assert wins(warehouse, "A", "B") == 8


def test_a_file_that_goes_back_to_earlier_content_wins_again(inbox, warehouse):
    for ash in (60, 70, 60):
        write(inbox / "counts.csv", survey(ash))
        refresh(warehouse, inbox)
        assert wins(warehouse) == ash
    assert refresh(warehouse).status == "unchanged"


def test_a_dated_file_corrected_in_place_replaces_its_snapshot(tmp_path, warehouse):
    file = tmp_path / "matrix_2026-01-01.csv"
    refresh(warehouse, write(file, MATRIX))
    refresh(warehouse, write(file, MATRIX.replace("5,3", "5,7")))
    assert (wins(warehouse, "A", "B"), statuses(warehouse)) == (7, ["replaced", "active"])


def test_other_reading_flags_correct_an_ingested_file(tmp_path, warehouse):
    file = write(tmp_path / "matrix.csv", MATRIX)
    refresh(warehouse, file)
    refresh(warehouse, file, reading={"transpose": True})
    assert wins(warehouse, "A", "B") == 4
    assert refresh(warehouse, file).status == "unchanged"
    assert refresh(warehouse, file, reading={"encoding": "cp1252"}).status == "unchanged"
    assert statuses(warehouse) == ["replaced", "active"]


def test_one_file_in_two_sources_is_a_warning(inbox, warehouse):
    write(inbox / "copy" / "counts.csv", COUNTS)
    refresh(warehouse, inbox)
    assert "count twice" in said(footvote.load(warehouse))


def test_a_rejection_publishes_nothing_keeps_the_good_files_and_is_skipped_later(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "good.csv", survey(70))
    bad = write(inbox / "bad.csv", ADMISSIONS + "Oak,5,9\n")
    with pytest.raises(footvote.DataError, match=r"bad.csv, line 5"):
        refresh(warehouse, inbox)
    assert (wins(warehouse), statuses(warehouse)) == (
        60,
        ["active", "active", "rejected", "active"],
    )
    assert value(warehouse, "select count(*) from checks where snapshot = 3 and not passed") == 1
    outcome = refresh(warehouse, inbox)
    assert (outcome.version, wins(warehouse)) == (2, 70)
    assert "bad.csv, which an earlier run rejected" in said(outcome)
    with pytest.raises(footvote.DataError):
        refresh(warehouse, bad)
    refresh(warehouse, inbox, reading={"skip_bad_rows": True})
    assert statuses(warehouse)[-1] == "active"
    assert "skip_bad_rows" not in (warehouse / "footvote.toml").read_text()


def test_of_two_files_that_disagree_the_one_that_is_left_gets_in(inbox, warehouse):
    rival = write(inbox / "rival.csv", survey(70))
    with pytest.raises(footvote.DataError, match="disagree"):
        refresh(warehouse, inbox)
    rival.unlink()
    assert (refresh(warehouse, inbox).version, wins(warehouse)) == (1, 60)


def test_files_wait_in_the_warehouse_until_they_can_be_ranked(inbox, warehouse):
    with pytest.raises(footvote.DataError, match="no admissions data"):
        refresh(warehouse, inbox / "counts.csv")
    assert refresh(warehouse, inbox / "admissions.csv").version == 1


def test_another_field_is_rejected_and_does_not_block_later_runs(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "matrix.csv", MATRIX)
    with pytest.raises(footvote.DataError, match="different fields"):
        refresh(warehouse)
    assert refresh(warehouse).status == "unchanged"


def test_an_outvoted_snapshot_counts_again_when_an_alias_is_corrected(inbox, warehouse):
    write(inbox / "admissions.csv", ADMISSIONS + "Rowan,1000,500\n")
    write(inbox / "aliases.csv", "alias,name\nMountain Ash,Ash\n")
    refresh(warehouse, inbox)
    write(inbox / "newer.csv", survey(70).replace("Ash", "Mountain Ash"))
    refresh(warehouse)
    write(inbox / "aliases.csv", "alias,name\nMountain Ash,Rowan\n")
    refresh(warehouse)
    assert (wins(warehouse), wins(warehouse, "Birch", "Rowan")) == (60, 70)


def test_a_retracted_snapshot_leaves_later_versions_and_stays_out(inbox, warehouse):
    refresh(warehouse, inbox)
    wrong = write(inbox / "wrong.csv", survey(90))
    refresh(warehouse)
    retract(warehouse, "wrong.csv")
    assert (refresh(warehouse).version, wins(warehouse)) == (3, 60)
    assert refresh(warehouse).status == "unchanged"
    assert scores(footvote.load(warehouse)) == scores(footvote.load(warehouse, 1))
    assert (warehouse / "snapshots" / "000003.parquet").exists()
    assert refresh(warehouse, wrong).status == "unchanged"
    retract(warehouse, "3", undo=True)
    assert (refresh(warehouse).version, wins(warehouse)) == (4, 90)


def test_the_demo_never_mixes_with_real_data(inbox, warehouse):
    refresh(warehouse, *samples.FILES, source=samples.SOURCE)
    assert "demo's snapshots are retracted" in said(refresh(warehouse, inbox))
    assert sql(warehouse, "select count(*) from inputs.names") == [(3,)]
    with pytest.raises(footvote.UsageError, match="data of your own"):
        refresh(warehouse, *samples.FILES, source=samples.SOURCE)


def test_a_file_still_open_for_writing_is_a_passing_fault(inbox, warehouse):
    with (inbox / "counts.csv").open("a"), pytest.raises(StillLanding):
        refresh(warehouse, inbox)
    assert refresh(warehouse, inbox).version == 1


def test_a_warehouse_inside_its_inbox_is_not_ingested(inbox):
    refresh(inbox / "warehouse", inbox)
    assert refresh(inbox / "warehouse", inbox).status == "unchanged"


def test_a_folder_with_other_things_is_not_taken_over(inbox, warehouse):
    mine = write(warehouse / "inputs" / "000001.parquet", "mine")
    with pytest.raises(footvote.WarehouseError, match="not a warehouse"):
        refresh(warehouse, inbox)
    assert mine.exists()
