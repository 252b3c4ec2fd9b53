"""A ranking in a notebook."""

import pandas as pd
import pytest

from footvote.ingest import samples
from tests.report.pages import HUB_ADMISSIONS, HUB_COUNTS, MARKUP
from tests.support import rank, write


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


def test_a_hub_is_warned_of_above_the_table_and_on_the_plot(tmp_path):
    ranking = rank(write(tmp_path / "a.csv", HUB_ADMISSIONS), write(tmp_path / "c.csv", HUB_COUNTS))
    above, table = ranking._repr_html_().split("<table")
    assert "Dale cannot be trusted" in above
    assert "effective_wins" in table
    layout = ranking.plot().layout
    assert "Dale cannot be trusted" in layout.title.text
    assert layout.yaxis.ticktext[:2] == ("Dale (hub)", "Ash")


def test_a_plot_of_the_sample_says_that_it_is_reconstructed():
    assert "reconstructed" in rank(*samples.FILES).plot().layout.title.text
