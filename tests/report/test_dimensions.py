"""Segments and the colleges' side in the report."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import footvote
from footvote.ingest.samples.simulate import simulate
from footvote.report import dimensions
from tests.report.pages import MARKUP, names, pick
from tests.support import refresh

REGION = MARKUP[1]


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Eight simulated colleges. One region has markup for a name, and one a single student."""
    folder = tmp_path_factory.mktemp("market")
    simulate(folder / "files", 8, 3000)
    offers = pd.read_csv(folder / "files" / "offers.csv")
    offers["region"] = offers["region"].replace(offers["region"].min(), REGION)
    offers.loc[offers["student"] == offers["student"].min(), "region"] = "Nowhere"
    offers["student"] = "pupil-" + offers["student"].astype(str)
    offers.to_csv(folder / "files" / "offers.csv", index=False)
    settings = {"draws": 200, "by": ["region", "year"], "applicant_type": "band"}
    refresh(folder / "warehouse", folder / "files", settings=settings)
    return folder / "warehouse"


def span(row):
    return "–".join(dict.fromkeys([str(row["rank_low"]), str(row["rank_high"])]))


def test_a_segment_can_be_picked_and_a_college_followed_across_them(visit, market):
    page, ranking = visit(market), footvote.load(market)
    region = ranking.segments[ranking.segments["segment"] == REGION].sort_values("rank")
    expect(page.locator("header")).to_contain_text("8 simulated colleges")
    assert "pupil" not in page.content()

    page.select_option("#segment", label=REGION)
    assert names(page) == list(region["name"])
    scores = page.locator("#list tbody .tier + .number").all_text_contents()
    assert [float(s.rstrip("%")) / 100 for s in scores] == pytest.approx(region["score"], rel=5e-3)
    expect(page.locator("#segment-note")).to_contain_text(REGION)
    # These are known for the overall ranking alone.
    expect(page.locator("#slider")).to_be_hidden()

    college = region.iloc[4]
    pick(page, college["name"])
    expect(page.locator(".across .chosen .number")).to_contain_text(span(college))
    own = ranking.segments.query("dimension == 'year' and name == @college['name']")
    label = page.locator("#dimension-1 svg").get_attribute("aria-label")
    expected = sorted(zip(own["segment"], own["rank"].astype(str), strict=True))
    assert re.findall(r"Year: (\d+): (\d+)", label) == expected

    page.locator(".across").get_by_role("button", name="Overall").click()
    assert names(page) == list(ranking.table["name"])
    page.locator("#segments").get_by_role("button", name="2024").click()
    expect(page.locator("#segment-title")).to_have_text("Year: 2024")


def test_a_segment_that_cannot_be_ranked_has_its_reason(visit, market):
    page = visit(market, viewport={"width": 360, "height": 700})
    (reason,) = footvote.load(market).left_out.query("segment == 'Nowhere'")["detail"]
    expect(page.locator("#segments tr", has_text="Nowhere")).to_contain_text(reason)
    expect(page.locator("#segment option", has_text="Nowhere")).to_be_disabled()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_preference_is_plotted_against_selectivity(visit, market):
    page, ranking = visit(market), footvote.load(market)
    assert names(page, "selectivity-list") == list(ranking.selectivity["name"])
    hardest = ranking.selectivity["name"][0]
    rank = ranking.table.set_index("name")["rank"][hardest]
    page.keyboard.press("Tab")
    page.locator("#two-sides").focus()
    expect(page.locator("#tooltip")).to_be_visible()
    page.keyboard.press("End")
    expect(page.locator("#spoken")).to_contain_text(
        re.compile(rf"{hardest}\. Preference: {rank}\D.*Selectivity: 1st")
    )
    types = page.locator("#applicants-list td.name")
    expect(types).to_contain_text(list(ranking.applicants["name"]))


def test_with_too_many_rows_the_page_holds_the_top_of_each_segment(visit, market, monkeypatch):
    ranking = footvote.load(market)
    monkeypatch.setattr(dimensions, "SEGMENT_ROWS", 3 * ranking.segments["segment"].nunique())
    page = visit(market)
    pick(page, ranking.table["name"].iloc[-1])
    page.select_option("#segment", label="2024")
    assert len(names(page)) == 3
    expect(page.locator("#segment-note")).to_contain_text(
        "8 colleges are ranked here. This page holds its top 3."
    )
    expect(page.locator("#detail-summary")).to_contain_text("Not among the top 3")
