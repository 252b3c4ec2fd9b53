"""Data gathered around one college."""

import numpy as np
import pandas as pd
import pytest

import footvote
from footvote.scoring.flags import flagged
from tests.scoring.surveys import about, admissions, census, counts, offers
from tests.support import DATA, cli, rank, write

CASE = [DATA / "cases" / "hub-survey" / name for name in ("admissions.csv", "survey.csv")]


def hubs(*data, **settings):
    return flagged(rank(*data, **settings).table, "hub")


def test_a_survey_around_one_college_warns_first_and_gives_what_it_does_support():
    ranking = rank(*CASE)
    assert flagged(ranking.table, "hub") == ["Dale State"]
    assert str(ranking.notes[0]).startswith("Warning: The score of Dale State cannot be trusted")
    record = ranking.explain("Dale State").record.set_index("rival")
    assert list(record.loc["Ash College"]) == pytest.approx(
        [30, 270, 0.1, 0.0709, 0.1392], abs=1e-4
    )
    fitted = ranking.baselines.query("method == 'bradley_terry'")
    strength = np.exp(fitted["score"])
    assert list(strength / strength.sum()) == pytest.approx([0.551, 0.245, 0.143, 0.061], abs=1e-3)
    asked = ranking.explain("Ash College"), ranking.compare(), ranking.whatif(drop=["Cedar Tech"])
    assert [answer.notes[0].topic for answer in asked] == ["hub"] * 3


def test_a_user_of_rank_can_follow_the_warning():
    result = cli("rank", *CASE, "--intervals", "none")
    assert result.err.startswith("Warning: The score of Dale State")
    assert "rank --show baselines" in result.err
    assert "Ash College 30 270 10% 7%–14%" in " ".join(result.out.split())
    lines = cli("rank", *CASE, "--intervals", "none", "--show", "baselines").out.splitlines()
    assert [line.split()[0] for line in lines[2:]] == ["Ash", "Birch", "Cedar", "Dale"]


def test_one_offices_losses_are_refused_with_advice_that_helps():
    with pytest.raises(footvote.DataError) as error:
        rank(admissions("ABCD"), counts("DA400 DB900 DC300"))
    assert "Every choice here involves D" in str(error.value)
    assert "other colleges' admits" in str(error.value)
    assert "both ways" not in str(error.value)


def test_one_offices_students_are_found_inside_a_general_survey(tmp_path):
    general, office = offers(900), offers(300, seed=1, always="B")
    assert hubs(general) == []
    assert "in DataFrame 3" in about(rank(census(general), general, office), "hub")
    write(tmp_path / "national" / "offers.csv", general.to_csv(index=False))
    write(tmp_path / "office" / "offers.csv", office.to_csv(index=False))
    ranking = rank(tmp_path)
    assert flagged(ranking.table, "hub") == ["B"]
    assert "in the source office" in about(ranking, "hub")


EVERY_PAIR = counts(" ".join(f"{a}{b}20" for a in "ABCDEF" for b in "ABCDEF" if a != b))


def test_a_file_of_one_colleges_pairs_is_a_hub_only_if_it_is_denser():
    own = EVERY_PAIR["declined"].eq("B") | EVERY_PAIR["chosen"].eq("B")
    rest = admissions("ABCDEF"), EVERY_PAIR[~own]
    assert hubs(*rest, EVERY_PAIR[own]) == []
    assert hubs(*rest, EVERY_PAIR[own].assign(count=100)) == ["B"]


def test_one_file_for_each_college_favours_none():
    assert hubs(*(rows for _, rows in offers(300).groupby("college"))) == []


def test_a_short_list_makes_no_hub():
    survey = counts("AB500 BA500 AC500 CA500 AD500 DA500 BC5 CB5 CD5 DC5 EF900 FE900 EB900 BE900")
    assert hubs(admissions("ABCDEF"), survey, only=list("ABCD")) == []


def test_only_a_hub_that_might_be_a_giant_is_told_that_its_score_may_stand():
    survey = counts("AB90 BA90 AC90 CA90 AD90 DA90 BC20 CB20 CD20 DC20")
    assert "87% of the choices" in (text := about(rank(admissions("ABCD"), survey), "hub"))
    assert "the score stands" in text
    assert "stands" not in about(rank(*CASE), "hub")


def test_a_source_of_citations_around_one_journal(tmp_path):
    general = EVERY_PAIR.set_axis(["citing", "cited", "count"], axis=1)
    own = general[general["citing"].eq("C") | general["cited"].eq("C")]
    for source, rows in [("index", general), ("publisher", own)]:
        write(tmp_path / source / "citations.csv", rows.to_csv(index=False))
    assert hubs(tmp_path) == ["C"]


def test_the_record_allows_for_unequal_weights():
    rows = [(s, c, "yes" if c == to else "no", w) for s, to, w in ("1A3", "2B1") for c in "AB"]
    ranking = rank(pd.DataFrame(rows, columns=["student", "college", "enrolled", "weight"]))
    row = ranking.explain("A").record.iloc[0]
    # Wilson's interval of 75% of 4² / (3² + 1²) = 1.6 students.
    assert list(row[1:]) == pytest.approx([1.5, 0.5, 0.75, 0.1691, 0.9779], abs=1e-4)
