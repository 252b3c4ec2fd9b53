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
    [{}, {"skip_bad_rows": True}, {"kind": "attributes"}, {"decimal": "comma", "transpose": True}]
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
