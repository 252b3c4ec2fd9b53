"""What the report says that a score rests on: hubs, effective wins and covariates."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import footvote
from footvote.ingest import samples
from footvote.report.hubs import with_hubs
from footvote.report.words import headline
from tests.report.pages import HUB_ADMISSIONS, HUB_COUNTS, pick
from tests.support import rank, refresh, write


@pytest.fixture
def hub_files(tmp_path):
    return write(tmp_path / "a.csv", HUB_ADMISSIONS), write(tmp_path / "c.csv", HUB_COUNTS)


def test_a_hub_is_not_crowned_and_its_record_is_shown(visit, hub_files, warehouse):
    refresh(warehouse, *hub_files)
    page = visit(warehouse, viewport={"width": 360, "height": 700})
    expect(page.locator("h1")).to_contain_text("centres on Dale, so it cannot say who is first")
    expect(page.locator("h1 + aside")).to_contain_text("Dale cannot be trusted")
    cells = page.locator(".record tr", has_text="Ash").locator(".number")
    expect(cells).to_have_text(["30", "270", "10% 7–14%"])
    expect(page.locator("#fair-order li")).to_have_text(["Ash", "Birch", "Cedar", "Dale"])
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    pick(page, "Dale")
    expect(page.locator("#detail-flags")).to_contain_text("Flagged hub")
    # Its rivals pass it all they have, in shares of 37.5%, 33.3% and 29.2%.
    effective = 1 / (0.375**2 / 30 + (1 / 3) ** 2 / 60 + (7 / 24) ** 2 / 90)
    expect(page.locator("#support")).to_contain_text(f"wins: {effective:.0f}, out of 180 choices")
    expect(page.locator("#carrying li").nth(1)).to_have_text("Birch60 choices · 33%")


def test_a_version_from_before_hubs_were_flagged_gets_its_warning(hub_files):
    now = rank(*hub_files)
    then = replace(now, tables={**now.tables, "rankings": now.table.assign(flags="")}, notes=())
    assert headline(then.table) == "Dale ranks first"
    mended = with_hubs(then)
    assert list(mended.table["flags"]) == ["hub", "", "", ""]
    assert "Dale cannot be trusted" in mended.notes[0].text


def test_coefficients_are_shown_as_associations(visit, warehouse):
    pooled = {"estimator": "pooled", "covariates": ["tuition"], "draws": 200}
    refresh(warehouse, *samples.FILES, settings=pooled)
    page = visit(warehouse)
    (row,) = footvote.load(warehouse).coefficients.itertuples()
    name, estimate, _, reading = page.locator("#coefficients td").all_text_contents()
    assert (name, float(estimate)) == ("tuition", pytest.approx(row.estimate, rel=5e-3))
    assert reading == ("are chosen more often" if row.low > 0 else "show no clear difference")
    expect(page.locator("main")).to_contain_text("associations, not effects")
