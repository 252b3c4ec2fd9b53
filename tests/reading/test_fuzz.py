"""Any bytes give a result or a DataError. FOOTVOTE_FUZZ sets the number of examples."""

import contextlib
import csv
import io
import json
import os
from unittest import mock

from hypothesis import given, settings
from hypothesis import strategies as st

from footvote.core.errors import DataError
from footvote.reading import delimited
from tests.reading.helpers import CAT, PB, SAMPLES, accepted, parse, values, zipped
from tests.reading.test_forms import ADMISSION_FORMS

fuzz = settings(max_examples=int(os.environ.get("FOOTVOTE_FUZZ", 100)))
SEEDS = [*SAMPLES.values(), CAT, PB, *ADMISSION_FORMS.values(), zipped(a=CAT)]
SEEDS += [
    "student,college,x,enrolled,year,wt\n1,A,Admit,1,2025,2\n1,B,Admit,0,2025,2\n1,C,Deny,0,2025,2\n",
    "user,attending,denied\n1,yes,0\n2,no,1\n",
    "winner,winner_id,loser,loser_id,n,draw\nN,1,S,2,5,0\nS,2,N,3,4,1\n",
    "team1,team2,win1,win2\nN,S,3,4\n",
    "home,away,home_win,away_win,gameday\nN,S,1,0,2020-01-02\n",
    "home,away,hg,ag,result\nN,S,1,2,-1\n",
    'voter,candidate,x\n1,"P, Q",1\n2,P,0\n3,Q,1\n',
    "unitid,sex,admitted,enrolled,x\n1,1,4,2,7\n1,2,5,1,7\n1,99,10,4,7\n2,99,-1,-1,7\n",
    "declined,chosen,count,sex,x\nA,B,3,M,a\nA,B,4,F,a\nA,B,8,All,a\n",
    "college_a,college_b,share_a,n,sex\nA,B,0.5,4,M\nA,B,0.5,8,All\n",
    "citing,cited,year\nA,B,2020\nA,B,2021\n",
    "country,gdp\nN,5\n",
]
SEEDS = [seed.encode() if isinstance(seed, str) else seed for seed in SEEDS]
PIECES = [*'",;\t\n\r{}[]:%.-0 \0\ufdd0\ufdd1²٣', "1e999", "9" * 400, "null", "\\ud800", "Total"]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10_000),
        st.integers(0, 12),
        st.sampled_from([b"", *(piece.encode() for piece in PIECES)]) | st.binary(max_size=3),
    ),
    max_size=4,
)
OPTIONS = st.sampled_from(
    [
        {},
        {"keep": ["sex", "x"]},
        {"skip_bad_rows": True},
        {"kind": "attributes"},
        {"decimal": "comma", "transpose": True},
    ]
)
JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.sampled_from(["college", "admitted", "enrolled", 5]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(["college", "admitted", "enrolled", "data", "columns", "index"]), inner
        )
    ),
)


def edited(content, edits):
    for place, length, piece in edits:
        start = place % (len(content) + 1)
        content = content[:start] + piece + content[start + length :]
    return content


def check(content, options):
    with contextlib.suppress(DataError):
        parsed = accepted(content, **options)
        assert list(parsed.rows) == [*(column.name for column in parsed.kind.columns), "line"]
        assert not any(rule.broken(parsed.rows).any() for rule in parsed.kind.rules)


@fuzz
@given(st.binary() | JSON.map(json.dumps), OPTIONS)
def test_any_bytes_give_a_result_or_a_data_error(content, options):
    check(content, options)


@fuzz
@given(st.sampled_from(SEEDS), EDITS, OPTIONS)
def test_a_damaged_file_gives_a_result_or_a_data_error(seed, edits, options):
    check(edited(seed, edits), options)


def outcome(content):
    try:
        parsed = parse(content)
    except DataError as error:
        return str(error)
    return parsed.rows.to_csv(), parsed.problems, parsed.notes


@fuzz
@given(st.sampled_from(SEEDS[: len(SAMPLES)]), st.booleans(), EDITS)
def test_the_fast_csv_reader_agrees_with_the_plain_one(seed, quoted, edits):
    if quoted:
        seed = b'"' + seed.replace(b",", b'","').replace(b"\n", b'"\n"')[:-1]
    content = edited(seed, edits)
    with mock.patch.object(delimited, "ARROW_FROM", 0):
        fast = outcome(content)
    assert fast == outcome(content)


@fuzz
@given(
    st.lists(st.text(st.sampled_from("ab7 ,;|\t\"'\n[é北"), max_size=8), min_size=1, max_size=4),
    st.sampled_from(",;\t|"),
)
def test_written_names_are_read_back(insides, delimiter):
    names, file = [f"x{inside}y" for inside in insides], io.StringIO()
    rows = [["college", "admitted", "enrolled"], *([name, 9, 5] for name in names)]
    csv.writer(file, delimiter=delimiter).writerows(rows)
    assert values(file.getvalue(), "college") == names
