import subprocess
import sys

from footvote.tasks.events import resource_id
from tests.support import ROOT, cli

WITHOUT_PREFECT = """
import sys
from footvote_cli.main import run
assert run(["rollback", "1", "-w", sys.argv[1]]) == 0
assert "prefect" not in sys.modules
"""


def test_each_change_emits_one_event(students, monkeypatch):
    sent = []
    monkeypatch.setattr(
        "footvote.tasks.events.emit_if_configured",
        lambda event, root, payload: sent.append((event.removeprefix("footvote."), payload)),
    )
    for command in ("rollback 1", "rollback 1", "retract 3", "retract 3 --undo", "purge 3"):
        assert cli(*command.split(), "-w", students).code == 0
    file = sent[1][1]["file"]
    assert sent == [
        ("version.rolled-back", {"version": 1, "previous": 2}),
        ("snapshot.retracted", {"snapshot": 3, "file": file, "versions": [2]}),
        ("snapshot.restored", {"snapshot": 3, "file": file}),
        ("snapshot.purged", {"snapshots": [3], "versions": [2]}),
    ]


def test_a_warehouse_of_format_1_keeps_the_id_that_automations_match(format_1, students):
    before = resource_id(format_1)
    assert cli("rollback", 1, "-w", format_1).code == 0
    assert before == resource_id(format_1) == "footvote.warehouse.warehouse"
    assert resource_id(students).startswith(f"footvote.warehouse.{students.name}.")


def test_with_no_server_configured_prefect_is_not_imported(students, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    subprocess.run([sys.executable, "-c", WITHOUT_PREFECT, students], cwd=tmp_path, check=True)
