"""The suites find what the readers find."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from footvote.kinds import KINDS
from footvote.validation.data_docs import build_data_docs
from footvote.validation.suite import gxe, run_suite, validate
from tests.reading.helpers import PAIR, SAMPLES, parse

# Between them, the rows of each file break every rule of its kind that a file can break.
BAD = {
    "admissions": "college,admitted,enrolled\n,9,5\nA,-1,-2\nB,2.5,1.5\nC,1,2\nD,x,1\n",
    "directory": "id,name\n,A\n1,\n",
    "aliases": "alias,name\n,A\n",
    "attributes": "college,tuition\n,5\nA,6\n",
    "matchups": PAIR
    + "share_a,lower,upper,n,confidence\n,B,.5,,,0,\nA,,.5,,,,\nA,A,-.1,-.2,-.1,,1\n"
    "A,B,.5,.6,.4,,\nA,C,.9,.4,.6,,\n",
    "counts": "declined,chosen,count\n,B,1\nA,,1\nA,A,-1\n",
    "offers": "student,college,enrolled,weight\n,A,1,1\n1,,0,1\n2,A,1,1\n2,B,1,1\n3,A,1,-1\n",
    "citations": "citing,cited,count\n,B,1\nA,,-1\n",
    "trade": "exporter,importer,amount,production\n,S,-1,5\nN,,1,-5\n",
    "games": "team_a,team_b,score_a,score_b,count,weight\n"
    ",S,-1,5,-1,1\nN,,1,-5,2.5,1\nN,N,1,1,1,-1\n",
}


def test_there_is_a_sample_of_every_kind():
    assert SAMPLES.keys() == KINDS.keys()


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_good_file_passes_every_expectation(kind):
    checks = validate(parse(SAMPLES[kind]))
    assert len(checks) == len(KINDS[kind].rules) + 1
    assert [check for check in checks if not check.passed] == []


@pytest.mark.parametrize("kind", BAD)
def test_each_expectation_counts_the_rows_that_its_rule_refuses(kind):
    parsed = parse(BAD[kind])
    checks = {check.description: check for check in validate(parsed)}
    for rule in parsed.kind.rules:
        check = checks[f"{rule.column}: {rule.text}"]
        refused = [p for p in parsed.problems if p.rule == rule.text]
        assert not check.passed
        assert len(refused) >= check.unexpected_count == rule.broken(parsed.rows).sum()


@pytest.mark.parametrize("row", ["Elm,x,1\n", "Elm,9\n"])
def test_a_row_that_cannot_be_read_fails_the_suite(row):
    failed = [c for c in validate(parse(SAMPLES["admissions"] + row)) if not c.passed]
    assert [check.expectation for check in failed] == ["expect_table_row_count_to_equal"]


def test_stored_checks_hold_no_names():
    checks = validate(parse("student,college,enrolled\nSecret,,1\nSecret,B,1\nSecret,C,1\n"))
    assert not all(check.passed for check in checks)
    assert not any("Secret" in check.result for check in checks)


def test_a_crashed_expectation_is_a_failure():
    expectation = gxe.ExpectColumnMaxToBeBetween(column="absent", max_value=1)
    (check,) = run_suite("changes", pd.DataFrame({"size": [0]}), [expectation])
    assert not check.passed
    assert "absent" in check.observed
    assert json.loads(check.result)["success"] is False


def test_data_docs_are_rebuilt_from_checks_and_keep_text_as_text(tmp_path):
    expectation = gxe.ExpectColumnMaxToBeBetween(
        column="size", max_value=1, description="<b>Alder</b> costs $max_value"
    )
    (check,) = run_suite("changes", pd.DataFrame({"size": [2]}), [expectation])
    index = build_data_docs([replace(check, suite="../changes")], tmp_path / "docs")
    (page,) = (tmp_path / "docs" / "validations").rglob("*.html")
    assert "changes" in index.read_text()
    assert "&lt;b&gt;Alder&lt;/b&gt; costs &#36;max_value" in page.read_text()
    assert "web-assets" not in page.read_text()
