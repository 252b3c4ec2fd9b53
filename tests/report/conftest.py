import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support import BROWSER_FLAGS, cli

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=BROWSER_FLAGS)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a warehouse's report, and afterwards insists on no error and no request."""
    trouble, pages = [], []

    def opened(warehouse, *flags, **options):
        file = tmp_path / f"report-{len(pages)}.html"
        result = cli("report", "-w", warehouse, "-o", file, *flags)
        assert result.code == 0, result.err
        page = browser.new_page(**{"viewport": {"width": 1300, "height": 900}} | options)
        pages.append(page)
        page.on("console", lambda message: message.type == "error" and trouble.append(message))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: trouble.append(dialog))
        page.on("request", lambda sent: sent.url != file.as_uri() and trouble.append(sent.url))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    for page in pages:
        page.close()
    assert trouble == []
