import pandas as pd
import pytest

import footvote
from footvote.core.name_key import name_key
from footvote.inputs.names.suggest import Suggester
from tests.support import ADMISSIONS, COUNTS, cli, rank, said, scores, write


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("Université de Montréal", "UNIVERSITE DE  MONTREAL"),
        ("St. John's", "st johns"),
        ("Texas A & M", "Texas A&M"),
        ("example_university", "Example University"),
        ("University of Hawaiʻi", "University of Hawaii"),
        ("Łódź", "Lodz"),
        ("Москва", "МОСКВА"),
        ("GPT-3.5", "gpt 3.5"),
    ],
)
def test_spellings_of_one_name_match(a, b):
    assert name_key(a) == name_key(b)


def test_different_names_stay_apart():
    names = ["007", "7", "1.3B", "13B", "C", "C++", "C#", "北京大学", "清华大学", "かが", "かか"]
    names += ["काल", "कल", "мой", "мои", "?", "!", "NA", "None"]
    assert len({name_key(name) for name in names}) == len(names)


def test_awkward_names_stay_themselves(tmp_path):
    names = [
        "NA",
        "None",
        "TRUE",
        "007",
        "7",
        "北京大学",
        'The "Best", Inc',
        "[bold]x",
        "=1+1",
        "O'N",
    ]
    figures = pd.DataFrame({"college": names, "admitted": 100, "enrolled": range(30, 40)})
    ring = pd.DataFrame({"declined": names, "chosen": names[1:] + names[:1], "count": 20})
    figures.to_csv(tmp_path / "a.csv", index=False)
    ring.to_csv(tmp_path / "c.csv", index=False)
    assert sorted(scores(rank(tmp_path))) == sorted(names)
    table = cli("rank", tmp_path, "--intervals", "none").out
    assert all(name in table for name in names)
    rows = cli("rank", tmp_path, "--intervals", "none", "--format", "csv").rows
    assert {row["name"] for row in rows} == set(names) - {"=1+1"} | {"'=1+1"}


def test_the_ranking_shows_the_admissions_spelling(inbox):
    expected = scores(rank(inbox))
    write(inbox / "counts.csv", COUNTS.replace("Ash,Birch", "ASH,b-i-r-c-h"))
    assert scores(rank(inbox)) == expected


def test_a_similar_name_is_suggested_never_matched(inbox):
    write(inbox / "counts.csv", COUNTS.replace("Cedar", "Cedars"))
    ranking = rank(inbox)
    assert "Nearest: Cedar" in ranking.unranked["detail"][0]
    assert "Warning: 66.7% of the survey is lost" in said(ranking)


def test_aliases_lead_to_names_through_chains(inbox):
    expected = scores(rank(inbox))
    write(inbox / "counts.csv", COUNTS.replace("Ash,Birch", "Rowan,Birch"))
    write(inbox / "aliases.csv", "alias,name\nrowan,Mountain Ash\nMountain ash,ASH\n")
    assert scores(rank(inbox)) == expected
    write(inbox / "aliases.csv", "alias,name\nRowan,Sorbus\nSorbus,Rowan\n")
    with pytest.raises(footvote.DataError, match="circle"):
        rank(inbox)


def test_an_alias_that_matches_a_college_against_itself_is_an_error(inbox):
    write(inbox / "counts.csv", COUNTS + "Rowan,Ash,5,5\n")
    write(inbox / "aliases.csv", "alias,name\nRowan,Ash\n")
    with pytest.raises(footvote.DataError, match=r"(?s)against itself.*line 5"):
        rank(inbox)


@pytest.fixture
def namesakes(tmp_path):
    directory = "id,name,city,state\n1,Ash,Aa,AK\n2,Birch,Bb,AL\n3,Elm,Fulton,MO\n4,Elm,Provo,UT\n"
    write(tmp_path / "directory.csv", directory)
    write(tmp_path / "adm.csv", "id,admitted,enrolled\n1,90,50\n2,90,40\n3,90,30\n4,90,20\n")
    return tmp_path


def test_a_name_that_two_colleges_share_is_left_out_with_their_ids(namesakes):
    write(namesakes / "counts.csv", COUNTS.replace("Cedar", "Elm"))
    ((name, reason, detail),) = rank(namesakes).unranked[["name", "reason", "detail"]].values
    assert (name, reason) == ("Elm", "ambiguous_name")
    assert "3 (Fulton, MO); 4 (Provo, UT)" in detail


def test_ids_keep_namesakes_apart(namesakes):
    write(namesakes / "counts.csv", COUNTS.replace("Cedar", "3") + "1,Elm UT,9,9\n")
    write(namesakes / "aliases.csv", "alias,name\nElm UT,4\n")
    table = rank(namesakes).table
    assert dict(zip(table["id"], table["name"], strict=True)) == {
        "1": "Ash",
        "2": "Birch",
        "3": "Elm (Fulton, MO, 3)",
        "4": "Elm (Provo, UT, 4)",
    }


def test_namesakes_without_ids_are_an_error(inbox):
    write(inbox / "admissions.csv", ADMISSIONS + "ASH,50,10\n")
    with pytest.raises(footvote.DataError, match="need an id column"):
        rank(inbox)


@pytest.mark.parametrize(
    "typed", ["Example, The University of", "univ_of_example", "Exmaple Univ."]
)
def test_suggestions_cope_with_word_order_and_typing(typed):
    known = ["The University of Example", "Example State College", "University of Sample Town"]
    assert Suggester(known).nearest(typed)[0][0] == "The University of Example"


def test_names_drafts_aliases_and_never_overwrites_an_edited_draft(inbox, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    expected = scores(rank(inbox))
    write(inbox / "counts.csv", COUNTS.replace("Cedar", '"Cedar, The"') + "=Oak,Ash,0,0\n")
    result = cli("names", inbox, "--format", "csv")
    assert float(result.rows[0]["share"]) == pytest.approx(2 / 3)
    assert scores(rank(inbox, tmp_path / "_aliases.csv")) == expected
    assert "'=Oak" in (tmp_path / "_aliases.csv").read_text()
    write(tmp_path / "_aliases.csv", "edited")
    assert "_aliases-2.csv" in cli("names", inbox).err
    assert cli("names", inbox, "-o", "_aliases.csv").code == 2
    assert (tmp_path / "_aliases.csv").read_text() == "edited"


def test_names_finds_the_three_real_aliases(real, tmp_path):
    folder = real / "data" / "colleges"
    files = [file for file in folder.iterdir() if file.name != "aliases.csv"]
    assert cli("names", *files, "-o", tmp_path / "draft.csv").code == 0
    drafted = pd.read_csv(tmp_path / "draft.csv")[["alias", "name"]].sort_values("alias")
    assert drafted.to_numpy().tolist() == pd.read_csv(folder / "aliases.csv").to_numpy().tolist()


KNOWN = [
    "Thornbury University",
    "Quill University",
    "Alder Law School",
    "Brook Law School",
    "Corby Law School",
    "Midland Institute of Technology",
    "University of Corby-Long Acre",
    "University of Quill",
]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("thornbury_law_school", "Thornbury University"),
        ("Brook", "Brook Law School"),
        ("MIT", "Midland Institute of Technology"),
        ("UC Long Acre", "University of Corby-Long Acre"),
        ("UQuill", "University of Quill"),
        ("Quill Univ.", "Quill University"),
        ("Midtech", "Midland Institute of Technology"),
    ],
)
def test_rare_words_initials_and_other_names_lead_to_the_candidate(typed, meant):
    other_names = {"Midland Institute of Technology": ["Midtech"]}
    assert Suggester(KNOWN, other_names).nearest(typed)[0][0] == meant


def test_a_name_like_no_other_has_no_candidates():
    assert [Suggester(KNOWN).nearest(name) for name in ("Zzyzx College", "", "The")] == [[], [], []]


def test_the_directory_drafts_aliases_but_matches_nothing_by_them(tmp_path):
    directory = "id,name,ialias,newid\n1,Ash,,-2\n2,Birch,Betula |Silver,-2\n3,Cedar,,1\n"
    files = [
        write(tmp_path / "hd.csv", directory),
        write(tmp_path / "adm.csv", "id,admitted,enrolled\n1,90,50\n2,90,40\n"),
        write(tmp_path / "counts.csv", COUNTS.replace("Birch", "Silver")),
    ]
    rows = cli("names", *files, "-o", tmp_path / "draft.csv", "--format", "csv").rows
    assert {row["name"]: row["suggestion"] for row in rows} == {"Cedar": "Ash", "Silver": "Birch"}
    table = rank(*files, tmp_path / "draft.csv").table
    assert dict(zip(table["name"], table["wins"], strict=True)) == {"Ash": 90, "Birch": 110}
