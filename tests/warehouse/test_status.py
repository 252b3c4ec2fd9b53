import json
import os
from datetime import timedelta

import pytest

from footvote.core.errors import UsageError
from footvote.core.times import now
from footvote.warehouse.runs import record_run
from footvote.warehouse.status import duration
from footvote.warehouse.writer import opened, writing
from tests.support import cli
from tests.warehouse.helpers import state


def problems(root, *flags):
    result = cli("status", "--format", "json", "-w", root, *flags)
    found = json.loads(result.out)
    assert (result.code, found["ok"]) == ((1, False) if found["problems"] else (0, True))
    return [problem["code"] for problem in found["problems"]]


def test_status_follows_the_last_run(students, monkeypatch):
    record_run(students, "unchanged")
    before = state(students)
    assert problems(students, "--max-age", "1h") == []
    assert cli("status", "-w", students).out.startswith("OK.\nVersion 2 is current: 3 ranked")
    assert state(students) == before

    later = now() + timedelta(days=3)
    for module in ("status", "runs"):
        monkeypatch.setattr(f"footvote.warehouse.{module}.now", lambda: later)
    assert (problems(students), problems(students, "--max-age", "2d")) == ([], ["stale"])
    record_run(students, "failed", "x.csv has 1 bad row.\n  x.csv, line 2, student = 'secret'")
    assert problems(students, "--max-age", "2d") == ["failed", "stale"]
    assert cli("status", "-w", students).out.endswith("failed: x.csv has 1 bad row.\n")
    later += timedelta(seconds=1)
    record_run(students, "unchanged", skipped=["x.csv"])
    assert problems(students, "--max-age", "2d") == ["rejected"]


def test_status_finds_a_withdrawn_or_damaged_version_and_no_warehouse(students, tmp_path):
    record_run(students, "published")
    cli("retract", 3, "-w", students)
    assert problems(students) == ["withdrawn"]
    cli("rollback", 1, "-w", students)
    assert "current, by a rollback" in cli("status", "-w", students).out
    (students / "history" / "notes" / "000001.parquet").write_bytes(b"torn")
    assert problems(students) == ["damaged"]
    assert problems(tmp_path / "nowhere") == ["unreadable"]


def test_a_writer_gives_up_in_time_and_says_who_has_the_lock(students):
    config = students / "footvote.toml"
    config.write_text("lock_timeout = 0.05\n" + config.read_text())
    record_run(students, "published")
    with writing(students, purpose="a refresh"):
        result = cli("rollback", 1, "-w", students)
        assert "Running now: a refresh" in cli("status", "-w", students).out
        assert problems(students) == []
    assert result.code == 1
    assert f"still held by a refresh (process {os.getpid()} on" in result.err
    assert opened(students).ledger.current == 2


def test_durations():
    given = ["90s", "90m", "36H", "1d12h", "1.5 days", "2 weeks", "5min"]
    seconds = [90, 5400, 129_600, 129_600, 129_600, 1_209_600, 300]
    assert [duration(text).total_seconds() for text in given] == seconds
    for text in ("", "36", "-1d", "1 month", "1d and a bit"):
        with pytest.raises(UsageError, match="such as 90m"):
            duration(text)
