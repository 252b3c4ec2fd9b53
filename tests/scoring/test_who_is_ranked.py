import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import footvote
from footvote.core.settings import Settings
from footvote.ingest import samples
from footvote.scoring.audit import AuditError, audit, require_sound
from footvote.scoring.stages import compute
from tests.scoring.surveys import CORE, admissions, counts, offers, reasons
from tests.support import rank, said, scores, write


def test_unbeaten_college_is_ranked_and_flagged():
    table = rank(admissions("ABC"), counts("BA20 BC20 CB20")).table.set_index("name")
    assert table["flags"].to_dict() == {"A": "unbeaten", "B": "fragile", "C": ""}
    assert (table["score"] > 0).all()


def test_groups_that_never_meet_are_not_ranked_against_each_other():
    ranking = rank(admissions("ABCXY"), counts(CORE + " XY500 YX900"))
    assert reasons(ranking) == {"X": "disconnected", "Y": "disconnected"}
    assert "Warning: The data falls into groups" in said(ranking)


@pytest.mark.parametrize("scaling", ["ratio", "length", "bound", "none"])
def test_an_unrelated_college_changes_no_score(scaling):
    alone = rank(admissions("ABC"), counts(CORE), scaling=scaling)
    crowded = rank(admissions("ABCXY", X=(90000, 50000)), counts(CORE + " XY5"), scaling=scaling)
    assert scores(crowded) == scores(alone)


def test_two_equal_groups_cannot_be_ranked_and_are_named():
    with pytest.raises(footvote.DataError, match=r"A, B / X, Y"):
        rank(admissions("ABXY"), counts("AB5 BA5 XY5 YX5"))


def test_everyone_left_out_has_a_reason():
    figures = admissions("ABCFZN", F=(50, 50), Z=(50, 0))
    ranking = rank(figures, counts(CORE + " AF3 FA3 AZ1 ZA4 NA9 AU2 UA2"))
    assert reasons(ranking) == {
        "F": "no_declines",
        "Z": "none_enrolled",
        "N": "never_chosen",
        "U": "no_admissions",
    }
    assert scores(ranking) == scores(rank(figures, counts(CORE)))


def test_one_win_and_one_loss_gives_a_finite_interval_and_the_thin_flag():
    ranking = rank(admissions("ABCD"), counts(CORE + " AD1 DA1"), intervals="bootstrap", draws=2000)
    row = ranking.table.set_index("name").loc["D"]
    assert row["flags"] == "thin,fragile"
    assert 0 < row["score_low"] < row["score"] < row["score_high"] < 1


@pytest.mark.parametrize(
    ("sources", "cause"),
    [
        ((admissions("A"), counts("AB5 BA5")), "fewer than two colleges"),
        ((admissions("AB"), counts("AB5")), "each won from the other"),
        ((admissions("ABCDEF"), offers(9).assign(enrolled="no")), "undecided: 9 students"),
        ((admissions("AB"),), "no preference data"),
        ((counts("AB5 BA5"),), "no admissions data"),
    ],
)
def test_data_that_cannot_be_ranked_says_why(sources, cause):
    with pytest.raises(footvote.DataError, match=cause):
        rank(*sources)


def test_equal_scores_share_a_rank():
    same = dict.fromkeys("ABC", (100, 50))
    ranking = rank(admissions("ABC", **same), counts("AB5 BA5 CA9 CB9 AC3 BC3"))
    assert list(ranking.table["rank"]) == [1, 1, 3]


@settings(max_examples=8)
@given(st.integers(0, 2**32 - 1))
def test_scores_ignore_names_row_order_and_seed(seed):
    random = np.random.default_rng(seed)
    frames = [pd.read_csv(file) for file in samples.FILES]
    old = list(frames[0]["college"])
    new = dict(zip(old, (f"College {n}" for n in random.permutation(12)), strict=True))
    changed = [frame.replace(new).sample(frac=1, random_state=random) for frame in frames]
    got = scores(rank(*changed, intervals="bootstrap", draws=64, seed=seed))
    assert got == pytest.approx({new[k]: v for k, v in scores(rank(*frames)).items()}, rel=1e-10)


def test_only_and_top_choose_the_list(tmp_path):
    figures, survey = admissions("ABCD"), counts(CORE + " DA40 AD2 DB30 BD3")
    listed = rank(figures, survey, only=write(tmp_path / "list.txt", "a\nB\n\nC\n"))
    assert reasons(listed) == {"D": "not_listed"}
    assert scores(listed) == scores(rank(figures, counts(CORE)))
    assert scores(rank(figures, survey, top=3)) == scores(listed)
    with pytest.raises(footvote.UsageError, match="no college named 'Q'"):
        rank(figures, survey, only=["A", "Q"])


def test_only_takes_a_series():
    ranking = rank(admissions("ABC"), counts(CORE), only=pd.Series(["B", "A"], index=[7, 9]))
    assert reasons(ranking) == {"C": "not_listed"}


def test_an_earlier_day_may_lack_a_name_on_the_list():
    inputs = rank(admissions("ABC"), counts(CORE)).inputs
    settings = Settings(only=("A", "B", "Later"), intervals="none")
    result = compute(inputs, settings, strict=False)
    assert reasons(result) == {"C": "not_listed", "Later": "disconnected"}


def test_leak_gives_the_perron_vector_of_the_leaking_matrix():
    survey = counts("AB30 BA50 AC10 CA5 BC50 CB5")
    ranking = rank(admissions("ABC"), survey, only=["A", "B"], truncation="leak")
    matrix = np.array([[0.30, 0.70 * 30 / 40], [0.65 * 50 / 100, 0.35]])
    values, vectors = np.linalg.eig(matrix.T)
    perron = vectors[:, values.argmax()] / vectors[:, values.argmax()].sum()
    assert scores(ranking) == pytest.approx(dict(zip("AB", perron, strict=True)))


def test_warnings_reach_a_python_caller():
    with pytest.warns(footvote.DataWarning) as caught:
        footvote.rank(admissions("ABC"), counts("BA20 BC20 CB20"), intervals="none")
    assert any("unbeaten" in str(warning.message) for warning in caught)


def test_the_audit_withholds_a_result_that_is_wrong():
    ranking = rank(admissions("ABCN"), counts(CORE + " NA9"))
    require_sound(audit(ranking))
    ranking.unranked["name"] = "someone else"
    with pytest.raises(AuditError, match="everyone is ranked or unranked"):
        require_sound(audit(ranking))
    ranking = rank(admissions("ABC"), counts(CORE))
    ranking.table["score"] = ranking.table["score"].to_numpy()[::-1]
    with pytest.raises(AuditError, match="holds in the tables"):
        require_sound(audit(ranking))
    ranking = rank(admissions("ABC"), counts(CORE))
    ranking.solution = dataclasses.replace(ranking.solution, scores=np.full(3, 0.5))
    with pytest.raises(AuditError):
        require_sound(audit(ranking))


@pytest.mark.parametrize(
    ("given_settings", "message"),
    [
        ({"scaling": "big"}, "Use one of: ratio"),
        ({"draws": 10**9}, "limit of 1,000,000"),
        ({"draws": 2.5}, "whole number"),
        ({"drawz": 100}, "no setting 'drawz'"),
        ({"since": "1/2/2020"}, "YYYY-MM-DD"),
        ({"since": 2020}, "need the survey's years"),
        ({"half_life": -1}, "positive"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(given_settings, message):
    with pytest.raises(footvote.UsageError, match=message):
        rank(admissions("ABC"), counts(CORE), **given_settings)
