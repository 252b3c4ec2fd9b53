"""The commands on 3,000 simulated colleges, from the files to the page in a browser."""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.common import peak_gigabytes, timed, verdict
from tests.support import BROWSER_FLAGS, FOOTVOTE

VISITS = 5
# In the page, since a busy page keeps questions from outside waiting.
CLOCKS = """
const look = () => document.querySelector("#table td")
  ? setTimeout(() => { window.tableAt = performance.now(); }) : requestAnimationFrame(look);
requestAnimationFrame(look);
new MutationObserver(() => { window.chartsAt ??= performance.now(); })
  .observe(document, { subtree: true, attributeFilter: ["data-ready"] });
"""


def opening_times(browser, file):
    """Seconds until the table has been painted, and until every chart has been drawn."""
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.add_init_script(CLOCKS)
    page.goto(file.as_uri())
    page.wait_for_selector("body[data-ready]")
    table, charts = page.evaluate("[window.tableAt, window.chartsAt]")
    page.close()
    return table / 1e3, charts / 1e3


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--colleges", default="3000")
    parser.add_argument("--students", default="1000000")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        options = {"cwd": folder, "env": os.environ | {"PREFECT_HOME": f"{folder}/prefect"}}
        for command in (
            ["simulate", "market", "--colleges", given.colleges, "--students", given.students],
            ["refresh", "market", "--warehouse", "warehouse"],
            ["report", "--warehouse", "warehouse"],
        ):
            done, seconds = timed(
                subprocess.run, [FOOTVOTE, *command], capture_output=True, text=True, **options
            )
            assert done.returncode == 0, done.stderr
            peak = peak_gigabytes(resource.RUSAGE_CHILDREN)
            print(f"{command[0]}: {seconds:.0f} s; peak memory so far {peak:.1f} GB", flush=True)
        file = Path(folder, "report.html")
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=BROWSER_FLAGS
        )
        visits = [opening_times(browser, file) for _ in range(VISITS)]
        table, charts = map(statistics.median, zip(*visits, strict=True))
        print(f"the page has {file.stat().st_size / 1e6:.1f} MB")
    met = verdict("its table shows in", table, at_most=2, unit=" s")
    return met & verdict("with every chart", charts, at_most=2, unit=" s")


if __name__ == "__main__":
    sys.exit(not main())
