import dataclasses
import json
import os
import pty
import subprocess
import sys

import pytest
import typer.main

from footvote.core.read_options import ReadOptions
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.ingest import samples
from footvote_cli.main import app
from tests.support import ADMISSIONS, COUNTS, FOOTVOTE, cli, rank, refresh, write


def test_csv_and_json_carry_the_columns_of_rankings_at_full_precision():
    expected = rank(*samples.FILES, intervals="bootstrap", draws=200).table
    as_csv = cli("rank", *samples.FILES, "--draws", 200, "--format", "csv").rows
    as_json = json.loads(cli("rank", *samples.FILES, "--draws", 200, "--format", "json").out)
    for rows in (as_csv, as_json):
        assert list(rows[0]) == tables()["rankings"].names
        assert [float(row["score_low"]) for row in rows] == list(expected["score_low"])
    assert as_json[0]["version"] is None


def test_the_table_goes_to_stdout_and_the_notes_to_stderr(inbox):
    write(inbox / "counts.csv", COUNTS + "Oak,Ash,1,2\n")
    result = cli("rank", inbox, "--draws", 1000)
    assert result.out.splitlines()[2].split()[:2] == ["1", "Ash"]
    assert len(result.out.splitlines()) == 5
    assert "Oak (no_admissions)" in result.err


def test_bad_data_exits_1_with_file_line_value_and_rule(inbox):
    write(inbox / "admissions.csv", ADMISSIONS + "Oak,5,9\nElm,many,3\n")
    result = cli("rank", inbox)
    assert (result.code, result.out) == (1, "")
    assert "admissions.csv, line 5, enrolled = '9'" in result.err
    assert "admissions.csv, line 6, admitted = 'many'" in result.err
    assert "Traceback" not in result.err
    assert "Traceback" in cli("rank", inbox, "--debug").err


@pytest.mark.parametrize(
    "flags",
    [["--scaling", "big"], ["--draws", "0"], ["--column", "college"], ["--top", "x"], ["--nope"]],
)
def test_bad_usage_exits_2(inbox, flags):
    assert cli("rank", inbox, *flags).code == 2


def test_missing_things_are_named(tmp_path):
    assert "no file or folder" in cli("rank", tmp_path / "absent.csv").err
    assert "no warehouse" in cli("versions", "-w", tmp_path / "absent").err
    assert cli("refresh", tmp_path, "-w", tmp_path / "absent").code == 2
    assert not (tmp_path / "absent").exists()


def test_sql_is_read_only_and_its_errors_are_plain(inbox, warehouse, monkeypatch):
    refresh(warehouse, inbox)
    monkeypatch.setenv("FOOTVOTE_WAREHOUSE", str(warehouse))
    query = "select 1.5 a, sum(rank) a, max(now()) is null b, null c from rankings"
    assert json.loads(cli("sql", query, "--format", "json").out) == [
        {"a": 1.5, "a_2": 6, "b": False, "c": None}
    ]
    for wrong, cause in (("delete from rankings", "read-only"), ("from nowhere", "nowhere")):
        result = cli("sql", wrong)
        assert (result.code, cause in result.err) == (1, True)


def test_text_cannot_drive_the_terminal(inbox, warehouse):
    refresh(warehouse, inbox)
    out = cli("sql", "select chr(27) || '[2J[red]:smile:' as x", "-w", warehouse).out
    assert r"\x1b[2J[red]:smile:" in out


def test_flags_and_flow_parameters_cover_every_setting():
    from footvote.flows.parameters import ReadingChanges, SettingsChanges

    flags = {p.name for p in typer.main.get_command(app).commands["rank"].params}
    for options, typed in ((Settings, SettingsChanges), (ReadOptions, ReadingChanges)):
        assert {f.name for f in dataclasses.fields(options)} == set(typed.__annotations__) <= flags


def loaded_by(code, folder):
    check = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", check], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_only_a_flow_pays_for_prefect_and_great_expectations(inbox, tmp_path):
    refresh(tmp_path / "warehouse", inbox)
    run = "from footvote_cli.main import run\n"
    assert "pandas" not in loaded_by(run + "assert run(['--help']) == 0", tmp_path)
    commands = [["rank", "inbox", "--draws", "100"], ["refresh"], ["sql", "from rankings"]]
    code = run + "\n".join(f"assert run({command}) == 0" for command in commands)
    assert not {"prefect", "great_expectations"} & loaded_by(code, tmp_path)


def test_the_library_works_beside_a_users_own_flows_and_tasks(inbox, tmp_path):
    write(tmp_path / "tasks.py", "raise SystemExit('not ours')")
    write(tmp_path / "flows" / "__init__.py", "raise SystemExit('not ours')")
    code = "import footvote\nassert len(footvote.rank('inbox', intervals='none').table) == 3"
    assert "footvote.api" in loaded_by(code, tmp_path)


def test_a_terminal_shows_progress(inbox):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([FOOTVOTE, "rank", inbox], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        seen = b""
        while b"Ranges are" not in seen:
            seen += os.read(ours, 65536)
    os.close(ours)
    assert b"Drawing" in seen
