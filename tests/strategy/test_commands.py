import json
import pickle
import subprocess
import sys

import pytest

import footvote
from footvote.ingest import samples
from tests.support import ADMISSIONS, COUNTS, cli, refresh, sql, write


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("strategy") / "warehouse"
    refresh(folder, *samples.FILES)
    return folder


def test_explain_fits_a_screen_and_gives_the_overtaking_yield(warehouse):
    result = cli("explain", "Caltech", "--overtake", "Princeton", "-w", warehouse)
    assert len(result.out.splitlines()) < 35
    assert "Rank 6 of 12" in result.out
    assert "draws level with Princeton when its yield is" in result.out


def test_explain_prints_data_for_programs(warehouse):
    found = json.loads(cli("explain", "MIT", "--format", "json", "-w", warehouse).out)
    assert (found["rank"], len(found["links"]), len(found["partners"])) == (3, 12, 11)
    rows = cli("explain", "MIT", "--format", "csv", "-w", warehouse).rows
    assert sum(float(row["view"]) for row in rows) == pytest.approx(1)
    rows = cli("explain", "Berkeley", "--partner", "UCLA", "--format", "csv", "-w", warehouse).rows
    assert [row["name"] for row in rows[:2]] == ["UCLA", "Berkeley"]


def test_explain_gives_the_record_and_the_wins_that_carry_a_score(warehouse):
    found = json.loads(cli("explain", "MIT", "--format", "json", "-w", warehouse).out)
    assert sum(row["won"] for row in found["record"]) == pytest.approx(found["wins"])
    rows = cli("explain", "MIT", "--format", "csv", "-w", warehouse).rows
    assert sum(float(row["lost"] or 0) for row in rows) == pytest.approx(found["losses"])
    out = cli("explain", "MIT", "-w", warehouse).out
    assert f" over {found['carried_by'][0]['rival']};" in out
    assert "Record against" in out


def test_a_loaded_ranking_can_be_pickled(warehouse):
    loaded = footvote.load(warehouse)
    copy = pickle.loads(pickle.dumps(loaded))
    assert copy.table.equals(loaded.table)
    assert copy.explain("MIT").links.equals(loaded.explain("MIT").links)


def test_a_mistyped_name_is_bad_usage(warehouse):
    result = cli("explain", "Princton", "-w", warehouse)
    assert (result.code, "'Princeton'" in result.err) == (2, True)


def test_whatif_saves_a_scenario_and_publishes_no_version(warehouse):
    change = ["whatif", "--yield", "Caltech=69.56%", "--drop", "UNC", "-w", warehouse]
    assert "Caltech *" in cli(*change).out
    assert sql(warehouse, "FROM scenarios") == []
    rows = cli(*change, "--save", "it's bold", "--format", "csv").rows
    assert list(rows[0]) == [column[0] for column in sql(warehouse, "DESCRIBE rankings")]
    saved = "SELECT scenario, rank, rank_before FROM scenarios WHERE name IN ('Caltech', 'UNC')"
    assert sql(warehouse, saved) == [("it's bold", 5, 6), ("it's bold", None, 12)]
    assert sql(warehouse, "SELECT version FROM versions") == [(1,)]


def test_value_and_compare_print_tables_and_rows(warehouse):
    assert "R² " in cli("value", "tuition", "-w", warehouse).out
    assert cli("value", "tuition", "--format", "csv", "-w", warehouse).rows[0]["name"] == "Harvard"
    assert "Biggest disagreements" in cli("compare", "-w", warehouse).out
    result = cli("compare", "--weights", "tuition=1", "--format", "json", "-w", warehouse)
    assert {"rank", "yield", "bradley_terry", "weighted"} <= set(json.loads(result.out)[0])
    assert "accuracy" in result.err


def test_the_papers_partnerships_are_in_the_views(warehouse):
    assert ("Caltech", "MIT") in sql(warehouse, "SELECT a, b FROM mutual_partners")
    assert ("Michigan", "UNC", "UVA") in sql(warehouse, "SELECT a, b, c FROM three_way_partners")


def test_journals_are_never_called_colleges(tmp_path):
    cells = [f"{a},{b},{3 + i * j + j}" for i, a in enumerate("XYZ") for j, b in enumerate("XYZ")]
    refresh(tmp_path / "w", write(tmp_path / "c.csv", "\n".join(["citing,cited,count", *cells])))
    for command in ("explain X --overtake Z", "whatif --yield X=50%", "compare"):
        result = cli(*command.split(), "-w", tmp_path / "w")
        assert (result.code, "Journal" in result.out) == (0, True)
        assert not any(w in (result.out + result.err).lower() for w in ("college", "admit"))


def test_names_are_shown_as_text(tmp_path):
    files = [
        write(tmp_path / f"{i}.csv", text.replace("Birch", '"[red]Birch, B"'))
        for i, text in enumerate((ADMISSIONS, COUNTS))
    ]
    refresh(tmp_path / "w", *files)
    assert cli("explain", "red birch b", "-w", tmp_path / "w").out.startswith("[red]Birch, B\n")


def test_explain_and_whatif_do_not_import_prefect(warehouse):
    code = (
        "import sys; from footvote_cli.main import run; w = ['-w', sys.argv[1]];"
        "codes = run(['explain', 'MIT', *w]), run(['whatif', '--drop', 'MIT', *w]);"
        "sys.exit(any(codes) or bool({'prefect', 'great_expectations'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", code, warehouse], check=True, capture_output=True)
