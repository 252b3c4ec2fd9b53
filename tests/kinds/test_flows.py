"""Matrices, citations and trade."""

import io

import pandas as pd
import pytest

from footvote.core.errors import DataError
from tests.kinds.helpers import rank, reasons, scores
from tests.reading.helpers import accepted, said

MATRIX = ",A,B,C\nA,5,3,2\nB,1,8,1\nC,4,0,6\n"
FRAME = pd.read_csv(io.StringIO(MATRIX), index_col=0)


@pytest.mark.parametrize(
    "form",
    [
        "from,C,a,B\nA,2,5,3\nB,1,1,8\nC,6,4,\n",
        ",A,B,C\n,students,students,students\nA,5,3,2\nB,1,8,1\nC,4,0,6\n",
        "A,B,C\nA,5,3,2\nB,1,8,1\nC,4,0,6\n",
        "Flows\n,A,B,C,Total\nA,5,3,2,10\nB,1,8,1,10\nC,4,-,6,10\nTotal,10,11,9,30\n",
        ";A;B;C\nA;0,5;0,3;0,2\nB;0,1;0,8;0,1\nC;0,4;0;0,6\n",
        ",A,B,C\nA,50%,30%,20%\nB,10%,80%,10%\nC,40%,0,60%\n",
        FRAME.to_json(orient="split"),
        FRAME,
    ],
)
def test_a_matrix_in_any_form_gives_its_stationary_scores(file, form):
    ranking = rank(file(form) if isinstance(form, str) else form)
    assert scores(ranking) == pytest.approx({"A": 8 / 27, "B": 12 / 27, "C": 7 / 27})


def test_long_citations_equal_the_matrix_either_way_round():
    long = FRAME.rename_axis("citing").reset_index().melt("citing", None, "cited", "count")
    expected = pytest.approx(scores(rank(long, transpose=True)))
    assert scores(rank(FRAME, kind="citations")) == expected
    assert scores(rank(FRAME.T, kind="citations", transpose=True)) == expected


def test_the_run_says_which_way_it_read_and_doubts_a_contrary_corner():
    assert "columns cite rows" in said(accepted(MATRIX, kind="citations", transpose=True))
    assert "Warning" in said(accepted("cited" + MATRIX, kind="citations"))


def test_a_journal_that_cites_no_other_is_listed(file):
    ranking = rank(file("citing,cited,count\nA,B,3\nB,A,2\nA,C,1\nC,C,9\n"))
    assert reasons(ranking) == {"C": "no_outflow"}


def test_a_repeated_pair_counts_once_or_is_an_error(file):
    text = "citing,cited,count\nA,A,1\nA,B,3\nB,A,2\n"
    assert scores(rank(file(text + "a,b,3\n"))) == scores(rank(file(text)))
    with pytest.raises(DataError, match=r"(?s)line 3.*line 5"):
        rank(file(text + "A,B,4\n"))


TRADE = "exporter,importer,amount,production\nN,S,10,100\nS,N,10,50\n"


def test_countries_that_cannot_be_ranked_are_listed_with_the_reason(file):
    ranking = rank(file(TRADE + "Port,N,9,5\nDark,N,1,\nDark,Isle,1,\nN,N,90,100\n"))
    assert scores(ranking) == pytest.approx({"N": 2 / 3, "S": 1 / 3})
    assert reasons(ranking) == {
        "Port": "exports_exceed_production",
        "Dark": "no_production",
        "Isle": "no_outflow",
    }


def test_an_exporter_has_one_production(file):
    with pytest.raises(DataError, match="more than one production"):
        rank(file(TRADE + "N,W,1,70\n"))


def test_production_may_come_from_a_second_file(file):
    trade = file("exporter,importer,amount\nN,S,10\nS,N,10\n")
    production = file("Country Name,GDP\nN,100\ns,50\n", "gdp.csv")
    assert scores(rank(trade, production)) == pytest.approx({"N": 2 / 3, "S": 1 / 3})
    with pytest.raises(DataError, match="country and production"):
        rank(trade)


def test_citations_with_no_count_are_one_a_row(file):
    listed = file("citing,cited\nA,B\na,B\nB,A\nB,B\nA,B\n")
    counted = file("citing,cited,count\nA,B,3\nB,A,1\nB,B,1\n", "counted.csv")
    assert scores(rank(listed)) == scores(rank(counted))
