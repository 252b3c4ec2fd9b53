import contextlib
import os
import signal
import sqlite3

import psutil

from tests.support import ADMISSIONS, eventually, survey, value, write

STEPS = {"ingest", "validate", "invert-wilson", "merge", "check-changes", "estimate-p", "solve"}
STEPS |= {
    "plan-draws",
    "monte-carlo",
    "summarize",
    "add-dimensions",
    "audit",
    "publish",
    "announce",
}


def servers_of(process):
    return eventually(
        lambda: [c for c in process.children() if "temporary_server" in str(c.cmdline())]
    )


def gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_two_first_refreshes_at_once_end_well_quietly_and_fully_recorded(
    inbox, warehouse, tmp_path, start
):
    environment = os.environ | {"PREFECT_HOME": str(tmp_path / "home")}
    runs = [
        start("footvote", "refresh", inbox, "-w", warehouse, "--seed", seed, env=environment)
        for seed in (1, 2)
    ]
    servers = [server for run in runs for server in servers_of(run)]
    for run in runs:
        assert run.wait() == 0, run.log.read_text()
        assert not any(noise in run.log.read_text() for noise in ("Traceback", "INFO", "prefect."))
    assert all(map(gone, servers))
    assert value(warehouse, "select count(distinct flow_run_id) from versions") == 2

    with contextlib.closing(sqlite3.connect(tmp_path / "home" / "prefect.db")) as records:
        tasks = records.execute("select flow_run_id, name, state_type from task_run").fetchall()
    assert {state for _, _, state in tasks} == {"COMPLETED"}
    by_run = {run: {n.rsplit("-", 1)[0] for r, n, _ in tasks if r == run} for run, _, _ in tasks}
    assert list(by_run.values()) == [STEPS, STEPS]


def test_killing_a_refresh_leaves_no_server_behind(inbox, warehouse, start):
    run = start("footvote", "refresh", inbox, "-w", warehouse)
    (server,) = servers_of(run)
    run.kill()
    assert eventually(lambda: gone(server))


def test_a_configured_server_that_is_down_is_named(inbox, warehouse, start, free_port):
    environment = os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{free_port}/api"}
    run = start("footvote", "refresh", inbox, "-w", warehouse, env=environment)
    assert run.wait() == 1
    assert "unset PREFECT_API_URL" in run.log.read_text()


def test_watch_waits_for_copies_outlives_bad_files_and_stops_cleanly(inbox, warehouse, start):
    watch = start("footvote", "watch", inbox, "-w", warehouse, "--draws", 1000)

    def says(text):
        return eventually(lambda: text in watch.log.read_text() or watch.poll() is not None)

    says("Published version 1")
    (server,) = servers_of(watch)
    for temporary in ("~$counts.xlsx", ".counts.csv.swp", "counts.csv~", "counts.csv.crdownload"):
        write(inbox / temporary, "rubbish")
    with (inbox / "slow.csv").open("w") as file:
        # The first part alone would be a valid file.
        first, _, rest = survey(70).partition("Birch,Cedar")
        print(first, end="", file=file, flush=True)
        says("still being written")
        file.write("Birch,Cedar" + rest)
    says("Published version 2")
    assert value(warehouse, "select row_count from snapshots where snapshot = 3") == 6

    write(inbox / "bad.csv", ADMISSIONS + "Oak,5,9\n")
    says("Nothing was published")
    write(inbox / "later.csv", survey(75))
    says("Published version 3")
    watch.send_signal(signal.SIGTERM)
    assert watch.wait() == 0
    assert gone(server)
    assert "Traceback" not in watch.log.read_text()
    assert value(warehouse, "select count(*) from snapshots") == 5
