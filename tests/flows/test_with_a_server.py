import json
import signal

import pytest

import footvote
from tests.support import (
    ADMISSIONS,
    ROOT,
    cli,
    eventually,
    rank,
    refresh,
    sql,
    survey,
    value,
    write,
)


def test_the_deployments_run_by_hand_and_on_the_event(server, inbox, warehouse, start):
    environment = server.environment | {
        "FOOTVOTE_WAREHOUSE": str(warehouse),
        "FOOTVOTE_INBOX": str(inbox),
    }

    def prefect(*command):
        process = start("prefect", "--no-prompt", *command, env=environment, cwd=ROOT)
        assert process.wait() == 0, process.log.read_text()

    def finished(count):
        ended = {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}
        runs = server.post(
            "/flow_runs/filter", flow_runs={"state": ended, "deployment_id": {"is_null_": False}}
        )
        assert {run["state_type"] for run in runs} <= {"COMPLETED"}, worker.log.read_text()
        return len(runs) >= count

    def trigger(name, **parameters):
        server.post(
            f"/deployments/{deployments[name]['id']}/create_flow_run", parameters=parameters
        )

    prefect("work-pool", "create", "footvote", "--type", "process")
    prefect("deploy", "--all")
    deployments = {d["name"]: d for d in server.post("/deployments/filter")}
    assert {d["global_concurrency_limit"]["limit"] for d in deployments.values()} == {1}
    assert deployments["nightly"]["schedules"][0]["schedule"]["cron"] == "0 3 * * *"
    for deployment in deployments.values():
        assert all(
            p["description"] for p in deployment["parameter_openapi_schema"]["properties"].values()
        )
    # So that a test at three in the morning gets no extra run.
    server.post(f"/deployments/{deployments['nightly']['id']}/pause_deployment", empty=True)
    worker = start("prefect", "worker", "start", "--pool", "footvote", env=environment)

    trigger("nightly", settings={"draws": 1000}, as_of="2026-01-01")
    eventually(lambda: finished(1))
    assert value(warehouse, "select max(version) from rankings") == 1

    write(inbox / "new.csv", survey(70))
    prefect("event", "emit", "footvote.snapshot.landed", "--resource-id", "inbox")
    eventually(lambda: finished(2))
    assert value(warehouse, "select max(version) from rankings") == 2

    trigger("backfill", dates=["2026-02-01"])
    trigger("whatif", changes={"drop": ["Cedar"]}, save_as="no cedar")
    eventually(lambda: finished(4))
    assert sql(warehouse, "select is_current, is_backfill from versions where version = 3") == [
        (False, True)
    ]
    assert sql(warehouse, "select name from scenarios where rank is null") == [("Cedar",)]

    run = value(warehouse, "select flow_run_id from versions where is_current")
    artifacts = server.post("/artifacts/filter", flow_runs={"id": {"any_": [run]}})
    tables = {artifact["key"]: json.loads(artifact["data"]) for artifact in artifacts}
    assert tables["footvote-ranking"][0]["name"] == "Ash"
    assert len(tables["footvote-movers"]) == 3
    assert {row["suite"] for row in tables["footvote-validation"]} == {"counts", "changes", "audit"}
    published = eventually(lambda: server.events("footvote.version.published"))
    assert 1 in {event["payload"]["version"] for event in published}


def test_a_passing_fault_is_retried_and_bad_data_is_not(server, inbox, warehouse, start):
    def runs():
        return {
            r["id"]
            for r in server.post(
                "/flow_runs/filter", flow_runs={"deployment_id": {"is_null_": True}}
            )
        }

    before = runs()
    with (inbox / "bad.csv").open("w") as file:
        process = start("footvote", "refresh", inbox, "-w", warehouse, env=server.environment)
        (run,) = eventually(lambda: runs() - before)
        eventually(lambda: any(t["state_name"] == "AwaitingRetry" for _, t in server.tasks(run)))
        file.write(ADMISSIONS + "Oak,5,9\n")
    assert process.wait() == 1
    assert "bad.csv, line 5" in process.log.read_text()
    assert "Traceback" not in process.log.read_text()

    eventually(lambda: "announce-rejection" in dict(server.tasks(run)))
    tasks = dict(server.tasks(run))
    assert tasks["ingest"]["run_count"] > 1
    assert (tasks["check-changes"]["state_type"], tasks["check-changes"]["run_count"]) == (
        "FAILED",
        1,
    )
    (event,) = eventually(lambda: server.events("footvote.snapshot.rejected"))
    assert event["payload"]["files"][0].endswith("bad.csv")


def test_watch_stops_on_ctrl_c(server, inbox, warehouse, start):
    refresh(warehouse, inbox)
    watch = start("footvote", "watch", inbox, "-w", warehouse, env=server.environment)
    eventually(lambda: "Nothing new" in watch.log.read_text())
    watch.send_signal(signal.SIGINT)
    assert watch.wait() == 0
    assert watch.log.read_text().endswith("Stopped.\n")


def test_a_cluster_that_loses_a_worker_gives_the_local_table(
    server, warehouse, tmp_path, start, free_port
):
    distributed = pytest.importorskip("distributed")
    market, address = tmp_path / "market", f"tcp://127.0.0.1:{free_port}"
    assert cli("simulate", market, "--colleges", 100, "--students", 30_000).code == 0
    local = ["--host", "127.0.0.1", "--no-dashboard"]
    start("dask", "scheduler", *local, "--port", free_port, "--dashboard-address", "127.0.0.1:0")
    workers = {}
    for name in ("one", "two"):
        (tmp_path / name).mkdir()
        flags = [
            "--no-nanny",
            "--nthreads",
            1,
            "--name",
            name,
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers[name] = start("dask", "worker", address, *local, *flags, cwd=tmp_path / name)

    with distributed.Client(address, timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
        names = {a: w["name"] for a, w in client.scheduler_info()["workers"].items()}
        run = start(
            "footvote",
            "refresh",
            market,
            "-w",
            warehouse,
            "--dask",
            address,
            env=server.environment,
        )
        busy = eventually(
            lambda: [a for a, keys in client.processing().items() if keys] or run.poll() is not None
        )
        assert run.poll() is None, run.log.read_text()
        workers[names[busy[0]]].kill()
        assert run.wait() == 0, run.log.read_text()
    expected = rank(market, intervals="bootstrap").table.drop(columns="version")
    assert footvote.load(warehouse).table.drop(columns="version").equals(expected)
