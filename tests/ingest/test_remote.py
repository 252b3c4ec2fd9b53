"""URLs, on a local HTTP server and a local S3 server."""

import base64
import logging
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from footvote import DataError, FootvoteError, UsageError
from footvote.core import limits
from footvote.core.errors import TransientError
from footvote.ingest import remote, s3
from footvote.ingest.files import find_files
from tests.support import COUNTS, cli, rank, refresh, scores, sql, survey, value, wins, write


class Handler(SimpleHTTPRequestHandler):
    """Serves a folder, after acting out each of `server.faults` once."""

    def do_GET(self):
        self.server.logins.append(self.headers["Authorization"])
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault is None:
            return super().do_GET()
        if isinstance(fault, int):
            return self.send_error(fault)
        self.send_response(200)
        if fault == "cut":
            self.send_header("Content-Length", str(len(COUNTS)))
        self.end_headers()
        # Cut at the end of a row, where the file itself cannot show it.
        whole_rows = COUNTS if fault == "no length" else COUNTS[: COUNTS.index("Birch,Cedar")]
        return self.wfile.write(whole_rows.encode())

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(remote, "RETRY_DELAYS", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def web(inbox):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=inbox)) as server:
        server.faults, server.logins = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def fetched(url, staging):
    (file,), _ = find_files([url], staging)
    return file.path.read_text()


def test_an_index_page_is_read_like_a_folder(web, inbox):
    write(inbox / "north side" / "counts.csv", survey(10))
    write(inbox / "_drafts" / "counts.csv", survey(900))
    assert scores(rank(f"{web.url}/")) == scores(rank(inbox))


@pytest.mark.parametrize("faults", [[503, 429], ["cut"], ["cut, no length"], ["no length"] * 2])
def test_a_passing_fault_is_retried(web, tmp_path, faults):
    web.faults = list(faults)
    assert fetched(f"{web.url}/counts.csv", tmp_path / "staging") == COUNTS


def test_a_download_that_stays_cut_leaves_nothing(web, tmp_path):
    web.faults = ["cut"] * 3
    with pytest.raises(TransientError, match="could not be fetched whole"):
        fetched(f"{web.url}/counts.csv", tmp_path / "staging")
    assert [path for path in (tmp_path / "staging").rglob("*") if path.is_file()] == []


def test_a_missing_file_is_not_retried(web, tmp_path):
    with pytest.raises(FootvoteError, match="answered 404"):
        fetched(f"{web.url}/absent.csv", tmp_path)
    assert len(web.logins) == 1


@pytest.mark.parametrize("faults", [[], ["no length"]])
def test_the_size_limit_holds_whether_or_not_the_length_is_told(web, tmp_path, monkeypatch, faults):
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    web.faults = list(faults)
    with pytest.raises(DataError, match="limit on file size"):
        fetched(f"{web.url}/counts.csv", tmp_path)


def test_a_login_comes_from_netrc(web, tmp_path, monkeypatch):
    netrc = write(tmp_path / "netrc", "machine 127.0.0.1 login user password hush")
    monkeypatch.setenv("NETRC", str(netrc))
    fetched(f"{web.url}/counts.csv", tmp_path)
    assert web.logins == [f"Basic {base64.b64encode(b'user:hush').decode()}"]


def test_credentials_in_a_url_reach_the_server_and_nothing_else(web, inbox, warehouse, caplog):
    caplog.set_level(logging.INFO, "httpx")
    url = web.url.replace("//", "//user:hush@") + "/{}?token=hush"
    refresh(warehouse, url.format("admissions.csv"), url.format("counts.csv"), report=True)
    assert web.logins[0] == f"Basic {base64.b64encode(b'user:hush').decode()}"
    assert (f"{web.url}/counts.csv",) in sql(warehouse, "select origin from snapshots")
    assert [p for p in warehouse.rglob("*") if p.is_file() and b"hush" in p.read_bytes()] == []
    failed = cli("rank", url.format("absent.csv"), "--debug")
    assert failed.code == 1
    assert "hush" not in failed.err + caplog.text


def test_unchanged_content_is_not_a_new_snapshot(web, inbox, warehouse):
    assert refresh(warehouse, f"{web.url}/").status == "published"
    assert refresh(warehouse).status == "unchanged"
    assert value(warehouse, "select count(*) from snapshots") == 2
    write(inbox / "counts.csv", survey(70))
    assert refresh(warehouse).status == "published"
    assert wins(warehouse) == 70


def test_s3_files_and_prefixes_are_read(bucket, inbox, warehouse):
    store = s3.filesystem(bucket)
    write(inbox / "north" / "counts.csv", survey(10))
    store.put(str(inbox), f"{bucket}/in", recursive=True)
    store.pipe(f"{bucket}/inactive/counts.csv", survey(900).encode())
    one = [inbox / "admissions.csv", inbox / "counts.csv"]
    assert scores(rank(one[0], f"{bucket}/in/counts.csv")) == scores(rank(*one))
    refresh(warehouse, f"{bucket}/in")
    assert wins(warehouse) == 70
    assert refresh(warehouse).status == "unchanged"
    with pytest.raises(FootvoteError, match="There is nothing at"):
        rank(f"{bucket}/absent")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "s3fs", None)
    with pytest.raises(UsageError, match=r"\[s3\]"):
        s3.filesystem("s3://bucket/key")
