"""Colleges that are renamed or merged, or share a name, and the figures about them."""

import pytest

import footvote
from footvote.inputs.attributes import attribute_values
from footvote.inputs.names.unmatched import describe_unmatched, loss_notes
from tests.inputs.building import file, merged, rows, warned
from tests.support import said

ADMISSIONS = file("admissions", "id,admitted,enrolled 1,100,50 2,200,40 3,300,30")
DIRECTORY = file("directory", "id,name 1,Ash 2,Birch 3,Cedar")
COUNTS = file("counts", "declined,chosen,count Ash,Birch,1 Ash,Cedar,2 Birch,Cedar,4 Cedar,Ash,8")


def aliases(text):
    return file("aliases", f"alias,name {text}")


def totals(inputs):
    return inputs["counts"].groupby(["declined", "chosen"])["count"].sum().to_dict()


@pytest.mark.parametrize("saved_over", [None, 1])
def test_a_former_name_keeps_matching_except_in_old_versions(saved_over):
    newer = file("directory", "id,name 1,Rowan 2,Birch 3,Cedar", day=2, saved_over=saved_over)
    files = DIRECTORY, newer, ADMISSIONS, COUNTS
    names = rows(merged(*files)["names"], "spelling", "name", "id", "matched_by")
    assert names[0] == ("Ash", "Rowan", "1", "former_name")
    assert rows(merged(*files, method=1)["names"], "name", "id")[0] == ("Ash", None)


def test_a_current_name_outranks_a_former_one():
    newer = file("directory", "id,name 1,Rowan 2,Ash 3,Cedar", day=2)
    inputs = merged(DIRECTORY, newer, ADMISSIONS, file("counts", "declined,chosen,count Ash,3,1"))
    assert ("Ash", "2") in rows(inputs["names"], "spelling", "id")


@pytest.mark.parametrize(("alias", "warnings"), [("1,2", []), ("Ash,Birch", ["mergers"])])
def test_merged_colleges_add_up_and_a_choice_between_them_is_none(alias, warnings):
    inputs = merged(DIRECTORY, ADMISSIONS, COUNTS, aliases(alias))
    assert totals(inputs) == {("Birch", "Cedar"): 6, ("Cedar", "Birch"): 8}
    for table in ("admissions", "admissions_detail"):
        assert rows(inputs[table], "id", "admitted", "enrolled") == [("2", 300, 90), ("3", 300, 30)]
    assert (warned(inputs), inputs.find("Ash")) == (warnings, "Birch")


def test_colleges_without_ids_merge_if_one_file_lists_both():
    figures = file("admissions", "college,admitted,enrolled Ash,100,50 Birch,200,40 Cedar,9,3")
    inputs = merged(figures, COUNTS, aliases("Ash,Birch"))
    assert rows(inputs["admissions"], "college", "admitted") == [("Birch", 300), ("Cedar", 9)]


def test_a_renamed_college_without_an_id_is_not_added_to_itself():
    inputs = merged(
        file("admissions", "college,admitted,enrolled Rowan,100,50"),
        file("admissions", "college,admitted,enrolled Ash,110,50", day=2),
        aliases("Rowan,Ash"),
    )
    assert rows(inputs["admissions"], "college", "admitted") == [("Ash", 110)]


@pytest.mark.parametrize(("text", "options"), [("Ash,Birch 1,1", {}), ("Ash,Birch", {"method": 1})])
def test_an_alias_can_only_correct_the_survey_as_it_did_in_old_versions(text, options):
    survey = file("counts", "declined,chosen,count Ash,Cedar,2")
    inputs = merged(DIRECTORY, ADMISSIONS, survey, aliases(text), **options)
    assert (totals(inputs), warned(inputs)) == ({("Birch", "Cedar"): 2}, [])
    assert list(inputs["admissions"]["admitted"]) == [100, 200, 300]


def test_a_student_admitted_by_both_merged_colleges_has_one_offer():
    offers = file("offers", "student,college,enrolled 7,Ash,yes 7,Birch,no 7,Cedar,no")
    inputs = merged(DIRECTORY, ADMISSIONS, offers, aliases("1,2"))
    assert rows(inputs["offers"], "college", "enrolled") == [("Birch", True), ("Cedar", False)]


def test_mergers_follow_chains_but_not_circles():
    inputs = merged(DIRECTORY, ADMISSIONS, aliases("1,Birch 2,Cedar"))
    assert rows(inputs["admissions"], "college", "admitted") == [("Cedar", 600)]
    with pytest.raises(footvote.DataError, match="into each other"):
        merged(DIRECTORY, ADMISSIONS, aliases("1,Birch 2,Ash"))


def test_the_directory_suggests_a_merger_and_confirms_the_alias():
    directory = file("directory", "id,name,new_id 1,Ash,2 2,Birch, 3,Cedar,")
    inputs = merged(directory, ADMISSIONS, COUNTS)
    assert "these merged: Ash into Birch (1,2)" in said(inputs)
    assert len(inputs["admissions"]) == 3
    inputs = merged(directory, ADMISSIONS, COUNTS, aliases("Ash,Birch"))
    assert (len(inputs["admissions"]), warned(inputs)) == (2, [])
    assert "these merged" not in said(inputs)


def test_namesakes_that_the_survey_never_mentions_stop_nothing():
    figures = file("admissions", "college,admitted,enrolled Ash,9,5 Elm,9,1 Elm,9,2")
    assert rows(merged(figures, COUNTS)["admissions"], "college") == [("Ash",)]
    with pytest.raises(footvote.DataError, match="need an id column"):
        merged(figures, file("counts", "declined,chosen,count Ash,elm,1"))


def test_a_blank_figure_is_not_blamed_on_the_name_and_never_wins():
    inputs = merged(
        file("admissions", "college,admitted,enrolled Birch,9,5 Cedar,9,4"),
        file("admissions", "college,admitted,enrolled Birch,9, Ash,,5", day=2),
        COUNTS,
    )
    assert rows(inputs["admissions"], "college", "enrolled") == [("Birch", 5), ("Cedar", 4)]
    assert describe_unmatched(inputs, ["Ash"]) == {
        "Ash": ("no_admissions", "admitted is not reported (f2.csv, line 3).")
    }
    (note,) = loss_notes(inputs, ["Ash"])
    assert "not reported: Ash" in note.text
    assert "footvote names" not in note.text


def games(text, **more):
    return file("games", f"team_a,id_a,team_b,id_b {text}", **more)


def test_namesakes_with_different_ids_stay_apart_across_files():
    inputs = merged(games("Kim,1,Lou,2 Lou,2,Max,4"), games("kim,3,Lou,2 Max,4,Lou,2"))
    assert (inputs.named(), warned(inputs)) == ({"Kim (1)", "kim (3)", "Lou", "Max"}, ["namesakes"])


def test_ids_that_each_file_numbers_afresh_part_nobody():
    inputs = merged(games("Kim,1,Lou,2"), games("Lou,1,Kim,2"))
    assert (inputs.named(), warned(inputs)) == ({"Kim", "Lou"}, [])


def with_figures(kind, text, figures, **more):
    table, fields = file(kind, text, **more)
    return table.assign(attributes=figures), fields


def test_production_from_a_second_file_fills_only_what_the_rows_lack():
    trade = file("trade", "exporter,importer,amount,production A,B,1, B,A,2,50 B,C,2,")
    stated = with_figures("attributes", "college a B", ['{"production": 10}', '{"production": 20}'])
    found = rows(merged(trade, stated)["trade"], "exporter", "production")
    assert found == [("A", 10), ("B", 50), ("B", None)]


@pytest.mark.parametrize(
    "figures",
    [
        '{"applcn": 400, "satmt75": 700, "satvr75": 650}',
        '{"applicants total": 400, "sat math 75th percentile score": 700, '
        '"sat evidence-based reading and writing 75th percentile score": 650}',
        '{"number_applied": 400, "sat_math_75_pctl": 700, "sat_crit_read_75_pctl": 650}',
    ],
)
def test_admit_rate_and_test_scores_have_plain_names(figures):
    inputs = merged(with_figures("admissions", "college,admitted,enrolled Ash,100,50", [figures]))
    expected = {"applicants": 400, "admit_rate": 0.25, "sat_math_75": 700, "sat_75": 1350}
    assert {name: attribute_values(inputs, name, ["Ash"])[0] for name in expected} == expected


def test_applicants_add_up_over_segments_and_other_figures_must_agree():
    figures = [f'{{"applcn": 200, "satmt75": {score}, "tuition": 9}}' for score in (600, 700)]
    text = "college,admitted,enrolled,region Ash,60,5,east Ash,40,5,west"
    inputs = merged(with_figures("admissions", text, figures))
    assert [attribute_values(inputs, a, ["Ash"])[0] for a in ("admit_rate", "tuition")] == [0.25, 9]
    with pytest.raises(footvote.UsageError, match="no attribute"):
        attribute_values(inputs, "sat_math_75", ["Ash"])
