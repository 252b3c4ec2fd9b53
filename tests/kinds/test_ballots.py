import pytest

from footvote.core import limits
from tests.kinds.helpers import rank, reasons, scores
from tests.reading.helpers import CAT, PB, accepted, refusal, said

LONG = "voter,candidate\n1,A\n2,A\n2,B\n3,C\n4,A\n5,A\n5,B\n5,C\n"


def approvals(parsed):
    return parsed.rows.groupby("candidate")["ballots"].sum().to_dict()


def test_preflib_counts_each_preference_as_often_as_it_was_cast():
    assert approvals(accepted(CAT)) == {"Park: north": 7, "Pool": 3, "Library": 0}


def test_pabulib_keeps_projects_of_one_name_apart():
    assert approvals(accepted(PB)) == {"Park (1)": 2, "Pool; heated": 2, "Park (3)": 0}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PB.replace("approval", "ordinal"), "vote_type 'ordinal'"),
        (PB.replace("c;2;41\n", ""), "num_votes = '3': the file holds 2"),
        (PB.replace("c;2", "c;9"), "line 15, vote = '9'"),
        (PB.replace("c;2", "a;2"), "only one ballot"),
        (PB.partition("VOTES")[0], "no VOTES section"),
        (CAT.replace("TYPE: cat", "TYPE: soi"), "'soi'"),
        (CAT.replace("CATEGORIES: 2", "CATEGORIES: 3"), "not an approval vote"),
        (CAT.replace("2: {}, {1, 2}\n", ""), "NUMBER VOTERS = '9': the file holds 7"),
        (CAT.replace("{1,2},3", "{1,2},2"), "twice"),
        (CAT[:-4], "line 12"),
        ("voter,candidate,rank\n1,A,1\n1,B,2\n", "no place for 'rank'"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_not_a_whole_approval_vote_is_refused(content, message):
    assert message in refusal(content)


def test_printed_totals_that_differ_are_a_warning():
    assert "has 2, not 5" in said(accepted(PB.replace("1;10;2", "1;10;5")))


def test_an_approved_column_is_obeyed():
    parsed = accepted("voter,candidate,approved\n1,A,yes\n1,B,no\n")
    assert approvals(parsed) == {"A": 1, "B": 0}


def test_scores_solve_the_chain_of_the_ballots(file):
    # N is A: (0, 0, 1), B: (2, 0, 1), C: (2.5, 0.5, 0), and πN balances at 17 : 1 : 6.
    assert scores(rank(file(LONG))) == pytest.approx({"A": 17 / 24, "B": 1 / 24, "C": 6 / 24})


def test_a_unanimous_candidate_is_ranked_and_one_never_approved_is_listed(file):
    ranking = rank(file("voter,candidate\n1,A\n1,B\n2,A\n2,C\n"))
    assert ranking.table["name"][0] == "A"
    assert "unbeaten" in ranking.table["flags"][0]
    assert reasons(rank(file(PB, "vote.pb"))) == {"Park (3)": "never_chosen"}


def test_voters_of_different_files_are_different_voters(file):
    first, second = file("voter,candidate\n1,A\n2,A\n"), file("voter,candidate\n1,B\n", "b.csv")
    assert scores(rank(first, second)) == pytest.approx({"A": 2 / 3, "B": 1 / 3})


def test_past_the_limit_on_pairs_the_scores_are_the_same(file, monkeypatch):
    path = file(LONG + "6,D\n6,A\n7,D\n7,C\n8,B\n")
    expected = scores(rank(path))
    monkeypatch.setattr(limits, "BALLOT_PAIRS", 16)
    ranking = rank(path)
    assert scores(ranking) == pytest.approx(expected)
    assert any("without intervals" in note.text for note in ranking.notes)
