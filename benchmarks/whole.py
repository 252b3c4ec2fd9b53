"""A whole refresh of 3,000 simulated colleges, against the first release in the same run.

    python -m benchmarks.whole

Each side first runs the demo, untimed, to compile its kernels and make the database of Prefect.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from benchmarks.common import verdict

ROOT = Path(__file__).parent.parent
RELEASED = "dd91df5"
COMMAND = "from footvote_cli.main import main; main()"


def footvote(code, folder, *arguments):
    """Run the command from the checkout `code`. Gives seconds, CPU seconds and peak gigabytes."""
    folder.mkdir(exist_ok=True)
    environment = os.environ | {"PYTHONPATH": str(code), "PREFECT_HOME": str(folder / "prefect")}
    environment.pop("PREFECT_API_URL", None)
    with tempfile.TemporaryFile() as log:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", COMMAND, *map(str, arguments)],
            cwd=folder,
            env=environment,
            stdout=log,
            stderr=log,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        log.seek(0)
        assert status == 0, log.read().decode()
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return seconds, usage.ru_utime + usage.ru_stime, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--colleges", default="3000")
    parser.add_argument("--students", default="1000000")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = subprocess.check_output(["git", "archive", RELEASED], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder / "code", filter="data")
        size = ["--colleges", given.colleges, "--students", given.students]
        footvote(ROOT, folder, "simulate", "market", "--plain", *size)
        found = {}
        for side, code in (("released", folder / "code"), ("current", ROOT)):
            footvote(code, folder / side, "demo", "-w", "demo")
            found[side] = footvote(code, folder / side, "refresh", folder / "market", "-w", "whole")
            print("{}: {:.0f} s, {:.0f} s of CPU, {:.2f} GB".format(side, *found[side]), flush=True)
    share = 100 * found["current"][0] / found["released"][0]
    met = verdict("time against the release", share, at_most=60, unit="%")
    return met & verdict("peak memory", found["current"][2], at_most=2, unit=" GB")


if __name__ == "__main__":
    sys.exit(not main())
