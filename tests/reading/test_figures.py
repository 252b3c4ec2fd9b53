"""Numbers, rates, years and dates as people type them."""

import json

import pandas as pd
import pytest

from footvote.core.read_options import ReadOptions
from footvote.ingest.reader import read
from tests.reading.helpers import PAIR, accepted, parse, refusal, said, values


def table(header, *rows, delimiter="\t"):
    lines = [header.split(","), *rows]
    return "".join(delimiter.join(line) + "\n" for line in lines)


@pytest.mark.parametrize(
    "typed",
    ["15,970", "15.970", "15 970", "15\u202f970", "15'970", "15970.0", "15.970,00", "1.597E4"],
)
def test_a_whole_number_is_read_however_it_is_grouped(typed):
    text = table("college,admitted,enrolled", ["A", typed, "624"], ["B", "900", "300"])
    assert values(text, "admitted") == [15970, 900]


@pytest.mark.parametrize(
    "typed", ["15,97", "1,5,970", "12 34", "9%", "inf", "1e999", "<5", "1_000"]
)
def test_a_mistyped_number_is_a_bad_row(typed):
    text = table("college,admitted,enrolled", ["A", typed, "1"], ["B", "900", "300"])
    assert [(p.line, p.column, p.value) for p in parse(text).problems] == [(2, "admitted", typed)]


def test_an_ambiguous_amount_needs_the_decimal_flag():
    text = table("exporter,importer,amount,production", ["N", "S", "1.234", "9000"])
    assert "line 2, amount: '1.234' could be 1.234 or 1234" in refusal(text)
    assert values(text, "amount", decimal="point") == [1.234]
    assert values(text, "amount", decimal="comma") == [1234]
    assert values(text.replace("9000", "9000,5"), "amount") == [1234]
    assert values(text.replace("1.234", "1.25"), "amount", decimal="comma") == [1.25]


def test_a_typed_number_is_never_ambiguous():
    frame = pd.DataFrame({"exporter": ["N"], "importer": "S", "amount": 1.234, "production": 9})
    assert read(frame, ReadOptions(decimal="comma")).rows["amount"].tolist() == [1.234]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("share_a,lower,upper", ["0.56", ".512", "0.607"]),
        ("share_a,lower,upper", ["0,56", "0,512", "0,607"]),
        ("share_a,lower,upper", ["56%", "51.2 %", "60.7%"]),
        ("Share A (%),Lower (%),Upper (%)", ["56", "51,2", "60,7"]),
        ("pct_a,ci_low_a,ci_high_a", ["56", "0.512", "0.607"]),
        ("share_a,interval", ["0.56", "51.2% - 60.7%"]),
        ("share_a,95% CI", ["56", "[51.2, 60.7]"]),
        ("share_a,ci", ["56", "51,2–60,7%"]),
        ("share_a", ["56% (51.2 to 60.7)"]),
    ],
)
def test_a_share_and_its_interval_are_read_in_any_unit(header, cells):
    rows = accepted(table(PAIR + header, ["A", "B", *cells])).rows
    assert rows[["share_a", "lower", "upper"]].to_numpy().tolist() == [[0.56, 0.512, 0.607]]


def shares(*cells):
    return table(PAIR + "share_a,n", *(["A", f"B{i}", c, "50"] for i, c in enumerate(cells)))


def test_in_a_file_of_percents_one_is_one_percent():
    assert values(shares("56", "1", "0.5", "100"), "share_a") == [0.56, 0.01, 0.005, 1]
    assert values(shares("56%", "1"), "share_a") == [0.56, 0.01]
    assert values(shares("0.56", "1"), "share_a") == [0.56, 1]
    assert values(
        table(PAIR + "share_a,lower,upper", ["A", "B", "1", "0.2", "5.4"]), "share_a"
    ) == [0.01]


def test_one_slip_does_not_turn_fractions_into_percents():
    text = shares("0.56", "0.4", "5.6")
    for header in ("share_a", "pct_a"):
        assert f"line 4, {header} = '5.6'" in refusal(text.replace("share_a", header))
    assert values(text, "share_a", unit="percent") == [0.0056, 0.004, 0.056]


def test_a_fraction_among_percents_is_not_guessed():
    assert "--unit" in refusal(shares("56%", "0.44"))
    assert "0.44 is under 1%" in said(accepted(shares("56", "61", "0.44")))


def test_a_share_needs_a_survey_size():
    text = PAIR + "share_a\nA,B,0.5\n"
    assert "--sample-size" in refusal(text)
    assumed = accepted(PAIR + "share_a,n\nA,B,0.5,\nA,C,0.5,7\n", sample_size=30)
    assert assumed.rows["sample_size"].tolist() == [30, 7]
    assert "Warning" in said(assumed)


@pytest.mark.parametrize("typed", ["2018", "2018-19", "2018/2019", "Fall 2018", "2018.0"])
def test_years(typed):
    assert values(f"college,year,admitted,enrolled\nA,{typed},9,5\n", "year") == [2018]


def test_other_figures_become_attributes():
    text = 'college,admitted,enrolled,Tuition,City,Aid\nA,9,5,"$46,340",Bath,45%\nB,9,5,.,York,\n'
    first, second = values(text, "attributes")
    assert json.loads(first) == {"tuition": 46340, "aid": 0.45}
    assert pd.isna(second)


def test_ipeds_tuition_is_a_table_of_attributes():
    parsed = accepted("UNITID,XTUIT3,TUITION3\n1,R,17220\n", "ic2018_ay.csv")
    assert parsed.rows["year"].tolist() == [2018]
    assert json.loads(parsed.rows["attributes"][0])["tuition"] == 17220
    assert accepted("college,size\nA,5\n", kind="attributes").kind.name == "attributes"


def games(*days):
    return table("date,team_a,team_b,winner", *([day, "N", "S", "N"] for day in days))


@pytest.mark.parametrize(
    "typed",
    [
        "2020-03-25",
        "2020/3/25",
        "25/03/2020",
        "3/25/20 7:30 PM",
        "25.03.2020",
        "25 March 2020",
        "Wed, Mar 25th, 2020",
        "25-Mar-20",
        "20200325",
        "43915",
        "2020-03-25T19:30:00+01:00",
        "1585164600.5",
    ],
)
def test_dates(typed):
    assert values(games(typed), "date") == [pd.Timestamp("2020-03-25")]


def test_day_and_month_are_never_guessed():
    assert pd.isna(values(games("01/02/2020"), "date")[0])
    assert values(games("01/02/2020"), "date", date_order="mdy")[0].month == 1
    assert values(games("01/02/2020", "25/02/2020"), "date")[0].month == 2
    assert "--date-order" in refusal(games("25/02/2020", "02/26/2020"))
    assert "line 2" in refusal(games("2020-02-30"))
