import pytest

import footvote
from tests.support import ADMISSIONS, COUNTS, DATA, rank, said, scores, write

MATCHUPS = "college_a,college_b,share_a,lower,upper\nAsh,Birch,0.56,0.512,0.607\n"
OFFERS = (
    "student,college,enrolled\n"
    "1,Ash,yes\n1,Birch,\n1,Cedar,no\n2,Birch,yes\n2,Ash,no\n3,Cedar,yes\n3,Birch,no\n"
    "4,Ash,yes\n5,Ash,no\n5,Cedar,no\n"
)


def cells(ranking):
    rows = ranking.transitions[["source", "target", "count"]].to_numpy()
    return {source[0] + target[0]: count for source, target, count in rows}


def test_a_pair_listed_both_ways_counts_once_if_it_agrees(inbox):
    write(inbox / "counts.csv", MATCHUPS + "Birch,Ash,0.44,0.393,0.488\n")
    found = cells(rank(inbox))
    assert found["AB"] + found["BA"] == pytest.approx(416, abs=1)
    write(inbox / "counts.csv", COUNTS + "Birch,Ash,40,60\n")
    assert cells(rank(inbox))["BA"] == 60


@pytest.mark.parametrize(
    "text", [MATCHUPS + "Birch,Ash,0.56,0.512,0.607\n", COUNTS + "birch,ash,41,60\n"]
)
def test_a_pair_listed_both_ways_is_an_error_if_it_disagrees(inbox, text):
    write(inbox / "counts.csv", text)
    with pytest.raises(footvote.DataError) as raised:
        rank(inbox)
    assert [problem.line for problem in raised.value.problems] == [2, text.count("\n")]


def test_files_that_disagree_are_both_named(inbox):
    write(inbox / "more.csv", ADMISSIONS.replace("1000,600", "1000,601"))
    with pytest.raises(footvote.DataError, match=r"admissions.csv, line 2.*more.csv, line 2"):
        rank(inbox)


def test_the_newest_year_wins_per_college(inbox):
    write(
        inbox / "admissions.csv",
        "college,year,admitted,enrolled\nAsh,2019,100,70\nAsh,2018,100,10\n"
        "Birch,2018,100,40\nCedar,2019,100,20\n",
    )
    ranking = rank(inbox)
    assert list(ranking.table["stay"]) == [0.7, 0.4, 0.2]
    assert "as old as 2018 for 1 college: Birch" in said(ranking)


def test_figures_that_lose_for_want_of_a_year_are_pointed_out(inbox):
    write(inbox / "dated.csv", "college,year,admitted,enrolled\nAsh,2001,100,70\n")
    assert "admissions.csv gives no year" in said(rank(inbox))


def test_matchups_counts_and_offers_add_up(inbox):
    write(inbox / "offers.csv", OFFERS)
    write(inbox / "shares.csv", "college_a,college_b,share_a,sample_size\nAsh,Birch,0.7,10\n")
    assert cells(rank(inbox))["BA"] == pytest.approx(60 + 1 + 7)


def test_offers_alone_give_the_yields_of_decided_students(tmp_path):
    ranking = rank(write(tmp_path / "offers.csv", OFFERS))
    stay = ranking.table.set_index("name")["stay"].to_dict()
    assert stay == pytest.approx({"Ash": 2 / 3, "Birch": 1 / 3, "Cedar": 1 / 2})
    assert {k: n for k, n in cells(ranking).items() if k[0] != k[1]} == dict.fromkeys(
        ["BA", "CA", "AB", "BC"], 1
    )
    assert "1 student who enrolled nowhere" in said(ranking)
    assert "come from the decided students" in said(ranking)


def test_a_student_whom_two_files_enrol_twice_is_an_error(tmp_path):
    write(tmp_path / "a.csv", OFFERS)
    write(tmp_path / "b.csv", "student,college,enrolled\n4,Birch,yes\n")
    with pytest.raises(footvote.DataError, match="where student 4 enrolled"):
        rank(tmp_path)


def test_an_interval_that_no_survey_gives_is_a_bad_row(inbox):
    write(inbox / "counts.csv", MATCHUPS + "Ash,Cedar,0.5,0.49,0.9\n")
    with pytest.raises(footvote.DataError, match=r"line 3.*no number of students"):
        rank(inbox)
    ranking = rank(inbox, skip_bad_rows=True)
    assert sorted(scores(ranking)) == ["Ash", "Birch"]
    assert "left out 1 row" in said(ranking)


def test_a_share_of_all_or_none_is_counted(inbox):
    write(inbox / "counts.csv", MATCHUPS + "Ash,Cedar,1,0.722,1\nCedar,Birch,0,0,0.278\n")
    ranking = rank(inbox)
    assert list(ranking.unranked["reason"]) == ["never_chosen"]
    assert sorted(ranking.inputs["matchups"]["chose_a"].round()) == [0, 10, 233]


def test_the_bad_rows_of_all_files_come_together(inbox):
    write(inbox / "admissions.csv", ADMISSIONS + "Oak,5,9\n")
    write(inbox / "counts.csv", COUNTS + "Oak,Ash,-1,3\n")
    with pytest.raises(footvote.DataError) as raised:
        rank(inbox)
    assert {p.file.split("/")[-1] for p in raised.value.problems} == {
        "admissions.csv",
        "counts.csv",
    }


def test_two_fields_are_refused(inbox):
    with pytest.raises(footvote.DataError, match="different fields"):
        rank(inbox, DATA / "paper_matrix.csv")


def test_two_matrices_of_one_date_count_a_pair_once_and_must_agree(tmp_path):
    matrix = "from,A,B\nA,5,3\nB,4,4\n"
    write(tmp_path / "one.csv", matrix)
    write(tmp_path / "two.csv", matrix)
    assert cells(rank(tmp_path))["AB"] == 3
    write(tmp_path / "two.csv", matrix.replace("5,3", "5,2"))
    with pytest.raises(footvote.DataError, match=r"one.csv, line 2.*A to B.*two.csv, line 2"):
        rank(tmp_path)


def test_bounds_too_coarse_to_give_a_size_are_a_warning(inbox):
    write(inbox / "counts.csv", MATCHUPS)
    assert "rounded so coarsely" not in said(rank(inbox))
    write(inbox / "counts.csv", "college_a,college_b,share_a,lower,upper\nAsh,Birch,56,55,57\n")
    assert "rounded so coarsely" in said(rank(inbox))


def test_counts_but_not_offers_carry_the_caveat_about_independence(inbox, tmp_path):
    drawn = {"intervals": "bootstrap", "draws": 100}
    assert "independent choices" in said(rank(inbox, **drawn))
    assert "independent choices" not in said(rank(write(tmp_path / "o.csv", OFFERS), **drawn))
