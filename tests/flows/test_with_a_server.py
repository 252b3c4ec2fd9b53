import errno
import json
import re
import signal
import threading
from contextlib import contextmanager
from datetime import date
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from logging import INFO, WARNING
from pathlib import Path

import httpx
import pytest

import footvote
from footvote.ingest import load
from footvote.refresh import review
from footvote.scoring.audit import AuditError
from rank_math.audit import Finding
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


def test_a_new_project_deploys_and_runs_by_hand_and_on_the_event(server, inbox, tmp_path, start):
    assert cli("init", tmp_path).code == 0
    warehouse, environment = tmp_path / "warehouse", server.environment

    def prefect(*command):
        process = start("prefect", "--no-prompt", *command, env=environment, cwd=tmp_path)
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
    published = eventually(lambda: server.events("footvote.version.published", warehouse))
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
    red = {
        name: task["run_count"] for name, task in tasks.items() if task["state_type"] == "FAILED"
    }
    assert red == {"validate": 1}
    (failed,) = eventually(lambda: server.events("footvote.refresh.failed", warehouse))
    assert "bad.csv, line 5" in failed["payload"]["message"]
    (event,) = eventually(lambda: server.events("footvote.snapshot.rejected", warehouse))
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


@contextmanager
def serving(handler):
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as web:
        threading.Thread(target=web.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{web.server_port}"
        finally:
            web.shutdown()


def once(monkeypatch, owner, name, mishap):
    """Let something go wrong just before the first call of a function."""
    real, pending = getattr(owner, name), [mishap]

    def wrapped(*arguments, **named):
        while pending:
            pending.pop()()
        return real(*arguments, **named)

    monkeypatch.setattr(owner, name, wrapped)


def disk_error():
    raise OSError(errno.EIO, "Input/output error")


def test_retries_lose_no_file(flows, server, inbox, warehouse, tmp_path, monkeypatch):
    from footvote.validation import suite

    def move_away_and_fail():
        (inbox / "counts.csv").rename(tmp_path / "away.csv")
        disk_error()

    once(monkeypatch, load, "read", lambda: once(monkeypatch, Path, "open", disk_error))
    once(monkeypatch, suite, "validate", move_away_and_fail)
    assert flows.refresh([inbox], warehouse).version == 1
    assert sql(warehouse, "select status, row_count from snapshots") == [
        ("active", 3),
        ("active", 6),
    ]
    run = server.last_run()["id"]
    eventually(lambda: "announce" in dict(server.tasks(run)))
    retried = {name for name, task in server.tasks(run) if task["run_count"] == 2}
    assert retried == {"ingest", "validate"}


def test_an_operator_sees_the_notes_the_path_of_the_data_and_no_password(
    flows, server, inbox, warehouse, monkeypatch, caplog
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(partial(SimpleHTTPRequestHandler, directory=inbox)) as address:
        url = f"http://user:hush@{address}/counts.csv?token=hush"
        flows.refresh([inbox / "admissions.csv", url], warehouse)
        run = server.last_run()
        with pytest.raises(footvote.FootvoteError):
            flows.refresh([url.replace("counts", "absent")], warehouse)
    with pytest.raises(Exception, match="invalid parameters"):
        flows.refresh([url], warehouse, settings={"nope": 1})
    assert f"{address}/counts.csv" in caplog.text
    assert "hush" not in caplog.text
    assert run["parameters"]["paths"][1] == f"http://{address}/counts.csv"

    def logs():
        found = server.post("/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
        return [(log["level"], log["message"]) for log in found]

    eventually(lambda: any(level == WARNING and "draws=200" in text for level, text in logs()))
    assert any(level == INFO and text.startswith("Ingested") for level, text in logs())

    failed = partial(server.events, "footvote.refresh.failed", warehouse)
    eventually(lambda: len(failed()) == 2)
    eventually(lambda: "announce" in dict(server.tasks(run["id"])))
    names = {task["id"]: name for name, task in server.tasks(run["id"])}
    edges = {
        (names[given["id"]], name)
        for name, task in server.tasks(run["id"])
        for inputs in task["task_inputs"].values()
        for given in inputs
    }
    path = ["ingest", "validate", "invert-wilson", "merge", "check-changes", "estimate-p", "solve"]
    path += ["plan-draws", "monte-carlo", "summarize", "add-dimensions", "audit", "publish"]
    assert set(pairwise(path)) <= edges

    made = server.events("prefect.asset.materialization.succeeded")
    upstream = {
        event["resource"]["prefect.resource.id"].split("/", 3)[3]: sorted(
            r["prefect.resource.id"]
            for r in event["related"]
            if r["prefect.resource.role"] == "asset"
        )
        for event in made
        if run["id"] in str(event["related"])
    }
    assert upstream["snapshots/2"] == [f"http://{address}/counts.csv"]
    assert [key[-11:] for key in upstream["tables/rankings"]] == ["snapshots/1", "snapshots/2"]
    records = [
        server.post("/logs/filter", sort="TIMESTAMP_DESC"),
        server.last_run(),
        failed(),
        made,
    ]
    assert "hush" not in json.dumps(records)


def test_a_failed_audit_is_stored_and_raises_the_alert_of_the_manual(
    flows, server, inbox, tmp_path, monkeypatch
):
    alerts = []

    class Channel(SimpleHTTPRequestHandler):
        def do_POST(self):
            alerts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"])))["text"])
            self.send_response(200)
            self.end_headers()

    manual = (ROOT / "docs" / "operating.md").read_text("utf-8")
    (example,) = re.findall(r"^```python\n(.*?)^```", manual, re.M | re.S)
    first, second = tmp_path / "a" / "warehouse", tmp_path / "b" / "warehouse"
    monkeypatch.setattr(review, "audit_result", lambda _: [Finding("sums", False, 2, "sums to 1")])
    with serving(Channel) as address:
        monkeypatch.setenv("ALERT_URL", f"http://{address}/")
        exec(example, {})
        try:
            # The server learns of a new automation a moment later.
            eventually(lambda: cli("refresh", "no-such-file.csv", "-w", second).code and alerts)
            with pytest.raises(AuditError):
                flows.refresh([inbox], first)
            eventually(lambda: any(f"{first}: The result failed its audit" in a for a in alerts))
        finally:
            for automation in server.post("/automations/filter"):
                if automation["name"].startswith("A refresh"):
                    httpx.delete(f"{server.url}/automations/{automation['id']}", trust_env=False)
    assert sql(first, "select suite from checks where not passed") == [("audit",)]
    events = [
        eventually(partial(server.events, "footvote.refresh.failed", w)) for w in (first, second)
    ]
    assert len({found[0]["resource"]["prefect.resource.id"] for found in events}) == 2


def test_a_rollback_a_retraction_and_a_purge_reach_the_server(flows, server, inbox, warehouse):
    for ash in (60, 70):
        write(inbox / "counts.csv", survey(ash))
        refresh(warehouse, inbox, settings={"intervals": "none"})
    for command in ("rollback 1", "retract 3", "retract 3 --undo", "purge 3"):
        assert cli(*command.split(), "-w", warehouse).code == 0
    for name in ("version.rolled-back", "snapshot.retracted", "snapshot.restored"):
        assert len(eventually(partial(server.events, f"footvote.{name}", warehouse))) == 1
    (purged,) = eventually(partial(server.events, "footvote.snapshot.purged", warehouse))
    assert purged["payload"] == {"snapshots": [3], "versions": [2], "warehouse": str(warehouse)}


def test_a_backfill_goes_on_past_a_day_that_lacks_a_listed_name(flows, inbox, warehouse):
    (inbox / "counts.csv").rename(inbox / "counts_2026-01-01.csv")
    write(inbox / "elm_2026-03-01.csv", "college,admitted,enrolled\nElm,1000,300\n")
    write(inbox / "more_2026-03-01.csv", survey(60) + "Ash,Elm,70,30\n")
    refresh(warehouse, inbox, settings={"only": ["Ash", "Birch", "Elm"], "intervals": "none"})
    built = flows.backfill([date(2026, 2, 1), date(2026, 4, 1)], warehouse)
    assert [len(footvote.load(warehouse, version).table) for version in built.values()] == [2, 3]


def test_watch_forgets_only_its_own_old_runs(flows, server, warehouse, monkeypatch):
    import prefect
    from prefect.artifacts import create_link_artifact

    from footvote.flows import records

    @prefect.flow(name="refresh")
    def run():
        create_link_artifact("https://example.org", key="left-by-a-run")
        return prefect.runtime.flow_run.id

    monkeypatch.setattr(records, "KEPT_RUNS", 1)
    by_hand = run()
    with records.tagged_as_watch(warehouse.with_name("another")):
        of_another = run()
    with records.tagged_as_watch(warehouse):
        old, new = run(), run()
    records.forget_old_runs(warehouse, own_server=False)
    ids = {"any_": [by_hand, of_another, old, new]}
    runs = server.post("/flow_runs/filter", flow_runs={"id": ids})
    artifacts = server.post("/artifacts/filter", artifacts={"flow_run_id": ids})
    assert (
        {r["id"] for r in runs}
        == {a["flow_run_id"] for a in artifacts}
        == {by_hand, of_another, new}
    )
