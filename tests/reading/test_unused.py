"""A column that is not read never sinks a file. Nor do old workbooks and rows of units."""

import io
import json

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlwt

from footvote.core import limits
from tests.reading.helpers import ADMISSIONS, PAIR, accepted, refusal, said, values

GAMES = {"winner": ["N", "S"], "loser": ["S", "N"]}


def parquet(columns):
    held = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), held)
    return held.getvalue()


@pytest.mark.parametrize(
    "column",
    [
        pa.array([[1], []]),
        pa.array([{"winner": "x", "more": [{"loser": 1}]}, None]),
        pa.array([[("k", 1)], []], pa.map_(pa.string(), pa.int8())),
        pa.array([2**62, 0], pa.timestamp("us")),
        pa.array([1.5, None], pa.float16()),
        pa.array([b"\xff" * 16, None], pa.uuid()),
        pa.array([None, None]),
        pa.array(["word " * 40_000, ""]),
    ],
    ids=lambda column: str(column.type)[:12],
)
def test_an_unused_parquet_column_of_any_type(column):
    assert values(parquet({"before": column, **GAMES, "after": column}), "team_a") == ["N", "S"]


def test_a_list_in_a_column_that_is_read_is_refused():
    assert "single value" in refusal(parquet(GAMES | {"winner": [["N"], ["S"]]}))


@pytest.mark.parametrize("text", ["a, b\n" * 50_000, "x" * 5_000_000], ids=["lines", "line"])
def test_an_unused_cell_of_any_length(text):
    assert values(f'winner,loser,text\nN,S,"{text}"\nS,N,\n', "team_a") == ["N", "S"]


def test_text_that_is_not_unicode_matters_only_where_it_is_read():
    assert values(json.dumps(GAMES | {"text": ["\ud83d", ""]}), "team_a") == ["N", "S"]
    assert "valid Unicode" in refusal(json.dumps(GAMES | {"winner": ["\ud83d", "S"]}))


def test_two_stray_quotes_in_an_unused_column_do_not_swallow_rows():
    assert "line 2: a quote" in refusal('winner,loser,note\nN,S,"\nS,N,x\nN,W,"\n')


def test_a_file_that_is_too_wide_is_refused_for_its_width():
    row = ",".join(["a;b"] + ["x"] * limits.COLUMNS) + "\n"
    assert "limit on columns, which is 20,000" in refusal(row * 3)


def old_workbook(error=False):
    book, held = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for i, row in enumerate([["college", "admitted", "enrolled"], ["Béziers", 900, 300]]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    if error:
        sheet.row(2).set_cell_error(1, "#REF!")
    book.save(held)
    return held.getvalue()


def test_an_old_workbook():
    parsed = accepted(old_workbook(), "data.xls")
    assert parsed.rows.loc[0, ["college", "admitted"]].tolist() == ["Béziers", 900]
    assert "#REF!" not in said(parsed)
    assert "#REF!" in said(accepted(old_workbook(error=True)))
    assert "damaged workbook" in refusal(old_workbook()[:700])


@pytest.mark.parametrize("units", [",students,students", "(name),(n),(n)", "Unit,#,#", ",Köpfe,"])
def test_a_row_of_units_is_left_out_and_named(units):
    parsed = accepted(ADMISSIONS.replace("\n", f"\n{units}\n", 1))
    assert parsed.rows["admitted"].tolist() == [15970, 900, 2081]
    assert "line 2 as a row of units" in said(parsed)


def test_units_that_change_the_figures_are_not_passed_over():
    assert "Multiply" in refusal(ADMISSIONS.replace("\n", "\n,thousands,students\n", 1))
    assert values(PAIR + "share_a,n\n,,%,students\nA,B,1,50\n", "share_a") == [0.01]
    assert "line 2, admitted" in refusal(ADMISSIONS.replace("\n", "\nElm,many,few\n", 1))
