"""The report's weight, and how soon it shows and answers in Chromium, on simulated colleges."""

import argparse
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.common import timed, verdict
from footvote.ingest.samples.simulate import simulate
from footvote.report.render import write_report
from footvote.warehouse.reader import Warehouse
from tests.support import BROWSER_FLAGS, refresh

VISITS = 5
# The browser calls a task long, and reports it, from this many milliseconds.
LONG_TASK = 50
# In the page, since a busy page keeps questions from outside waiting.
CLOCKS = """
window.longTasks = [];
new PerformanceObserver((list) => longTasks.push(...list.getEntries().map((e) => e.duration)))
  .observe({ type: "longtask" });
new MutationObserver(() => {
  requestAnimationFrame(() => setTimeout(() => { window.shownAt ??= performance.now(); }));
}).observe(document, { subtree: true, attributeFilter: ["data-ready"] });
"""


def build(folder, colleges, students):
    """Two versions, so that the page has its history too. The page does not grow with the draws."""
    warehouse = folder / f"warehouse-{colleges}"
    if not warehouse.exists():
        market = folder / f"market-{colleges}"
        simulate(market, colleges, students, plain=True)
        refresh(warehouse, market, settings={"draws": 200})
        refresh(warehouse, settings={"seed": 1})
    file, seconds = timed(write_report, Warehouse.open(warehouse))
    print(f"{colleges:,} colleges: {file.stat().st_size / 1e3:,.0f} kB, written in {seconds:.1f} s")
    return file


def visit(browser, file):
    """Seconds until every chart has been painted, and the longest task in opening and in use."""
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.add_init_script(CLOCKS)
    page.goto(file.as_uri())
    page.wait_for_timeout(1500)
    while (shown := page.evaluate("window.shownAt")) is None:
        page.wait_for_timeout(100)
    opening = page.evaluate("Math.max(0, ...longTasks.splice(0))")
    use(page)
    using = page.evaluate("Math.max(0, ...longTasks)")
    page.close()
    return shown / 1e3, opening, using


def use(page):
    """By mouse and keys at known places: Playwright's own searches would count as the page's."""

    def click(selector, along=0.5):
        x, y = page.evaluate(
            """([selector, along]) => {
              const node = document.querySelector(selector);
              node.scrollIntoView({ block: "center" });
              const box = node.getBoundingClientRect();
              return [box.left + along * box.width, box.top + box.height / 2];
            }""",
            [selector, along],
        )
        page.mouse.click(x, y)
        page.wait_for_timeout(200)

    click("#list .pager button:last-child")
    click("#list tbody tr:nth-child(9) button")
    click("#slider", 0.9)
    click("#list th.name button")
    click("#list-search")
    page.keyboard.type("college 12", delay=100)
    click("#value")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--colleges", type=int, default=3000)
    parser.add_argument("--students", type=int, default=1_000_000)
    parser.add_argument("--keep", type=Path, help="keep the warehouses here, and use them again")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder = (given.keep or Path(temporary)).resolve()
        small, large = build(folder, 40, 20_000), build(folder, given.colleges, given.students)
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=BROWSER_FLAGS
        )
        visits = [visit(browser, large) for _ in range(VISITS)]
        shown, opening, using = map(statistics.median, zip(*visits, strict=True))
        weight = small.stat().st_size / 1e3
    print(f"medians of {VISITS} visits; 0 ms means that no task took {LONG_TASK} ms")
    met = verdict("the page of 40 colleges", weight, at_most=500, unit=" kB")
    met &= verdict("every chart of the long list shows in", shown, at_most=1, unit=" s")
    met &= verdict("the longest task in opening it", opening, at_most=LONG_TASK, unit=" ms")
    return met & verdict("the longest task in using it", using, at_most=LONG_TASK, unit=" ms")


if __name__ == "__main__":
    sys.exit(not main())
