from datetime import date

import duckdb
import pytest

import footvote
from footvote.core.schema import tables
from footvote.warehouse.writer import Transaction, writing
from tests.support import ADMISSIONS, COUNTS, backfill, cli, refresh, sql, survey, value, write

UPSET = (
    COUNTS.replace("60,40", "10,400").replace("80,20", "20,20").replace("70,30", "370,30")
    + "Oak,Ash,30,30\n"
)


@pytest.fixture
def months(tmp_path, warehouse):
    """Versions 1 to 3, of January, February and March. In March Birch leads and Oak is new."""
    write(tmp_path / "in" / "admissions.csv", ADMISSIONS + "Oak,900,100\n")
    for month, text in enumerate([survey(60), survey(62), UPSET], 1):
        write(tmp_path / "in" / f"counts_2026-0{month}-01.csv", text)
        refresh(warehouse, tmp_path / "in", settings={"draws": 200, "design_effect": 1})
    return warehouse


def version_at(warehouse, day):
    return value(warehouse, f"select max(version) from ranking_at('{day}')")


def test_history_holds_every_version_and_the_macros_find_them(months):
    assert sql(months, "select version, count(*) from history.rankings group by 1 order by 1") == [
        (1, 3),
        (2, 3),
        (3, 4),
    ]
    days = ["2025-12-31", "2026-01-01", "2026-02-28", "2030-01-01"]
    assert [version_at(months, day) for day in days] == [None, 1, 2, 3]
    head = "select a, chose_a, chose_b, p_a_outranks_b from head_to_head('birch', 'Ash')"
    assert sql(months, head) == [("Birch", 400, 10, 1)]
    listed = cli("versions", "-w", months, "--format", "csv").rows
    assert [row["is_current"] for row in listed] == ["false", "false", "true"]


def test_diff_tells_a_real_move_from_noise(months):
    small = cli("diff", 1, 2, "-w", months, "--format", "csv")
    assert {row["beyond_noise"] for row in small.rows} == {"false"}
    assert "Added snapshot 3" in small.err
    assert "Dropped snapshot 2" in small.err
    large = cli("diff", 2, 3, "-w", months, "--format", "csv").rows
    moves = {row["name"]: (row["move"], row["beyond_noise"]) for row in large}
    assert (moves["Birch"], moves["Oak"]) == (("up", "true"), ("came", ""))
    assert dict(sql(months, "select name, move from movers")) == {k: m[0] for k, m in moves.items()}
    assert "went" in cli("diff", 3, 2, "-w", months).out
    assert cli("diff", 1, 9, "-w", months).code == 2


def test_a_rollback_stands_until_the_inputs_change(months, tmp_path):
    assert cli("rollback", 1, "-w", months).code == 0
    assert refresh(months).status == "unchanged"
    write(tmp_path / "in" / "same_2026-03-02.csv", UPSET + "\n")
    assert refresh(months).status == "unchanged"
    assert (
        value(months, "select max(version) from rankings") == version_at(months, "2026-06-01") == 1
    )
    assert value(months, "select count(*) from inputs.counts") == 6
    write(tmp_path / "in" / "counts_2026-04-01.csv", UPSET.replace("400", "401"))
    assert refresh(months).version == 4
    assert version_at(months, "2026-03-15") == 1


def test_ranking_at_passes_over_versions_that_rest_on_a_retracted_snapshot(months):
    assert "still rests on it" in cli("retract", 4, "-w", months).err
    refresh(months)
    assert version_at(months, "2026-03-15") == 4
    assert cli("retract", 99, "-w", months).code == 2


def test_prune_keeps_the_current_version_and_what_it_needs(months):
    cli("rollback", 1, "-w", months)
    assert cli("prune", "--keep", 1, "-w", months).code == 0
    assert sql(months, "select distinct version from history.transitions order by 1") == [
        (1,),
        (3,),
    ]
    assert not (months / "history" / "rankings" / "000002.parquet").exists()
    for version in (1, 3):
        assert cli("verify", version, "-w", months).code == 0
    assert "any more" in cli("rollback", 2, "-w", months).err
    assert refresh(months, settings={"seed": 1}).version == 4
    assert cli("prune", "--keep", 0, "-w", months).code == 2


def test_a_backfill_rebuilds_the_past_and_leaves_the_current_version(tmp_path, warehouse):
    figures = "college,year,admitted,enrolled\n" + "".join(
        f"{name},{year},100,{enrolled + year - 2025}\n"
        for year in (2025, 2026)
        for name, enrolled in (("Ash", 60), ("Birch", 40), ("Cedar", 20))
    )
    write(tmp_path / "in" / "admissions.csv", figures)
    write(tmp_path / "in" / "c_2025-06-01.csv", survey(50))
    write(tmp_path / "in" / "c_2026-06-01.csv", survey(70))
    refresh(warehouse, tmp_path / "in")
    assert backfill(warehouse, date(2025, 6, 1)) == backfill(warehouse, date(2025, 6, 1)) == 2
    then = "select wins, stay from ranking_at('2025-07-01') where name = 'Ash'"
    assert sql(warehouse, then) == [(130, 0.6)]
    assert sql(warehouse, "select wins, stay from rankings where name = 'Ash'") == [(150, 0.61)]
    assert refresh(warehouse).status == "unchanged"
    assert cli("verify", 2, "-w", warehouse).code == 0
    with pytest.raises(footvote.DataError, match="No preference data is dated"):
        backfill(warehouse, date(2025, 5, 31))


def test_verify_names_each_damaged_or_missing_file(months):
    assert cli("verify", "--recompute", "-w", months).code == 0
    (months / "history" / "pairwise" / "000001.parquet").unlink()
    file = months / "snapshots" / "000001.parquet"
    file.write_bytes(file.read_bytes()[:-1] + b"!")
    result = cli("verify", "-w", months)
    assert result.code == 1
    assert "pairwise/000001.parquet is missing" in result.err
    assert "snapshots/000001.parquet is damaged" in result.err
    with pytest.raises(footvote.WarehouseError, match=r"000001\.parquet is damaged"):
        refresh(months, settings={"seed": 1})


def test_recomputing_finds_a_version_that_its_snapshots_do_not_give(months):
    with writing(months) as opened:
        transaction = Transaction(opened)
        rows = opened.table("rankings", 2)
        rows["score"] *= 1.000001
        transaction.put("history/rankings/000002.parquet", tables()["rankings"], rows)
        transaction.commit()
    assert cli("verify", "-w", months).code == 0
    assert "but its snapshots give" in cli("verify", 2, "-w", months).err


def test_an_edited_or_damaged_catalog_is_found_and_rebuilt(months):
    with duckdb.connect(str(months / "footvote.duckdb")) as db:
        db.execute("update rankings set score = 0")
    assert "was edited" in cli("verify", "-w", months).err
    (months / "footvote.duckdb").write_bytes(b"rubbish")
    assert "footvote.duckdb is damaged" in cli("verify", "-w", months).err
    assert cli("verify", "--repair", "-w", months).code == 0
    assert value(months, "select sum(score) from rankings") == pytest.approx(1)


def test_diff_and_movers_follow_a_renamed_college_by_its_id(tmp_path, warehouse):
    admissions = "id,college,admitted,enrolled\n1,{},1000,600\n2,{},1000,400\n3,Cedar,2000,500\n"
    counts = "college_a,college_b,chose_a,chose_b\n1,2,60,40\n1,3,80,20\n2,3,70,30\n"
    write(tmp_path / "in" / "counts.csv", counts)
    # The second takes the name that the first has given up.
    for month, names in enumerate([("Ash", "Birch"), ("Elm", "Ash")], 1):
        write(tmp_path / "in" / f"admissions_2026-0{month}-01.csv", admissions.format(*names))
        refresh(warehouse, tmp_path / "in")
    assert sql(
        warehouse, "select name, name_before, move, score_change from movers order by rank"
    ) == [
        ("Elm", "Ash", "same", pytest.approx(0)),
        ("Ash", "Birch", "same", pytest.approx(0)),
        ("Cedar", None, "same", pytest.approx(0)),
    ]
    assert "Elm (was Ash)" in cli("diff", 1, 2, "-w", warehouse).out
