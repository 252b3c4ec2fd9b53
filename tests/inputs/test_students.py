"""Who counts as one student, and which of their rows count."""

import json

import pytest

import footvote
from footvote.inputs.reuse import Reuse, reused_ids
from footvote.inputs.students import student_numbers, student_weights
from tests.inputs.building import APPENDED, file, merged, rows, warned
from tests.support import said


def offers(text, columns="", **more):
    return file("offers", f"student,college,enrolled{columns} {text}", **more)


def cohort(declined, year="", chosen="A", students=6, **more):
    lines = (f"{i},{chosen},yes,{year} {i},{declined},no,{year}" for i in range(students))
    return offers(" ".join(lines), ",year", **more)


def students(inputs):
    return len(set(student_numbers(inputs["offers"])[0]))


MIXES = {
    "ids restart each year": ([cohort("B", 2025), cohort("C", 2026, day=2)], 12, []),
    "ids restart when appended": ([cohort("B"), cohort("C", day=2, **APPENDED)], 12, []),
    "format 1 never appended offers": ([cohort("B"), cohort("C", day=2, is_append=True)], 6, []),
    "ids restart in one run": ([cohort("B"), cohort("C")], 6, ["shared_ids"]),
    "one run has an extract too": ([cohort("B"), cohort("B", students=3)], 6, []),
    "the same students gain a year": ([cohort("B"), cohort("B", 2025, day=2)], 6, []),
    "other students have a year": ([cohort("B"), cohort("C", 2026, day=2)], 6, ["yearless"]),
    "a yearless update": ([cohort("B", 2025), cohort("C", day=2, students=7)], 7, ["yearless"]),
    "a running total is appended": (
        [cohort("B"), cohort("B", students=9, day=2, **APPENDED)],
        15,
        ["appended_twice"],
    ),
    "saved over with fewer": ([cohort("B"), cohort("B", students=4, day=2, saved_over=1)], 4, []),
    "saved over with next year": (
        [cohort("B", 2025), cohort("B", 2026, day=2, saved_over=1)],
        12,
        [],
    ),
}


@pytest.mark.parametrize(("files", "count", "warnings"), MIXES.values(), ids=MIXES)
def test_no_student_counts_twice_or_is_lost_without_a_warning(files, count, warnings):
    inputs = merged(*files)
    assert (students(inputs), warned(inputs)) == (count, warnings)


def test_restarted_ids_that_enrol_a_student_twice_get_the_cures():
    with pytest.raises(footvote.DataError, match=r"year column.*--append.*60 disagree") as raised:
        merged(cohort("B", students=30), cohort("A", chosen="B", students=30))
    assert len(raised.value.problems) == 6


def test_a_year_on_one_of_a_students_rows_holds_for_all():
    inputs = merged(offers("1,A,yes,2025 1,B,no, 2,A,yes,", ",year"))
    assert rows(inputs["offers"], "student", "year") == [("1", 2025), ("1", 2025), ("2", None)]


def test_rejections_have_their_own_table_and_an_admission_outranks_one():
    inputs = merged(offers("1,A,yes 1,B,rejected 1,C,rejected 1,C,no 2,b,rejected"))
    assert rows(inputs["offers"], "student", "college") == [("1", "A"), ("1", "C")]
    assert rows(inputs["rejections"], "student", "college") == [("1", "B"), ("2", "B")]


@pytest.mark.parametrize(
    ("newer", "admitted", "rejected"),
    [
        ("1,D,rejected", "AB", "D"),
        ("1,B,rejected", "A", "B"),
        ("1,D,yes", "D", "C"),
        ("1,C,yes", "C", ""),
        ("1,D,rejected 2,E,yes", "E", "D"),
    ],
)
def test_a_newer_file_replaces_only_the_outcomes_that_it_records(newer, admitted, rejected):
    inputs = merged(offers("1,A,yes 1,B,no 1,C,rejected"), offers(newer, day=2))
    found = ["".join(inputs[table]["college"]) for table in ("offers", "rejections")]
    assert found == [admitted, rejected]


def of_college(college, outcome, **more):
    return offers(f"1,{college},{outcome},college", ",scope", **more)


def test_one_colleges_file_leaves_the_students_other_offers_alone():
    files = [of_college("A", "no"), of_college("B", "no"), of_college("A", "yes", day=2)]
    inputs = merged(*files, of_college("C", "no", day=3, **APPENDED))
    assert rows(inputs["offers"], "college", "enrolled") == [
        ("A", True),
        ("B", False),
        ("C", False),
    ]
    assert (students(inputs), warned(inputs)) == (1, [])


def test_colleges_files_appended_together_share_their_new_students():
    again = [of_college("A", "no", day=2, **APPENDED), of_college("B", "yes", day=2, **APPENDED)]
    inputs = merged(of_college("A", "yes"), of_college("B", "no"), *again)
    assert list(student_numbers(inputs["offers"])[0]) == [0, 0, 1, 1]


def test_a_students_weight_is_one_value():
    with pytest.raises(footvote.DataError, match="the weight of student 1 with f2"):
        merged(offers("1,A,yes,2", ",weight"), offers("1,B,rejected,3", ",weight"))
    inputs = merged(
        offers("1,B,rejected,3", ",weight"), offers("1,A,yes,2 1,C,no,", ",weight", day=2)
    )
    assert [*inputs["offers"]["weight"], *inputs["rejections"]["weight"]] == [2, 2, 2]


def test_weights_have_mean_one_over_each_sources_students():
    inputs = merged(
        offers("1,A,yes,10 1,B,no,10 2,A,yes,30 3,A,yes,", ",weight", source="a"),
        offers("1,A,yes,7", ",weight", source="b"),
    )
    assert list(student_weights(inputs["offers"])[0]) == [0.5, 0.5, 1.5, 1, 1]
    assert "no weight for 1 of the 3 students of source a" in said(inputs)


def test_counting_an_offer_once_never_picks_one_of_two_segments():
    inputs = merged(offers("1,A,yes,art,east 1,A,yes,law, 1,B,no,art,east", ",major,region"))
    assert [*map(json.loads, inputs["offers"]["extras"])] == [{"region": "east"}] * 2


@pytest.mark.parametrize(
    ("newer", "columns", "expected"),
    [
        ("1,A,no 1,B,yes", "", Reuse(1, 0)),
        ("1,A,yes 1,B,no 1,C,no", "", Reuse(1, 0)),
        ("1,A,no 1,B,no 1,C,yes", "", Reuse(1, 1)),
        ("1,A,yes 1,C,no 2,A,yes 3,A,yes", "", Reuse(2, 1)),
        ("1,A,yes,2026 1,C,no,2026", ",year", Reuse(1, 1)),
        ("3,A,yes", "", Reuse(0, 0)),
    ],
)
def test_reused_ids_tell_a_correction_from_another_student(newer, columns, expected):
    first = offers("1,A,yes 1,B,no 2,A,yes")
    after = merged(first, offers(newer, columns, day=2))
    assert reused_ids(merged(first)["offers"], after["offers"]) == expected


def test_a_survey_of_several_blocks_comes_through_whole(monkeypatch):
    expected = merged(cohort("B", students=4))
    fingerprint = expected.fingerprint({})
    monkeypatch.setattr("footvote.inputs.frames._BLOCK", 3)
    monkeypatch.setattr("footvote.inputs.digest._BLOCK", 3)
    found = merged(cohort("B", students=4))
    assert found["offers"].equals(expected["offers"])
    assert found.fingerprint({}) == fingerprint


def test_the_snapshots_used_give_the_same_students_and_names_alone():
    appended = of_college("A", "yes", day=2, **APPENDED)
    inputs = merged(offers("1,A,no 1,Z,no"), appended, offers("1,B,no", day=3))
    assert (students(inputs), list(inputs["names"]["name"])) == (2, ["A", "B"])
    inputs = merged(offers("1,Y,yes"), offers("1,Z,yes 2,A,yes", day=2), offers("1,B,no", day=3))
    assert list(inputs["names"]["name"]) == ["A", "B"]


@pytest.mark.parametrize("column", ["weight", "region"])
def test_a_file_that_only_repeats_offers_with_more_columns_still_counts(column):
    inputs = merged(offers("1,A,yes"), offers("1,A,yes,2", f",{column}"))
    assert inputs.snapshots == (1, 2)
    assert inputs["offers"][["weight", "extras"]].count().sum() == 1
