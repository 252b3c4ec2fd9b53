"""rank --show and --append."""

import dataclasses
import json
from typing import get_args

import pandas as pd
import pytest

from footvote.core.schema import VERSIONED, tables
from footvote_cli.rank import TableName
from footvote_cli.ranking_table import show_ranking
from tests.scoring.surveys import CORE, admissions, counts, offers
from tests.support import cli, rank, scores, write


@pytest.fixture(scope="module")
def full():
    """A ranking in which the tables of ranks all have rows."""
    rows = offers(200)
    figures = admissions("ABCDE").assign(fee=[1, 3, 2, 9, 7])
    drawn = {"intervals": "bootstrap", "draws": 40}
    ranking = rank(figures, rows, estimator="pooled", covariates=["fee"], **drawn)
    halves = [ranking.table.assign(dimension="region", segment=s) for s in ("East", "West")]
    more = {
        "segments": tables()["segments"].frame(pd.concat(halves)),
        "selectivity": ranking.table,
        "applicants": ranking.table,
        "left_out": tables()["left_out"].frame({"ranking": ["segments"], "segment": ["North"]}),
    }
    return dataclasses.replace(ranking, tables={**ranking.tables, **more})


def test_every_table_of_a_version_can_be_shown():
    assert get_args(TableName) == VERSIONED


@pytest.mark.parametrize("table", VERSIONED)
def test_a_table_is_readable_or_exact(full, table, capsys):
    show_ranking(full, "table", table=table)
    assert len(capsys.readouterr().out.splitlines()) > 2
    show_ranking(full, "json", table=table)
    rows = json.loads(capsys.readouterr().out)
    assert list(rows[0]) == tables()[table].names
    if "score" in rows[0]:
        assert [row["score"] for row in rows] == list(full.frame(table)["score"])


def test_the_ranking_points_to_the_other_tables_and_says_what_a_tier_is(full, capsys):
    show_ranking(full, "table")
    err = capsys.readouterr().err
    assert "2 segments by region: --show segments" in err
    assert all(f"--show {t}" in err for t in ("selectivity", "applicants", "coefficients"))
    assert "A tier's edge is not a gap" in err


def test_an_empty_table_names_the_setting_that_fills_it(inbox):
    result = cli("rank", inbox, "--intervals", "none", "--show", "segments", "--format", "csv")
    assert (result.code, result.out.strip()) == (0, ",".join(tables()["segments"].names))
    assert "The segments table is empty: --by COLUMN fills it." in result.err
    assert "--show" not in result.err


def test_appended_files_add_up(tmp_path):
    old, new = counts("AB80 BA20 BC60 CB10 AC40 CA40"), counts(CORE)
    for name, rows in [("admissions", admissions("ABC")), ("old", old), ("new", new)]:
        write(tmp_path / f"{name}.csv", rows.to_csv(index=False))
    rows = cli("rank", tmp_path, "--append", "--intervals", "none", "--format", "csv").rows
    added = rank(admissions("ABC"), new.assign(count=new["count"] + old["count"]))
    assert {row["name"]: float(row["score"]) for row in rows} == pytest.approx(scores(added))
