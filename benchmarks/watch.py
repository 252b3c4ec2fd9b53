"""How soon `footvote watch` publishes, and whether it grows: `python -m benchmarks.watch`.

It watches the 40 real universities with the default draws. Each round lands a survey with one
matchup changed, and is timed until the command says that it has published, which is a little after
a client can read the version. FOOTVOTE_REAL_DATA names the folder of real files.
"""

import contextlib
import json
import os
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.common import verdict
from tests.support import FOOTVOTE

FIGURES = ("pct_a", "ci_low_a", "ci_high_a")


def published(process):
    for line in process.stderr:
        if "Published version" in line:
            return
        assert not line.startswith("Error"), line
    raise RuntimeError("watch has ended")


def records(home):
    """The rows that Prefect keeps of runs."""
    tables = ("flow_run", "task_run", "log", "artifact", "events", "event_resources")
    with contextlib.closing(sqlite3.connect(home / "prefect.db", timeout=30)) as db:
        return sum(db.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables)


def main(rounds=200):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        real = Path(os.environ["FOOTVOTE_REAL_DATA"], "data", "colleges")
        inbox = folder / "inbox"
        inbox.mkdir()
        for file in real.iterdir():
            shutil.copyfile(file, inbox / file.name)
        rows = json.loads((real / "parchment_top40.json").read_text())
        changes = [i for i, row in enumerate(rows) if row["pct_a"] not in (None, rows[0]["pct_a"])]
        process = psutil.Popen(
            [FOOTVOTE, "watch", inbox, "-w", folder / "warehouse"],
            env=os.environ | {"PREFECT_HOME": str(folder / "prefect")},
            stderr=subprocess.PIPE,
            text=True,
        )
        delays, sizes = [], []
        try:
            published(process)
            for i in changes[:rounds]:
                edited = [*rows[:i], rows[i] | {k: rows[0][k] for k in FIGURES}, *rows[i + 1 :]]
                (inbox / "parchment_top40.json").write_text(json.dumps(edited))
                landed = time.perf_counter()
                published(process)
                delays.append(time.perf_counter() - landed)
                # Files land on a folder at rest, and not while the last run is being recorded.
                time.sleep(1)
                memory = [p.memory_info().rss / 1e6 for p in (process, process.children()[0])]
                sizes.append([*memory, records(folder / "prefect")])
        finally:
            process.terminate()
            process.communicate()
    print(f"slowest of {len(delays)} refreshes: {max(delays):.1f} s")
    tenth = max(1, rounds // 10)
    tenths = (delays[start : start + tenth] for start in range(0, len(delays), tenth))
    print(
        "median delay in each tenth of the run:", *(f"{statistics.median(t):.2f}" for t in tenths)
    )
    met = verdict("median delay", statistics.median(delays), at_most=2, unit=" s")
    for i, label in enumerate(("watch's MB", "its Prefect server's MB", "Prefect's records")):
        # Records are kept for 50 runs, so growth is measured from the middle.
        middle, late = (
            statistics.median(s[i] for s in part)
            for part in (sizes[4 * tenth : 5 * tenth], sizes[-tenth:])
        )
        print(f"{label}: {middle:,.0f} in the fifth tenth of the run, {late:,.0f} in the last")
        met &= verdict(f"growth of {label}", 100 * (late / middle - 1), at_most=5, unit="%")
    return met


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
