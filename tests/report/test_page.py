"""The report in a real browser."""

import re
import tarfile

import pandas as pd
import pytest
from playwright.sync_api import expect

import footvote
from footvote.ingest import samples
from tests.report.pages import MARKUP, names, pick
from tests.support import DATA, cli, refresh, said, write


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Two versions of the twelve colleges."""
    warehouse = tmp_path_factory.mktemp("demo") / "warehouse"
    refresh(warehouse, *samples.FILES, settings={"scaling": "none", "draws": 2000})
    refresh(warehouse, settings={"scaling": "ratio"})
    return warehouse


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
    head, tick = (page.locator(s).first.bounding_box() for s in ("#list thead", "#list .tick"))
    assert head["y"] <= tick["y"] <= head["y"] + head["height"]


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
    assert tmp_path.name not in page.content()


@pytest.mark.parametrize(
    ("rows", "noun"),
    [
        ("citing,cited,count\nA,A,30\nA,B,20\nB,A,50\nB,B,10\n", "journal"),
        ("voter,candidate\n1,A\n1,B\n2,A\n3,B\n4,C\n5,C\n5,A\n", "candidate"),
        (
            "exporter,importer,amount,production\n"
            + "".join(f"A,{c},5,90\n{c},A,3,40\n" for c in "BCD"),
            "country",
        ),
    ],
    ids=["citations", "ballots", "trade around a hub"],
)
def test_another_field_is_never_called_a_college(visit, tmp_path, warehouse, rows, noun):
    refresh(warehouse, write(tmp_path / "c.csv", rows))
    page = visit(warehouse)
    text = page.locator("header").inner_text() + page.locator("main").inner_text()
    assert noun in text
    expect(page.locator(".byline")).to_contain_text("data received")
    assert not re.search("college|admit|yield|undefined|NaN", text, re.I)


def test_a_ranking_without_intervals_says_so(visit, warehouse):
    refresh(warehouse, DATA / "paper_matrix.csv", as_of="2020-05-01")
    page = visit(warehouse)
    expect(page.locator(".byline")).to_contain_text("data as of 1 May 2020")
    expect(page.locator("#ranking")).to_contain_text("no intervals")
    assert page.locator(".band").count() == 0


def test_charts_give_their_figures_to_the_pointer_and_to_the_keyboard(visit, demo):
    page = visit(demo)
    ranking = footvote.load(demo)
    flow = ranking.transitions.set_index(["source", "target"])["probability"]["Stanford", "Harvard"]
    page.locator("#heat tbody tr").nth(1).locator("td").first.hover()
    expect(page.locator("#tooltip")).to_have_text(f"Stanfordto Harvard: {100 * flow:#.3g}%")
    page.keyboard.press("Tab")
    page.locator("#value").focus()
    expect(page.locator("#spoken")).to_contain_text("Harvard")
    # The cheapest.
    page.keyboard.press("Home")
    expect(page.locator("#spoken")).to_contain_text("UNC. Tuition: 33,")
    page.keyboard.press("Enter")
    expect(page.locator("#detail-name")).to_have_text("UNC")
    expect(page.locator("#history svg")).to_have_attribute(
        "aria-label", re.compile("Version 2, as of .*: 12th of 12")
    )


def test_the_page_is_light(visit, demo):
    assert len(visit(demo).content()) < 150_000


def test_only_a_gap_that_no_range_crosses_is_drawn_as_one(visit, tmp_path, warehouse):
    """Birch, Cedar and Dale are a step apart, and only two steps can be told apart."""
    yields = {"Ash": 800, "Birch": 460, "Cedar": 390, "Dale": 345}
    figures = "college,admitted,enrolled\n" + "".join(f"{n},1000,{y}\n" for n, y in yields.items())
    counts = "declined,chosen,count\n" + "".join(
        f"{a},{b},90\n" for a in yields for b in yields if a != b
    )
    files = write(tmp_path / "a.csv", figures), write(tmp_path / "c.csv", counts)
    refresh(warehouse, *files, settings={"draws": 2000, "design_effect": 1, "scaling": "none"})
    assert list(footvote.load(warehouse).table["tier"]) == [1, 2, 2, 3]
    page = visit(warehouse)
    rows = page.locator("#list tbody tr")
    joins = rows.evaluate_all("rows => rows.map((row) => row.dataset.below)")
    assert joins == ["gap", "tier", "overlap", ""]
    expect(rows.nth(0).locator(".name")).to_have_css("border-bottom-width", "2px")
    expect(rows.nth(2).locator(".name")).to_have_css("border-bottom-width", "1px")
    expect(page.locator("#tiers")).to_contain_text(re.compile("Cedar .* and Dale .* different"))
    pick(page, "Cedar")
    assert page.locator("#list .within .name").all_text_contents() == ["Birch", "Cedar", "Dale"]


def test_a_long_list_comes_in_pages_and_prints_whole(visit, tmp_path, warehouse):
    teams = [f"Team {k}" for k in range(70)]
    games = pd.DataFrame(
        {"winner": teams * 2, "loser": [*teams[1:], *teams[:1], *teams[3:], *teams[:3]]}
    )
    games.to_csv(tmp_path / "games.csv", index=False)
    refresh(warehouse, tmp_path / "games.csv")
    order, page = list(footvote.load(warehouse).table["name"]), visit(warehouse)
    assert names(page) == order[:30]
    for _ in range(2):
        page.get_by_role("button", name="Next").click()
    assert names(page) == order[60:]
    expect(page.locator("#list .shown")).to_have_text("61 to 70 of 70")
    page.fill("#list-search", order[45])
    assert order[45] in names(page)
    page.fill("#list-search", "")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert names(page) == order
    # A team keeps over 99%, and the slider must still reach both sides of that.
    stay, slider = 100 * footvote.load(warehouse).table["stay"][0], page.locator("#slider")
    assert float(slider.get_attribute("min")) < stay < float(slider.get_attribute("max"))


def test_no_student_reaches_the_page_even_once_purged(visit, tmp_path, warehouse):
    rows = [
        f"pupil-{k},{c},{int(c == pair[0])}"
        for k, pair in enumerate(["AB", "BA"] * 9)
        for c in pair
    ]
    offers = "\n".join(["student,college,enrolled", *rows, "pupil-x,A,pupil-x's mother says no"])
    files = (
        write(tmp_path / "a.csv", "college,admitted,enrolled\nA,100,60\nB,100,40\n"),
        write(tmp_path / "offers.csv", offers),
    )
    refresh(warehouse, *files, reading={"skip_bad_rows": True})
    assert "pupil-x" in said(footvote.load(warehouse))
    page = visit(warehouse)
    assert "pupil" not in page.content()
    expect(page.locator("header .caution")).to_contain_text("A warning about offers.csv")

    assert cli("purge", "offers.csv", "-w", warehouse).code == 0
    assert names(visit(warehouse)) == ["A", "B"]


def test_a_version_of_the_first_format_shows_what_it_has(visit, tmp_path):
    with tarfile.open(DATA / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    page = visit(tmp_path / "warehouse")
    assert names(page) == list(footvote.load(tmp_path / "warehouse").table["name"])
    assert not re.search("effective|undefined|NaN|null", page.locator("main").inner_text(), re.I)
