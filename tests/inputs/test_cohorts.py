"""Years, segments, appended files and files saved over themselves, in counts and admissions."""

import pytest

import footvote
from tests.inputs.building import APPENDED, file, merged, rows, warned
from tests.support import said


def counts(text, columns="", **more):
    """Each row gives how many declined A for B, and then the other columns."""
    lines = " ".join(f"A,B,{row}" for row in text.split())
    return file("counts", f"declined,chosen,count{columns} {lines}", **more)


def years(text, **more):
    return counts(text, ",year", **more)


def regions(text, **more):
    return counts(text, ",region", **more)


MIXES = {
    "years add up": ([years("1,2025"), years("2,2026", day=2)], 3, []),
    "a year is corrected": ([years("1,2025 2,2026"), years("4,2026", day=2)], 5, []),
    "a blank year adds to its file's": ([years("1,2025 2,"), years("4,2026", day=2)], 7, []),
    "the same rows gain a year": ([counts("3"), years("3,2025", day=2)], 3, []),
    "other rows have a year": ([counts("3"), years("4,2026", day=2)], 4, ["yearless"]),
    "a yearless update": ([years("1,2025 2,2026"), counts("8", day=2)], 3, ["yearless"]),
    "a yearless file of one date": ([years("1,2025"), counts("8")], 1, ["yearless"]),
    "another source has no years": ([years("1,2025"), counts("8", source="b")], 9, []),
    "segments add up": ([regions("1,east 2,west 4,")], 7, []),
    "a file for each segment": ([regions("1,east"), regions("2,west", day=2)], 3, []),
    "a segment is corrected": ([regions("1,east 2,west"), regions("4,west", day=2)], 5, []),
    "a total is divided": ([counts("3"), regions("1,east 2,west", day=2)], 3, []),
    "a total loses a segment": ([counts("3"), regions("1,east", day=2)], 1, ["division"]),
    "a newer total": ([regions("1,east 2,west"), counts("4", day=2)], 4, []),
    "a total beside its segments": ([counts("3"), regions("1,east 2,west")], 3, []),
    "another total beside them": ([counts("2"), regions("1,east 2,west")], 3, ["division"]),
    "another division": ([regions("1,east 2,west"), counts("3,art", ",major", day=2)], 3, []),
    "appended files add up": (
        [counts("1"), counts("2", **APPENDED), counts("2", **APPENDED)],
        5,
        [],
    ),
    "a new total after them": ([counts("1"), counts("2", **APPENDED), counts("8", day=2)], 8, []),
    "appended with no year": ([years("1,2025"), counts("2", day=2, **APPENDED)], 3, []),
    "a total after appended years": (
        [years("1,2025", **APPENDED), counts("2", day=2)],
        3,
        ["yearless"],
    ),
    "format 1 never appended counts": ([counts("1"), counts("2", day=2, is_append=True)], 2, []),
    "saved over for one year": (
        [years("1,2025 2,2026"), years("4,2026", day=2, saved_over=1)],
        5,
        [],
    ),
    "saved over with no years": (
        [years("1,2025"), counts("4", day=2, saved_over=1)],
        4,
        ["yearless"],
    ),
}


@pytest.mark.parametrize(("files", "total", "warnings"), MIXES.values(), ids=MIXES)
def test_nothing_counts_twice_or_is_dropped_without_a_warning(files, total, warnings):
    inputs = merged(*files)
    assert (inputs["counts"]["count"].sum(), warned(inputs)) == (total, warnings)


def test_the_run_says_which_years_it_added():
    assert "Added up 2 years of counts: 2025; 2026." in said(merged(years("1,2025 2,2026")))
    assert not merged(years("1,2025")).notes


def test_matchups_add_up_by_year_and_when_appended():
    head = "college_a,college_b,share_a,sample_size,year "
    inputs = merged(
        file("matchups", head + "A,B,0.7,10,2025 B,A,0.3,10,2025 B,A,0.5,20,2026"),
        file("matchups", head + "A,B,0.7,10,2025", **APPENDED),
    )
    assert rows(inputs["matchups"], "year", "chose_a") == [(2025, 7), (2025, 7), (2026, 10)]


def test_rows_deleted_from_a_file_stay_gone_when_its_other_rows_are_outvoted():
    head = "declined,chosen,count,year "
    inputs = merged(
        file("counts", head + "A,B,1,2024 A,C,2,2025"),
        file("counts", head + "A,B,4,2025 A,C,8,2026", day=2, saved_over=1),
        file("counts", head + "A,B,16,2026", day=3, saved_over=1),
        file("counts", head + "A,B,32,2025 A,B,64,2026", day=4),
    )
    assert inputs["counts"]["count"].sum() == 1 + 32 + 64


def test_a_file_read_again_keeps_its_place_among_its_states():
    inputs = merged(counts("1"), counts("2", day=2, saved_over=1), counts("4", saved_over=1))
    assert (inputs["counts"]["count"].sum(), inputs.snapshots) == (2, (2,))


def test_admissions_keep_every_year_and_segment_and_add_up_the_newest():
    inputs = merged(
        file("admissions", "college,year,admitted,enrolled A,2024,9,1 A,2025,99,9"),
        file(
            "admissions",
            "college,year,admitted,enrolled,region A,2025,60,6,east A,2025,40,5,west",
            day=2,
        ),
    )
    assert rows(inputs["admissions"], "year", "admitted", "enrolled") == [(2025, 100, 11)]
    assert rows(inputs["admissions_detail"], "year", "admitted") == [
        (2024, 9),
        (2025, 40),
        (2025, 60),
    ]
    assert (inputs.rows_won, warned(inputs)) == ({1: 1, 2: 2}, [])


def test_appended_admissions_never_add_up():
    text = "college,admitted,enrolled A,9,1"
    inputs = merged(file("admissions", text), file("admissions", text, day=2, **APPENDED))
    assert rows(inputs["admissions"], "admitted") == [(9,)]


def test_files_that_disagree_throughout_get_one_short_message():
    def survey(count):
        return file(
            "counts", "declined,chosen,count " + " ".join(f"A,B{i},{count}" for i in range(50))
        )

    with pytest.raises(footvote.DataError, match=r"--append.*50 disagreements") as raised:
        merged(survey(1), survey(2))
    assert [problem.file for problem in raised.value.problems] == ["f1.csv", "f2.csv"] * 3


def test_the_fingerprint_sees_figures_and_not_files_or_empty_columns():
    inputs = merged(years("1,2025 2,2026"))
    fingerprint = inputs.fingerprint({"seed": 1})
    assert merged(years("2,2026"), years("1,2025")).fingerprint({"seed": 1}) == fingerprint
    narrower = inputs.replacing(counts=inputs["counts"].drop(columns="extras"))
    assert narrower.fingerprint({"seed": 1}) == fingerprint
    others = [
        merged(years("2,2025 1,2026")).fingerprint({"seed": 1}),
        inputs.fingerprint({"seed": 2}),
        inputs.fingerprint({"seed": 1}, method=1),
    ]
    assert fingerprint not in others


def test_the_fingerprint_of_stored_versions_stays_the_same():
    # If a library changes this, `verify` fails on every version of the current method.
    games = file("games", "team_a,team_b,share_a,date Zoë,Lou,0.5,2020-01-02 Lou,Zoë,1,")
    assert merged(games).fingerprint({"seed": 1}, method=2)[:16] == "348fd5b14512c591"


def test_admissions_with_a_blank_year_give_way_within_one_file_too():
    inputs = merged(file("admissions", "college,year,admitted,enrolled A,,9,1 A,2025,8,1"))
    assert (rows(inputs["admissions_detail"], "admitted"), warned(inputs)) == ([(8,)], ["yearless"])
