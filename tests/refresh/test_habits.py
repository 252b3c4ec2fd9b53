"""The ways in which people really correct, rename and resubmit files."""

from datetime import date

import pytest

import footvote
from footvote.warehouse.history import prune
from tests.support import (
    ADMISSIONS,
    COUNTS,
    backfill,
    rank,
    refresh,
    said,
    scores,
    sql,
    survey,
    value,
    wins,
    write,
)

GAMES = "team_a,team_b,score_a,score_b\n"
FIRST, SECOND = GAMES + "A,B,2,1\nB,C,3,1\nC,A,1,1\n", GAMES + "A,B,0,4\nB,C,1,5\nC,A,2,1\n"


@pytest.mark.parametrize("named", ["", "site", "site/new.csv"])
def test_a_file_keeps_its_source_however_it_is_named(inbox, warehouse, named):
    (inbox / "counts.csv").unlink()
    write(inbox / "site" / "old.csv", survey(60))
    refresh(warehouse, inbox)
    write(inbox / "site" / "new.csv", survey(70))
    refresh(warehouse, inbox / named)
    assert wins(warehouse) == 70
    write(inbox / "admissions.csv", ADMISSIONS.replace("600", "610"))
    assert refresh(warehouse).status == "published"


def test_an_inbox_keeps_its_source_and_append_for_a_deployment(tmp_path, warehouse, monkeypatch):
    write(tmp_path / "in" / "1.csv", FIRST)
    refresh(warehouse, tmp_path / "in", source="league", append=True)
    write(tmp_path / "in" / "2.csv", SECOND)
    monkeypatch.setenv("FOOTVOTE_INBOX", str(tmp_path / "in"))
    refresh(warehouse)
    assert sql(warehouse, "select source, count(*) from inputs.games group by 1") == [("league", 6)]


def test_a_corrected_file_rejoins_its_batch(tmp_path, warehouse):
    write(tmp_path / "in" / "1.csv", FIRST)
    write(tmp_path / "in" / "2.csv", SECOND.replace("0,4", "0,four"))
    with pytest.raises(footvote.DataError):
        refresh(warehouse, tmp_path / "in")
    write(tmp_path / "in" / "2.csv", SECOND)
    refresh(warehouse, tmp_path / "in")
    assert scores(footvote.load(warehouse)) == scores(rank(tmp_path / "in"))


def test_a_file_that_displaces_its_neighbour_says_so(tmp_path, warehouse):
    write(tmp_path / "in" / "1.csv", FIRST)
    refresh(warehouse, tmp_path / "in")
    write(tmp_path / "in" / "2.csv", SECOND)
    refresh(warehouse)
    assert any(
        n.level == "warning" and "--append" in n.text for n in footvote.load(warehouse).notes
    )


def test_an_edited_aliases_file_replaces_itself_and_spares_history(inbox, warehouse):
    write(inbox / "aliases.csv", "alias,name\nAsh,Ash U\n")
    refresh(warehouse, inbox)
    write(inbox / "aliases.csv", "alias,name\nAsh U,Ash\n")
    refresh(warehouse)
    assert sql(warehouse, "select alias from inputs.aliases") == [("Ash U",)]
    assert sql(warehouse, "select is_withdrawn from versions") == [(False,), (False,)]


def test_ranking_at_never_shows_yields_from_a_later_year(tmp_path, warehouse):
    def figures(year, ash):
        rows = ADMISSIONS.replace("600", str(ash)).replace("\n", f",{year}\n")
        return write(tmp_path / f"a{year}.csv", rows.replace(str(year), "year", 1))

    refresh(warehouse, figures(2018, 600), write(tmp_path / "s_2019-03-01.csv", COUNTS))
    refresh(warehouse, figures(2024, 700))
    assert value(warehouse, "select stay from ranking_at('2019-06-01') where name = 'Ash'") == 0.6


def test_a_warning_outlives_the_failed_run_that_raised_it(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "admissions.csv", ADMISSIONS.replace("600", "900"))
    bad = write(inbox / "bad.csv", "nonsense\n")
    with pytest.raises(footvote.DataError) as raised:
        refresh(warehouse)
    assert "yield_jump" in "".join(raised.value.__notes__)
    assert "give --draws again" in "".join(raised.value.__notes__)
    bad.unlink()
    refresh(warehouse)
    assert "Warning: yield_jump" in said(footvote.load(warehouse))
    refresh(warehouse, settings={"seed": 1})
    assert "yield_jump" not in said(footvote.load(warehouse))


def test_rank_counts_a_copied_file_once_and_warns_of_one_in_another_source(tmp_path):
    alone = scores(rank(write(tmp_path / "1.csv", FIRST), write(tmp_path / "2.csv", SECOND)))
    write(tmp_path / "1 (1).csv", FIRST)
    assert scores(rank(tmp_path)) == alone
    write(tmp_path / "backup" / "1.csv", FIRST)
    assert "count twice" in said(rank(tmp_path))


def test_a_partly_outvoted_file_and_a_date_in_the_future_are_warnings(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "s_2020-01-01.csv", survey(70) + "Ash,Elm,1,1\n")
    assert "counts for only 2 of its 8 rows" in said(refresh(warehouse))
    write(inbox / "s_2099-01-01.csv", survey(70))
    assert "dated in the future" in said(refresh(warehouse))


def test_an_ipeds_file_renamed_to_give_its_year_is_read_again(inbox, warehouse):
    (inbox / "admissions.csv").unlink()
    ipeds = "UNITID,ADMSSN,ENRLT\n1,1000,{}\n2,1000,400\n3,2000,500\n"
    write(inbox / "hd.csv", "id,name\n1,Ash\n2,Birch\n3,Cedar\n")
    write(inbox / "adm2018.csv", ipeds.format(600))
    yearless = write(inbox / "adm.csv", ipeds.format(700))
    refresh(warehouse, inbox)
    yearless.rename(inbox / "adm2019.csv")
    refresh(warehouse)
    assert value(warehouse, "select stay from rankings where name = 'Ash'") == 0.7


def test_an_older_year_that_only_the_file_name_shows_is_a_warning(inbox, warehouse):
    (inbox / "admissions.csv").rename(inbox / "admissions_2024.csv")
    refresh(warehouse, inbox)
    write(inbox / "admissions_2018.csv", ADMISSIONS.replace("600", "550"))
    refresh(warehouse)
    assert "another file is named for 2024" in said(footvote.load(warehouse))


def test_an_alias_that_joins_two_admissions_records_is_a_warning(inbox):
    write(inbox / "aliases.csv", "alias,name\nAsh College,Ash\n")
    write(inbox / "more.csv", "college,year,admitted,enrolled\nAsh College,2020,100,10\n")
    assert "joins them: Ash and Ash College" in said(rank(inbox))


def test_accept_does_not_put_an_old_mistake_over_its_correction(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "typo.csv", ADMISSIONS.replace("600", "61"))
    with pytest.raises(footvote.DataError):
        refresh(warehouse)
    write(inbox / "fixed.csv", ADMISSIONS.replace("600", "610"))
    refresh(warehouse)
    refresh(warehouse, accept=["yield_jump"])
    assert value(warehouse, "select stay from rankings where name = 'Ash'") == 0.61


def test_a_file_must_agree_with_outvoted_files_of_its_date(inbox, warehouse):
    figures = "college,year,admitted,enrolled\nAsh,{},1000,{}\n"
    write(inbox / "old_2026-01-01.csv", figures.format(2018, 600))
    write(inbox / "new_2026-02-01.csv", figures.format(2019, 610))
    refresh(warehouse, inbox)
    with pytest.raises(footvote.DataError, match="disagree"):
        refresh(warehouse, write(inbox / "rival_2026-01-01.csv", figures.format(2018, 602)))


def test_backfills_do_not_push_real_versions_out_of_a_prune(inbox, warehouse):
    refresh(warehouse, inbox, as_of="2026-01-01")
    refresh(warehouse, settings={"seed": 1})
    for day in (1, 2, 3):
        backfill(warehouse, date(2026, 2, day))
    prune(warehouse, 2)
    assert sql(warehouse, "select version from versions order by 1") == [(1,), (2,), (4,), (5,)]


def test_a_file_overwritten_with_another_field_is_refused(tmp_path, warehouse):
    refresh(warehouse, write(tmp_path / "data.csv", FIRST))
    with pytest.raises(footvote.DataError, match="different fields"):
        refresh(warehouse, write(tmp_path / "data.csv", "from,A,B\nA,5,3\nB,4,4\n"))
