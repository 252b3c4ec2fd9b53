import pytest

import footvote
from footvote.warehouse.purge import ERASED
from tests.support import cli, refresh, sql, value, write
from tests.warehouse.helpers import MARKER, files_holding, offers

PUBLISHED = "select * from history.rankings order by all"


def test_a_purge_leaves_no_trace_of_a_student_and_keeps_the_figures(students):
    assert cli("report", "-w", students).code == cli("data-docs", "-w", students).code == 0
    write(students / "data-docs" / "page.html", MARKER)
    places = {file.split("/")[0] for file in files_holding(MARKER, students)}
    assert places >= {"snapshots", "inputs", "history", "catalogs", "data-docs"}
    before = sql(students, PUBLISHED)

    result = cli("purge", "offers.csv", "-w", students)
    assert (result.code, files_holding(MARKER, students)) == (0, [])
    assert "Version 2 still counts them" in result.err
    assert "offers.csv is still there" in result.err
    assert sql(students, PUBLISHED) == before
    assert sql(students, "select status, detail from snapshots where snapshot > 2") == [
        ("purged", None),
        ("rejected", ERASED),
    ]
    erased = f"select version, level from history.notes where text = '{ERASED}'"
    assert (2, "warning") in sql(students, erased)
    assert (
        value(students, "select count(*) - count(distinct (version, position)) from history.notes")
        == 0
    )
    assert value(students, "select count(*) from checks where snapshot = 3 and not passed") > 0
    assert "Nothing to do" in cli("purge", 3, "-w", students).err
    assert "is purged" in cli("retract", 3, "--undo", "-w", students).err

    assert "can no longer be recomputed: 2." in cli("verify", "-w", students).err
    assert cli("verify", 1, "-w", students).code == 0
    refused = cli("verify", 2, "-w", students)
    assert (refused.code, "snapshot 3 has been purged" in refused.err) == (1, True)


def test_a_purged_version_shows_its_tables_and_answers_no_question_from_what_is_left(students):
    cli("purge", 3, "-w", students)
    ranking = footvote.load(students)
    assert (list(ranking.table["name"]), ranking.field.name) == (
        ["Ash", "Birch", "Cedar"],
        "colleges",
    )
    with pytest.raises(footvote.WarehouseError, match="A purge has erased offers"):
        ranking.whatif(yields={"Ash": 0.9})


def test_purged_content_is_never_read_in_again(students, tmp_path):
    cli("purge", 3, "-w", students)
    same = write(tmp_path / "again.csv", offers() + f"{MARKER}-bad,Ash,{MARKER}-perhaps\n")
    outcome = refresh(students, same, source="other", reading={"skip_bad_rows": True})
    assert outcome.version == 3
    assert files_holding(MARKER, students) == []
    figures = "select name, score from history.rankings where version = {} order by all"
    assert sql(students, figures.format(3)) == sql(students, figures.format(1))

    assert cli("rollback", 2, "-w", students).code == 0
    cli("rollback", 3, "-w", students)
    assert cli("prune", "--keep", 1, "-w", students).code == cli("verify", "-w", students).code == 0
    assert sql(students, "select distinct version from history.notes") == [(3,)]


def test_a_purge_names_the_other_snapshots_of_the_same_students(students, tmp_path):
    refresh(students, write(tmp_path / "later.csv", offers(students=13)))
    assert "footvote purge 5" in cli("purge", 3, "-w", students).err
    assert cli("purge", 4, 5, "-w", students).code == 0
    assert files_holding(MARKER, students) == []
    assert cli("verify", "-w", students).code == 0
    assert cli("purge", 9, "-w", students).code == 2


def test_a_purge_reaches_the_rejection_of_the_file_before_it_was_corrected(students, tmp_path):
    text = "student,college,enrolled\nx9-other,Ash,1\nx9-other,Birch,{}\n"
    file = write(tmp_path / "late.csv", text.format("x9-other"))
    with pytest.raises(footvote.DataError, match="x9-other"):
        refresh(students, file, source="late")
    refresh(students, write(file, text.format(0)), source="late")
    assert cli("purge", 6, "-w", students).code == 0
    assert files_holding("x9-other", students) == []


def test_a_files_name_stands_for_every_reading_of_one_content(students, tmp_path):
    file = write(tmp_path / "late.csv", "student,college,enrolled\nx9-a,Ash,1\nx9-b,Ash,x9-?\n")
    with pytest.raises(footvote.DataError):
        refresh(students, file, source="late")
    refresh(students, file, source="late", reading={"skip_bad_rows": True})
    assert cli("purge", "late.csv", "-w", students).code == 0
    assert sql(students, "select status from snapshots where snapshot > 4") == [("purged",)] * 2
    assert files_holding("x9-", students) == []


def test_a_snapshot_of_format_1_can_be_purged(format_1):
    assert cli("purge", 3, "-w", format_1).code == cli("verify", "-w", format_1).code == 0
    assert value(format_1, "select count(*) from inputs.counts") == 0
    assert value(format_1, "select count(distinct version) from history.rankings") == 3
