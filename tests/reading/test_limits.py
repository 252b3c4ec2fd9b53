"""Past a limit the refusal names it."""

import gzip
import io
import os
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

from footvote.core import limits
from tests.reading.helpers import ADMISSIONS, parse, refusal, zipped

FRAME = pd.read_csv(io.StringIO(ADMISSIONS))


@pytest.mark.parametrize(
    ("limit", "content", "words"),
    [
        ("FILE_BYTES", ADMISSIONS, "file size"),
        ("UNPACKED_BYTES", gzip.compress(ADMISSIONS.encode()), "unpacked size"),
        ("UNPACKED_BYTES", zipped(a=ADMISSIONS), "unpacked size"),
        ("UNPACKED_BYTES", FRAME.to_parquet(), "unpacked size"),
        ("JSON_BYTES", FRAME.to_json(), "JSON size"),
        ("ROWS", ADMISSIONS, "rows"),
        ("COLUMNS", FRAME.to_parquet(), "columns"),
        ("CELLS", ADMISSIONS, "cells"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_lowered_limit_is_enforced(monkeypatch, limit, content, words):
    monkeypatch.setattr(limits, limit, 2)
    assert f"limit on {words}" in refusal(content)


@pytest.mark.parametrize("length", [limits.CELL_CHARACTERS + 1, 200_000, 5_000_000])
def test_a_long_cell(length):
    assert "line 5: a cell is past the limit" in refusal(ADMISSIONS + "x" * length + ",9,5\n")


def test_deep_json():
    assert "JSON nesting, which is 32" in refusal("[" * 100_000)
    assert not parse(FRAME.assign(note="[" * 99).to_json(orient="records")).problems


def test_archives_within_archives():
    content = ADMISSIONS.encode()
    for _ in range(5):
        content = gzip.compress(content)
    assert "archives within archives" in refusal(content)


def test_bad_rows_past_the_listed_ones_are_still_refused(monkeypatch):
    monkeypatch.setattr(limits, "PROBLEMS", 2)
    assert "5 bad rows" in refusal(ADMISSIONS + "Elm,1,2\n" * 5)


CAPPED = """
import resource, sys
from pathlib import Path
from footvote.core.errors import DataError
from footvote.core.read_options import ReadOptions
from footvote.ingest.reader import read
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        read(path, ReadOptions())
    except DataError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory that is enforced")
def test_the_real_limits_refuse_under_a_cap_on_memory(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0" * 2**24) * 129)
    with (tmp_path / "b.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "c.xlsx")
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, env=environment
    )
    found = [line.partition("limit on ")[2].split(",")[0] for line in done.stdout.splitlines()]
    assert found == ["unpacked size in bytes", "file size in bytes", "cells"], done.stderr
