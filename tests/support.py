"""What many tests need: small files, the command in this process, and a refresh without Prefect."""

import contextlib
import csv
import io
import os
import shutil
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest

import footvote
from footvote_cli.main import run
from tests.refreshing import backfill, refresh  # noqa: F401

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
FOOTVOTE = str(Path(sys.executable).with_name("footvote"))
UV = os.environ.get("UV") or shutil.which("uv")
BROWSER_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
needs_uv = pytest.mark.skipif(not UV, reason="needs uv, as in the README's test command")

ADMISSIONS = "college,admitted,enrolled\nAsh,1000,600\nBirch,1000,400\nCedar,2000,500\n"
COUNTS = (
    "college_a,college_b,chose_a,chose_b\nAsh,Birch,60,40\nAsh,Cedar,80,20\nBirch,Cedar,70,30\n"
)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def survey(ash=60):
    """COUNTS, with another number of students choosing Ash over Birch."""
    return COUNTS.replace("60,40", f"{ash},40")


def rank(*sources, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", footvote.DataWarning)
        return footvote.rank(*sources, **{"intervals": "none"} | settings)


def scores(ranking):
    return dict(zip(ranking.table["name"], ranking.table["score"], strict=True))


def said(thing):
    return "\n".join(map(str, thing.notes))


def sql(warehouse, query):
    """What a plain DuckDB client sees."""
    with duckdb.connect(str(warehouse / "footvote.duckdb"), read_only=True) as db:
        return db.execute(query).fetchall()


def value(warehouse, query):
    return sql(warehouse, query)[0][0]


def wins(warehouse, source="Birch", target="Ash"):
    where = f"source = '{source}' and target = '{target}'"
    return value(warehouse, f"select count from transitions where {where}")


@dataclass
class Result:
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


def cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = run([str(argument) for argument in arguments])
    return Result(code, out.getvalue(), err.getvalue())


def eventually(condition, seconds=180):
    """Wait for another process. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return result
