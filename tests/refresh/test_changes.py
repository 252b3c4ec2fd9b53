import pytest

import footvote
from tests.support import ADMISSIONS, COUNTS, cli, refresh, said, sql, survey, write

FULL = "from,A,B,C,D\nA,5,3,2,1\nB,4,4,2,1\nC,6,3,1,1\nD,1,1,1,1\n"
BLOCKED = {
    "yield_jump": ADMISSIONS.replace("1000,600", "1000,60"),
    "survey_shrank": COUNTS.replace("0,", ",").replace("0\n", "\n"),
    "unknown_names": COUNTS + "Oak,Elm,200,200\n",
}


@pytest.mark.parametrize("check", BLOCKED)
def test_a_large_change_blocks_until_it_is_accepted(inbox, warehouse, check):
    refresh(warehouse, inbox)
    write(inbox / "new.csv", BLOCKED[check])
    with pytest.raises(footvote.DataError, match=f"--accept {check}"):
        refresh(warehouse)
    assert refresh(warehouse).version == 1
    assert refresh(warehouse, accept=[check]).version == 2
    assert f"{check} (accepted)" in said(footvote.load(warehouse))
    found = sql(warehouse, "select distinct severity from checks where not passed order by 1")
    assert found == [("accepted",), ("block",), ("warn",)]


def test_a_collapse_in_rows_blocks_only_where_rows_are_lost(inbox, tmp_path, warehouse):
    refresh(warehouse, write(tmp_path / "1.csv", FULL))
    with pytest.raises(footvote.DataError, match="row_collapse"):
        refresh(warehouse, write(tmp_path / "2.csv", "from,A,B\nA,50,30\nB,40,40\n"))
    other = tmp_path / "other"
    refresh(other, inbox)
    refresh(other, write(tmp_path / "3.csv", "college,admitted,enrolled\nAsh,1000,610\n"))
    assert "Warning: row_collapse" in said(footvote.load(other))


def test_a_small_change_passes_quietly_and_thresholds_can_be_set(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "counts.csv", survey(55))
    refresh(warehouse)
    assert "survey_shrank" not in said(footvote.load(warehouse))
    config = warehouse / "footvote.toml"
    config.write_text(config.read_text() + "[checks.survey_shrank]\nwarn = 0.01\nblock = false\n")
    write(inbox / "counts.csv", BLOCKED["survey_shrank"])
    refresh(warehouse)
    assert "Warning: survey_shrank" in said(footvote.load(warehouse))


def test_a_block_is_not_dodged_by_arriving_with_a_bad_file(inbox, warehouse):
    refresh(warehouse, inbox)
    write(inbox / "bad.csv", "nonsense\n")
    write(inbox / "new.csv", BLOCKED["yield_jump"])
    with pytest.raises(footvote.DataError, match="yield_jump"):
        refresh(warehouse)
    assert refresh(warehouse).version == 1


def test_data_docs_are_built_for_an_earlier_run(inbox, warehouse, tmp_path):
    write(inbox / "bad.csv", ADMISSIONS + "Oak,5,9\n")
    with pytest.raises(footvote.DataError):
        refresh(warehouse, inbox)
    refresh(warehouse, inbox)
    result = cli("data-docs", 1, "-w", warehouse, "-o", tmp_path / "site")
    assert result.code == 0, result.err
    assert "Failed" in (tmp_path / "site" / "index.html").read_text()
    assert cli("data-docs", 9, "-w", warehouse).code == 2
