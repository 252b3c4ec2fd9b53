"""The report in a real browser."""

import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import footvote
from footvote.ingest import samples
from tests.support import BROWSER_FLAGS, DATA, cli, rank, refresh, write

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
MARKUP = ["<img src=x onerror=alert(1)>", "</script><b>B</b>", "{{ 7 * 7 }} &amp; <!--"]


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=BROWSER_FLAGS)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Two versions of the twelve colleges."""
    warehouse = tmp_path_factory.mktemp("demo") / "warehouse"
    refresh(warehouse, *samples.FILES, settings={"scaling": "none", "draws": 2000})
    refresh(warehouse, settings={"scaling": "ratio"})
    return warehouse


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


def names(page):
    return page.locator("#list td.name button").all_text_contents()


def test_the_table_leads_with_ranges_and_can_be_searched_and_sorted(visit, demo):
    page = visit(demo)
    expect(page.locator("h1")).to_have_text("Harvard ranks first")
    expect(page.locator("header .caution")).to_contain_text("reconstructed")
    assert names(page) == list(footvote.load(demo).table["name"])
    expect(page.locator("#list tr", has_text="Yale").locator(".rank b")).to_have_text("3–4")
    page.fill("#list-search", "U.")
    assert names(page) == ["UCLA", "UVA", "UNC"]
    page.get_by_role("button", name="Yield", exact=True).click()
    assert names(page) == ["UNC", "UCLA", "UVA"]


def test_the_slider_reranks_as_the_method_does(visit, demo):
    page = visit(demo)
    page.locator("#list").get_by_role("button", name="Caltech").click()
    expect(page.locator("#outflow li").first).to_contain_text("MIT")
    page.locator("#slider").fill("69.6")
    expected = footvote.load(demo).whatif(yields={"Caltech": 0.696}).table
    assert names(page) == list(expected["name"])
    shown = page.evaluate("mainTable.rows.map((row) => row.score)")
    assert shown == pytest.approx(list(expected["score"]))
    expect(page.locator("#scenario")).to_contain_text("not the published ranking")
    page.click("#reset")
    assert names(page) == list(footvote.load(demo).table["name"])


def test_it_works_from_the_keyboard(visit, demo):
    page = visit(demo)
    page.locator("#list").get_by_role("button", name="Harvard").focus()
    for key in ("Tab", "Enter", "Tab", "End"):
        page.keyboard.press(key)
    assert names(page)[0] == "Stanford"
    page.keyboard.press("Escape")
    expect(page.locator("#list .chosen button")).to_be_focused()


def test_it_has_its_charts_movers_and_sources(visit, demo):
    page = visit(demo)
    assert page.locator("#value .dots").get_attribute("d").count("M") == 12
    expect(page.locator("#value")).to_contain_text("Michigan")
    expect(page.locator("#history .point")).to_have_count(2)
    expect(page.locator("#heat")).to_contain_text("Princeton")
    expect(page.locator("#movers tr", has_text="Caltech")).to_contain_text("Yes")
    expect(page.locator("main")).to_contain_text("scaling went from none to ratio")
    assert visit(demo, "--version", 1).locator("#movers").count() == 0


def test_it_fits_a_phone_follows_dark_mode_and_prints_on_white(visit, demo):
    page = visit(demo, viewport={"width": 360, "height": 700}, color_scheme="dark")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.locator("#list").get_by_role("button", name="UNC").click()
    expect(page.locator("#detail-name")).to_be_in_viewport()
    expect(page.locator("body")).to_have_css("background-color", "rgb(21, 23, 26)")
    page.emulate_media(media="print")
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")


def test_names_are_always_text_and_folders_stay_private(visit, tmp_path, warehouse):
    figures = {"college": MARKUP, "admitted": 100, "enrolled": [50, 40, 30], "tuition": [1, 5, 3]}
    pd.DataFrame(figures).to_csv(tmp_path / "a.csv", index=False)
    ring = {
        "declined": [*MARKUP, "<i>", "x"],
        "chosen": [*MARKUP[1:], *MARKUP],
        "count": [5] * 4 + [None],
    }
    pd.DataFrame(ring).to_csv(tmp_path / "c.csv", index=False)
    refresh(warehouse, tmp_path / "a.csv", tmp_path / "c.csv")
    page = visit(warehouse)
    assert sorted(names(page)) == sorted(MARKUP)
    for name in MARKUP:
        expect(page.locator("#heat")).to_contain_text(name)
    expect(page.locator("#unranked")).to_contain_text("<i>")
    expect(page.locator("h1")).to_contain_text(re.compile("could be first|cannot be told apart"))
    expect(page.locator("main")).to_contain_text("too few observations")
    assert page.locator("img").count() == 0
    assert tmp_path.name not in page.locator("main").inner_text()


def test_another_field_is_never_called_a_college(visit, tmp_path, warehouse):
    rows = "citing,cited,count\nA,A,30\nA,B,20\nB,A,50\nB,B,10\n"
    refresh(warehouse, write(tmp_path / "c.csv", rows))
    page = visit(warehouse)
    text = page.locator("header").inner_text() + page.locator("main").inner_text()
    assert "journal" in text
    expect(page.locator(".byline")).to_contain_text("data received")
    assert not re.search("college|admit|yield", text, re.I)


def test_a_ranking_without_intervals_says_so(visit, warehouse):
    refresh(warehouse, DATA / "paper_matrix.csv", as_of="2020-05-01")
    page = visit(warehouse)
    expect(page.locator(".byline")).to_contain_text("data as of 1 May 2020")
    expect(page.locator("#ranking")).to_contain_text("no intervals")
    assert page.locator(".band").count() == 0


def test_a_notebook_shows_a_table_and_plots_the_intervals():
    figures = pd.DataFrame({"college": MARKUP, "admitted": 100, "enrolled": [50, 40, 30]})
    ring = pd.DataFrame({"declined": MARKUP, "chosen": MARKUP[1:] + MARKUP[:1], "count": 5})
    ranking = rank(figures, ring, intervals="bootstrap", draws=200)
    assert "<table" in ranking._repr_html_()
    assert "<img" not in ranking._repr_html_()
    figure = ranking.plot()
    (dots,) = figure.data
    assert list(dots.x + dots.error_x.array) == pytest.approx(list(ranking.table["score_high"]))
    assert figure.layout.yaxis.ticktext[0].startswith("&lt;img")
