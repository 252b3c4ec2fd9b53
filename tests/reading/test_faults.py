"""Bad files get a clear error, and no row is dropped in silence."""

import gzip

import pytest

from tests.reading.helpers import (
    ADMISSIONS,
    PAIR,
    accepted,
    parse,
    refusal,
    remarks,
    said,
    values,
    workbook,
)

BOUNDS = PAIR + "share_a,lower,upper\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("college,admitted,enrolled\n", "a header and no rows"),
        ("college,admitted,enrolled\nA,,\n", "not reported"),
        (ADMISSIONS + "Elm,5,9\n", "line 5, enrolled = '9': enrolled must not be more"),
        (ADMISSIONS + ",9,5\n", "line 5, college"),
        (ADMISSIONS + "Elm,9", "line 5 = 'Elm,9': has fewer cells"),
        (ADMISSIONS + "El", "line 5 = 'El': has fewer cells"),
        (ADMISSIONS + "Elm,2,081,653\n", "line 5 = 'Elm,2,081,653': has more cells"),
        (ADMISSIONS + 'Elm,9,"5', "line 5: a quote is opened"),
        (ADMISSIONS.replace("Alder", '"Alder').replace("Cedar", '"Cedar"'), "line 2: a quote"),
        (ADMISSIONS + "Elm,many,\n", "line 5, admitted = 'many'"),
        (BOUNDS + "A,B,0.7,0.5,0.6\n", "within its interval"),
        (BOUNDS + "A,B,0.55,0.6,0.5\n", "swapped"),
        (BOUNDS + "A,B,0.55,0.5,\n", "needs a survey size"),
        (BOUNDS + "A,A,0.55,0.5,0.6\n", "against itself"),
        (PAIR + "chose_a,chose_b\nA,B,3,-1\n", "chose_b = '-1'"),
        ('[{"college": "A", "admitted": 9, "enr', "cut off"),
        ('{"college": "A", "admitted": 9, "enrolled": 5}\n{"college": "B", "adm', "line 2"),
        ('[{"college": "A", "admitted": 9, "enrolled": 5, "enrolled": 6}]', "twice"),
        ('[{"college": ["A", "B"], "admitted": 9, "enrolled": 5}]', "single value"),
        ('[["college", "admitted", "enrolled"], ["A", 9, 5], ["B", 9]]', "fewer cells"),
        (gzip.compress(ADMISSIONS.encode())[:-9], "cut off"),
        (b"PAR1 and no more", "Parquet"),
        (",A,B,C\nA,1,2,3\nB,1,2,3\n", "'C' has a column but no row"),
        ("5,3,2\n3,8,1\n2,0,6\n", "no header"),
        (PAIR + "pct_a,pct_b,n\nA,B,40,60,9\nA,C,40,35,9\n", "line 3, pct_b = '35'"),
        (",A,B\nA,1,x\nB,1,2\n", "line 2, B = 'x'"),
    ],
)
def test_the_error_names_the_place_and_the_cause(content, message):
    assert message in refusal(content)


def test_every_bad_row_is_listed_at_once():
    text = ADMISSIONS + "Elm,x,1\nFir,1,2\nOak,1\nYew,9,5\n"
    assert [problem.line for problem in parse(text).problems] == [5, 6, 7]
    kept = accepted(text, skip_bad_rows=True)
    assert kept.rows["line"].tolist() == [2, 3, 4, 8]
    assert "Warning: data.csv: left out 3 bad rows" in said(kept)


def test_extreme_shares_and_yields_are_figures_like_any_other():
    assert values(BOUNDS + "A,B,0%,0%,28%\nA,C,100%,72%,100%\n", "share_a") == [0, 1]
    assert values("college,admitted,enrolled\nA,9,9\nB,9,0\n", "enrolled") == [9, 0]


def test_a_file_cut_inside_its_last_figure_is_doubted():
    assert "may be cut off" in said(accepted(ADMISSIONS[:-3]))
    assert not remarks(accepted(ADMISSIONS[:-1]))


def test_totals_and_footnotes_are_named_and_a_college_called_total_is_not_one():
    assert "line 5 'Total,9,5'" in said(accepted(ADMISSIONS + "Total,9,5\n"))
    assert values(ADMISSIONS + "Total Beauty Academy,9,5\n", "line") == [2, 3, 4, 5]


def test_a_subtotal_among_the_rows_is_a_warning():
    text = "declined,chosen,count\nA,B,3\nA,C,4\nA,Total,7\nB,A,1\n"
    assert "Warning: data.csv: 'Total' is read as a name" in said(accepted(text))


@pytest.mark.parametrize("cell", ["#REF!", "=A1"])
def test_a_workbook_cell_without_a_value_is_not_taken_for_a_no(cell):
    book = workbook(Data=[["student", "college", "enrolled"], [1, "A", "yes"], [2, "B", cell]])
    assert "line 3, enrolled" in refusal(book)


def test_students_without_an_id_are_not_joined_in_silence():
    assert "sharing one id" in said(accepted("student,college,enrolled\nNA,A,1\nNA,B,0\n"))
