"""Real files give the answers of an independent implementation."""

import csv

import pandas as pd
import pytest

from footvote.core.read_options import ReadOptions
from footvote.ingest.reader import read
from tests.kinds.helpers import rank, reasons, scores

GRAVITY = {"exporter": "iso_o", "importer": "iso_d", "amount": "flow", "production": "gdp_o"}


@pytest.mark.parametrize(
    ("answer", "path", "options"),
    [
        ("journals", "cross-citation-matrix.csv", {"kind": "citations", "transpose": True}),
        ("battles", "crowd-comparisons.csv", {}),
        ("trade", "gravity_zeros.csv", {"column": GRAVITY}),
        ("ballots", "00026-00000001.cat", {}),
    ],
)
def test_scores_agree(real, answer, path, options):
    expected = pd.read_csv(real / "expected" / f"{answer}.csv", index_col="name")["score"]
    ranking = rank(real / "data" / answer / path, **options)
    assert scores(ranking) == pytest.approx(expected.to_dict(), rel=1e-5)
    assert not [note for note in ranking.notes if "college" in note.text]


def test_amsterdam_approvals_equal_the_printed_totals(real):
    path = real / "data/ballots/Netherlands_Amsterdam_166.pb"
    section = path.read_text("utf-8").partition("PROJECTS\n")[2].partition("VOTES\n")[0]
    printed = [int(row["votes"]) for row in csv.DictReader(section.splitlines(), delimiter=";")]
    rows = read(path, ReadOptions()).rows
    assert rows.groupby("candidate", sort=False)["ballots"].sum().tolist() == printed
    assert sorted((rank(path).table["stay"] * 426).round()) == sorted(printed)


def test_football_since_2018_accounts_for_every_team(real):
    ranking = rank(real / "data/sports/international_results.csv", since=2018)
    assert set(ranking.table["name"][:4]) == {"Argentina", "Spain", "Brazil", "France"}
    played = [name for name, reason in reasons(ranking).items() if reason != "no_games"]
    assert len(ranking.table) + len(played) == 285
    assert len(ranking.table) + len(ranking.unranked) == 337
