"""Ordinary slips that must not publish a wrong number on a green run."""

import json
import shutil
from dataclasses import replace
from datetime import date, datetime

import pandas as pd
import pytest

import footvote
from footvote.ingest.snapshot import Snapshot
from footvote.refresh import review
from footvote.refresh.remarks import _losses_by_saving_over
from footvote.refresh.shift import ranking_shift
from footvote.refresh.verify import recompute
from footvote.scoring.audit import AuditError
from footvote.warehouse.history import retract, rollback
from footvote.warehouse.reader import Warehouse
from footvote.warehouse.runs import last_runs
from rank_math.audit import Finding
from tests.support import COUNTS, backfill, rank, refresh, said, sql, survey, value, wins, write

NO_DRAWS = {"intervals": "none"}
PAIRS = [("Ash", "Birch"), ("Birch", "Cedar"), ("Cedar", "Ash")]


def offers(first, year=None, students=6):
    """Each student chooses the first of a pair. `first` says which pair student 0 has."""
    rows = [
        f"{student},{college},{int(place == 0)}" + f",{year}" * bool(year)
        for student in range(students)
        for place, college in enumerate(PAIRS[(first + student) % 3])
    ]
    return "\n".join(["student,college,enrolled" + ",year" * bool(year), *rows]) + "\n"


def with_column(text, name, cell):
    header, *rows = text.splitlines()
    return "\n".join([f"{header},{name}", *(f"{row},{cell}" for row in rows)]) + "\n"


def faults(warehouse, *versions):
    return [fault for v in versions for fault in recompute(Warehouse.open(warehouse), v)]


def test_ids_that_restart_are_blocked_until_the_file_is_appended(inbox, warehouse):
    write(inbox / "last.csv", offers(0))
    refresh(warehouse, inbox)
    new = write(inbox / "this.csv", offers(1))
    with pytest.raises(footvote.DataError, match=r"(?s)--append.*reused_ids.*6 of them"):
        refresh(warehouse)
    refresh(warehouse, new, append=True)
    assert wins(warehouse) == 60 + 2 + 2


def test_ids_that_restart_are_blocked_among_the_files_of_one_run(inbox, warehouse):
    write(inbox / "o_2025-06-01.csv", offers(0))
    write(inbox / "o_2026-06-01.csv", offers(1))
    with pytest.raises(footvote.DataError, match="reused_ids") as raised:
        refresh(warehouse, inbox)
    assert [p.file[-16:] for p in raised.value.problems] == ["o_2026-06-01.csv"]
    with pytest.raises(footvote.DataError, match="--append"):
        rank(inbox)
    assert len(rank(inbox, append=True).inputs["offers"]) == 24


def test_a_new_year_and_a_longer_file_reuse_no_ids(inbox, warehouse):
    write(inbox / "a.csv", offers(0, 2025))
    refresh(warehouse, inbox)
    write(inbox / "b.csv", offers(1, 2026, students=3))
    write(inbox / "a.csv", offers(0, 2025, students=9))
    outcome = refresh(warehouse)
    assert "added the year 2026" in said(outcome)
    assert [note for note in outcome.notes if note.level == "warning"] == []
    assert wins(warehouse) == 60 + 3 + 1
    backfill(warehouse, date(2025, 12, 31))
    then = footvote.load(warehouse, 3).inputs
    assert (len(then["offers"]), len(then["counts"])) == (18, 0)
    assert faults(warehouse, 3) == []


def test_rows_deleted_from_a_file_stop_counting_and_history_keeps_them(inbox, warehouse):
    write(inbox / "counts.csv", COUNTS + "Ash,Elm,1,1\n")
    refresh(warehouse, inbox, as_of="2026-01-01")
    write(inbox / "counts.csv", COUNTS)
    assert "saved over itself" in said(refresh(warehouse))
    assert value(warehouse, "select count(*) from inputs.counts") == 6
    assert (
        len(footvote.load(warehouse, backfill(warehouse, date(2026, 2, 1))).inputs["counts"]) == 8
    )
    assert sql(warehouse, "select distinct is_withdrawn from versions") == [(False,)]
    assert faults(warehouse, 1, 2, 3) == []
    write(inbox / "counts.csv", COUNTS[: COUNTS.index("Ash,Cedar")])
    with pytest.raises(footvote.DataError, match=r"(?s)row_collapse.*2 rows where it had 6"):
        refresh(warehouse)


def test_a_file_saved_over_itself_replaces_only_its_years(inbox, warehouse):
    for year, ash, total in ((2025, 60, 60), (2026, 70, 130), (2025, 65, 135)):
        write(inbox / "counts.csv", with_column(survey(ash), "year", year))
        refresh(warehouse, inbox, settings=NO_DRAWS)
        assert wins(warehouse) == total
    write(inbox / "undated.csv", survey(99))
    assert "undated.csv gives no year" in said(refresh(warehouse, settings={}))
    assert faults(warehouse, 3) == []
    refresh(warehouse, settings={"scaling": "length"})
    assert "undated.csv gives no year" in said(footvote.load(warehouse))


def test_years_saved_over_a_snapshot_of_format_1_are_a_warning():
    old = Snapshot(1, "a.csv", "offers", "default", datetime(2025, 6, 1))
    new = replace(old, snapshot=2, years=(2026,), saved_over=1)
    (note,) = _losses_by_saving_over(new, old, {2: 12})
    assert (note.level, "replaces all of snapshot 1" in note.text) == ("warning", True)
    assert list(_losses_by_saving_over(new, replace(old, years=(2025,), unread=()), {})) == []


def test_a_file_that_is_put_away_counts_once(inbox, warehouse):
    refresh(warehouse, inbox)
    (inbox / "archive").mkdir()
    (inbox / "counts.csv").rename(inbox / "archive" / "counts.csv")
    outcome = refresh(warehouse)
    assert (outcome.status, wins(warehouse)) == ("unchanged", 60)
    assert "is snapshot 2, moved" in said(outcome)
    assert refresh(warehouse).notes == ()
    write(inbox / "counts.csv", survey(70).replace("Birch,Cedar,70,30\n", ""))
    assert "2 rows of that still count" in said(refresh(warehouse))
    assert wins(warehouse) == 70


def test_an_edited_file_that_is_put_away_is_not_replaced_by_the_next_of_its_name(inbox, warehouse):
    file = inbox / "counts.csv"
    for ash in (60, 65):
        write(file, with_column(survey(ash) + "Ash,Elm,1,1\n", "year", 2025))
        refresh(warehouse, inbox, settings=NO_DRAWS)
    (inbox / "archive").mkdir()
    file.rename(inbox / "archive" / file.name)
    write(file, with_column(survey(70), "year", 2025))
    refresh(warehouse, settings={})
    assert (value(warehouse, "select count(*) from inputs.counts"), wins(warehouse)) == (8, 70)


def test_a_copy_in_the_inbox_is_the_file_whose_edits_count(inbox, warehouse, tmp_path):
    write(inbox / "counts.csv", COUNTS + "Ash,Elm,1,1\n")
    refresh(warehouse, inbox, settings=NO_DRAWS)
    copy = shutil.copytree(inbox, tmp_path / "deployed")
    assert refresh(warehouse, copy, settings={}).status == "unchanged"
    write(copy / "counts.csv", COUNTS)
    refresh(warehouse, settings={})
    assert value(warehouse, "select count(*) from inputs.counts") == 6


def test_a_blocked_file_that_is_put_away_is_not_added_as_another_source(inbox, warehouse):
    refresh(warehouse, inbox, settings=NO_DRAWS)
    cut = write(inbox / "counts.csv", COUNTS[: COUNTS.index("Ash,Cedar")])
    with pytest.raises(footvote.DataError, match="row_collapse"):
        refresh(warehouse, settings={})
    (inbox / "bad").mkdir()
    cut.rename(inbox / "bad" / cut.name)
    assert (len(refresh(warehouse, settings={}).skipped), wins(warehouse)) == (1, 60)


def test_an_appended_file_stays_appended_when_corrected_or_else_warns(inbox, warehouse):
    (inbox / "counts.csv").rename(inbox / "counts_2026-01-01.csv")
    refresh(warehouse, inbox, settings=NO_DRAWS)
    dated, undated = (
        write(inbox / n, survey(a)) for n, a in (("b_2026-02-01.csv", 5), ("c.csv", 6))
    )
    refresh(warehouse, dated, undated, append=True, settings={})
    write(dated, survey(7))
    refresh(warehouse, settings={})
    assert wins(warehouse) == 60 + 7 + 6
    write(undated, survey(8))
    assert "footvote retract 4, then" in said(refresh(warehouse, accept=["all"], settings={}))
    retract(warehouse, "4")
    refresh(warehouse, undated, append=True, settings={})
    assert wins(warehouse) == 60 + 7 + 8


def test_versions_follow_a_retraction_through_an_undo_and_a_rollback(inbox, warehouse):
    withdrawn = "select is_withdrawn from versions order by version"
    refresh(warehouse, inbox, settings=NO_DRAWS)
    retract(warehouse, "2")
    retract(warehouse, "2", undo=True)
    assert sql(warehouse, withdrawn) == [(False,)]
    write(inbox / "counts.csv", survey(70))
    refresh(warehouse, settings={})
    rollback(warehouse, 1)
    retract(warehouse, "2")
    assert (refresh(warehouse, settings={}).version, wins(warehouse)) == (3, 70)


def test_a_flipped_survey_is_blocked_even_after_a_failed_run(inbox, warehouse):
    lopsided = COUNTS.replace("0,", "00,")
    write(inbox / "counts.csv", lopsided)
    refresh(warehouse, inbox)
    write(inbox / "counts.csv", lopsided.replace("chose_a,chose_b", "chose_b,chose_a"))
    write(inbox / "bad.csv", "nonsense\n")
    with pytest.raises(footvote.DataError, match=r"bad\.csv"):
        refresh(warehouse)
    with pytest.raises(footvote.DataError, match=r"ranking_shift.*snapshot 4 is wrong"):
        refresh(warehouse)
    assert refresh(warehouse, accept=["ranking_shift"]).version == 2
    assert "ranking_shift (accepted)" in said(footvote.load(warehouse))
    retract(warehouse, "4")
    assert (refresh(warehouse).version, wins(warehouse)) == (3, 600)


def test_a_shift_is_measured_against_the_median_and_beyond_noise():
    def table(scores, width):
        rows = pd.DataFrame({"name": list("abcde"), "rank": range(5), "score": scores})
        rows["id"] = ["1", "2", "3", "4", None]
        return rows.assign(score_low=rows["score"] / width, score_high=rows["score"] * width)

    before, after = table([1, 1, 1, 1, 1], 1.1), [10, 10, 19, 30, 2]
    assert ranking_shift(before, table(after, 1.1)).share == 2 / 5
    assert ranking_shift(before, table(after, 1.1).assign(name=list("wxyze"))).share == 2 / 5
    assert ranking_shift(before, table(after, 4)).share == 1 / 5
    assert ranking_shift(before, table(after, float("nan"))).share == 2 / 5


def test_the_real_survey_with_its_shares_flipped_is_rejected(real, tmp_path, warehouse):
    inbox = shutil.copytree(
        real / "data" / "colleges", tmp_path / "in", copy_function=shutil.copyfile
    )
    refresh(warehouse, inbox, settings={"draws": 1000})
    file = inbox / "parchment_top40.json"
    rows = json.loads(file.read_text())
    sides = {"school_a": "school_b", "school_b": "school_a"}
    assert set(sides) <= set(rows[0])
    file.write_text(json.dumps([{sides.get(k, k): v for k, v in row.items()} for row in rows]))
    with pytest.raises(footvote.DataError, match="ranking_shift") as raised:
        refresh(warehouse, settings={})
    assert "Ingested" not in "".join(raised.value.__notes__)
    failed = "from checks where not passed and severity = 'block'"
    assert float(value(warehouse, f"select observed {failed}")) == pytest.approx(0.55, abs=0.1)
    for _ in range(2):
        outcome = refresh(warehouse, settings={})
        assert (outcome.version, len(outcome.skipped)) == (1, 1)
        assert last_runs(warehouse)[0].skipped == outcome.skipped


def test_a_column_that_was_not_kept_is_read_again_or_asked_for(inbox, warehouse, tmp_path):
    file = write(tmp_path / "survey.csv", with_column(COUNTS, "region", "West"))
    refresh(warehouse, inbox / "admissions.csv", file)
    away = file.rename(tmp_path / "away.csv")
    with pytest.raises(footvote.DataError, match=r"'region' was not kept.*survey.csv"):
        refresh(warehouse, settings={"by": ["region"]})
    away.rename(file)
    assert "read again" in said(refresh(warehouse, settings={"by": ["region"]}))
    assert sql(warehouse, "select distinct segment from segments") == [("West",)]
    assert wins(warehouse) == 60
    assert sql(warehouse, "select is_withdrawn from versions") == [(False,), (False,)]
    assert faults(warehouse, 1, 2) == []
    write(file, with_column(survey(70).replace("Birch,Cedar,70,30\n", ""), "region", "West"))
    refresh(warehouse, file)
    assert value(warehouse, "select count(*) from inputs.counts") == 4
    assert retract(warehouse, "3").change["versions"] == [1, 2]


def test_a_vanished_inbox_fails_the_run(inbox, warehouse):
    refresh(warehouse, inbox)
    shutil.rmtree(inbox)
    with pytest.raises(footvote.DataError, match="is gone"):
        refresh(warehouse)
    assert "is gone" in last_runs(warehouse)[1].message


def test_a_failed_export_leaves_the_version_and_is_retried_with_nothing_new(inbox, warehouse):
    write(warehouse / "footvote.toml", 'export = "../out"\n')
    in_the_way = write(warehouse.parent / "out", "")
    with pytest.raises(footvote.FootvoteError, match="is a file"):
        refresh(warehouse, inbox)
    assert wins(warehouse) == 60
    in_the_way.unlink()
    assert refresh(warehouse).status == "unchanged"
    assert list(in_the_way.rglob("rankings.parquet"))


def test_a_failed_audit_is_kept_in_checks(inbox, warehouse, monkeypatch):
    monkeypatch.setattr(review, "audit_result", lambda _: [Finding("sums", False, 2, "sums to 1")])
    with pytest.raises(AuditError, match="withheld"):
        refresh(warehouse, inbox)
    assert sql(warehouse, "select suite, expectation from checks where not passed") == [
        ("audit", "sums")
    ]
    assert value(warehouse, "select count(*) from versions") == 0


def test_a_check_that_cannot_be_measured_says_so(inbox, warehouse, tmp_path):
    with pytest.raises(footvote.DataError, match="no admissions data"):
        refresh(warehouse, inbox / "counts.csv")
    refresh(warehouse, inbox / "admissions.csv", write(tmp_path / "new.csv", survey(70)))
    assert "Warning: survey_shrank could not be measured" in said(footvote.load(warehouse))
    assert value(warehouse, "select expectation from checks where not passed") == "survey_shrank"


def test_files_with_one_fault_give_one_message(inbox, warehouse):
    for number in range(4):
        write(inbox / f"part{number}.csv", f"a,b\nx,{number}\n")
    for run in (lambda: refresh(warehouse, inbox), lambda: rank(inbox)):
        with pytest.raises(footvote.DataError, match="3 more files") as raised:
            run()
        assert str(raised.value).count("part0.csv") == 1
