"""Rows of one file that differ only in a column with no role."""

import json

import pytest

from tests.reading.helpers import PAIR, accepted, refusal, said, values, warnings_of

COUNTS = "declined,chosen,count,{}\n"
TRADE = "exporter,importer,amount,production,{}\n"


def by_segment(parsed, figure="count"):
    return list(zip(parsed.rows["extras"].fillna(""), parsed.rows[figure], strict=True))


@pytest.mark.parametrize(
    ("header", "rows", "total"),
    [
        ("region", "3,East 3,West", 6),
        ("Geschlecht", "3,M 4,F", 7),
        ("sex", "3,Men 4,Women 8,Total", 8),
        ("anything", "3,x 4,y 8,All", 8),
        ("sex", "3,1 4,2 7,99", 7),
        ("sex", "3,1 4,2 1,99", 8),
        ("region", "3,East 4,West 7,", 7),
        ("region", "1,East 1,West 2,North", 4),
        ("sex,region", "3,M,E 4,F,E 1,F,W 7,All,E 1,All,W", 8),
        ("sex,region", "3,M,All 5,F,All 7,All,E 1,All,W", 8),
        ("region,state", "3,W,OR 4,W,CA 7,W,Total 2,E,NY", 9),
    ],
)
def test_parts_add_up_and_a_total_counts_once(header, rows, total):
    text = COUNTS.format(header) + "".join(f"A,B,{row}\n" for row in rows.split())
    assert values(text, "count") == [total]


def test_an_unknown_column_is_asked_about_and_a_flag_settles_it_either_way():
    text = COUNTS.format("wave") + "A,B,3,first\nA,B,4,second\n"
    assert "differ in 'wave' (lines 2, 3)" in refusal(text)
    assert values(text, "count", column={"part": "wave"}) == [7]
    assert values(text, "count", column={"part": "none"}) == [3, 4]


def test_rows_that_agree_may_be_repeats():
    text = COUNTS.format("wave") + "A,B,3,x\nB,A,1,x\nA,B,3,y\nB,A,1,y\n"
    assert "--column part=wave" in warnings_of(accepted(text))[0]
    assert not warnings_of(accepted(COUNTS.format("row") + "A,B,3,1\nA,B,3,2\n"))


def test_a_part_that_stands_twice_is_not_added_twice():
    text = COUNTS.format("region") + "A,B,3,E\nA,B,4,W\n"
    assert values(text + "A,B,4,W\n", "count") == [7]
    assert "lines 3 and 4 give different figures" in refusal(text + "A,B,5,W\n")


def test_kept_segments_stay_apart_and_their_total_leaves_only_what_they_lack():
    text = COUNTS.format("Sex,region") + "A,B,3,M,E\nA,B,1,M,W\nA,B,4,F,E\nA,B,10,Total,Total\n"
    expected = [('{"sex": "M"}', 4), ('{"sex": "F"}', 4), ("", 2)]
    assert by_segment(accepted(text, keep=["sex"])) == expected


def test_admissions_by_sex_keep_the_attributes_of_the_whole():
    text = "college,sex,admitted,enrolled,tuition,applied\nA,M,10,4,900,30\nA,F,20,5,900,50\n"
    (row,) = accepted(text).rows.itertuples()
    assert (row.admitted, row.enrolled, json.loads(row.attributes)) == (30, 9, {"tuition": 900})
    parsed = accepted(text + "A,Total,30,9,900,80\n", keep=["sex"])
    assert by_segment(parsed, "admitted") == [('{"sex": "M"}', 10), ('{"sex": "F"}', 20)]


def test_colleges_of_one_name_in_two_states_are_not_added():
    text = "college,state,admitted,enrolled\nElm,OR,9,3\nElm,ME,8,2\nA,OR,5,1\nB,OR,5,1\n"
    assert values(text, "admitted") == [9, 8, 5, 5]


def test_shares_need_a_total_or_segments():
    text = PAIR + "share_a,n,region\nA,B,0.5,10,E\nA,B,0.8,10,W\n"
    assert "--by region" in refusal(text)
    assert len(accepted(text, keep=["region"]).rows) == 2
    assert values(text + "A,B,0.65,20,All\n", "share_a") == [0.65]


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("year", "9,2020 9,2021", "Keep one year's rows"),
        ("direction", "9,Export 9,Import", "--column part=direction"),
        ("hs_code", "9,10 9,1001", "--column part=hs_code"),
        ("product", "9,wheat 8,steel", "different figures for production"),
    ],
)
def test_trade_is_not_added_where_it_could_count_twice(header, rows, message):
    text = TRADE.format(header) + "".join(f"N,S,{i},{r}\n" for i, r in enumerate(rows.split(), 1))
    assert message in refusal(text)


def test_a_bad_part_is_listed_and_not_added():
    text = COUNTS.format("region") + "A,B,3,E\nA,B,-4,W\nA,B,5,N\n"
    assert "line 3, count" in refusal(text)
    parsed = accepted(text, skip_bad_rows=True)
    assert parsed.rows["count"].tolist() == [8]
    assert "Combined rows over: 'region'" in said(parsed)


def test_a_total_is_not_added_to_parts_that_spell_a_name_differently():
    assert values(COUNTS.format("sex") + "ASH,B,3,M\nAsh,B,4,F\nAsh,B,7,Total\n", "count") == [7]


def by_sex(*figures):
    rows = [f"{c},{sex},{n * k},1" for k, c in enumerate("ABC", 1) for sex, n in figures]
    return "\n".join(["college,sex,admitted,enrolled", *rows, ""])


def test_a_total_in_another_language_is_not_added_to_its_parts():
    text = by_sex(("Männer", 40), ("Frauen", 55), ("Insgesamt", 100))
    assert values(text, "admitted") == [100, 200, 300]


@pytest.mark.parametrize(
    ("text", "header"),
    [
        (by_sex((1, 40), (2, 55), (9, 100)), "sex"),
        ("declined,chosen,region,count\nA,B,East,3\nA,B,National,9\n", "region"),
    ],
)
def test_what_may_be_a_total_is_doubted(text, header):
    (doubt,) = warnings_of(accepted(text))
    assert f"if not, add --column part={header}" in doubt
    assert not warnings_of(accepted(text, column={"part": header}))


def test_the_largest_part_is_no_total():
    for text in (
        by_sex(("men", 47), ("women", 52), ("other", 1)),
        by_sex((1, 80), (2, 15), (3, 5)),
    ):
        assert values(text, "admitted") == [100, 200, 300]
        assert not warnings_of(accepted(text))


def test_a_product_that_sounds_like_a_total_is_added():
    text = TRADE.format("product") + "N,S,2,99,All terrain vehicles\nN,S,30,99,Cars\n"
    assert values(text, "amount") == [32]


def test_a_total_over_the_years_with_a_blank_year_is_not_added_in_silence():
    rows = "declined,chosen,count,year\nAsh,Birch,4,2024\nAsh,Birch,6,2025\n"
    doubt = "Warning: data.csv: 1 row with no year, from line 4"
    assert doubt in said(accepted(rows + "Ash,Birch,10,\n"))
    assert "Warning" not in said(accepted(rows + "Ash,Cedar,10,\n"))
