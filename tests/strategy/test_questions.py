import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

from footvote import DataError, UsageError
from footvote.core.notes import Note
from footvote.ingest import samples
from tests.support import rank, said, scores


def test_michigan_draws_level_with_berkeley_at_41_80_percent(matrix):
    level = matrix.explain("michigan", overtake="Berkeley").overtake
    assert (level.ahead, level.stay) == (False, pytest.approx(0.4180, abs=5e-5))


@pytest.mark.parametrize("settings", [{}, {"top": 8, "truncation": "leak"}])
def test_the_overtaking_yield_ties_the_two_in_a_scenario(settings):
    ranking = rank(*samples.FILES, **settings)
    level = ranking.explain("Caltech", overtake="Yale").overtake
    after = scores(ranking.whatif(admitted={"Caltech": level.admitted}).after)
    assert after["Caltech"] == pytest.approx(after["Yale"], rel=1e-8)


def test_no_yield_will_do_where_less_than_one_admit_could_decline():
    admissions = pd.DataFrame({"college": ["A", "B"], "admitted": [1000, 4], "enrolled": [990, 1]})
    counts = pd.DataFrame({"declined": ["A", "B"], "chosen": ["B", "A"], "count": [5, 2]})
    ranking = rank(admissions, counts)
    behind, ahead = ranking.explain("B", "A").overtake, ranking.explain("A", "B").overtake
    assert (behind.ahead, behind.stay) == (False, None)
    assert (ahead.ahead, ahead.stay) == (True, pytest.approx(0.25))
    assert "flagged thin" in said(ranking.explain("B"))


def test_links_are_the_colleges_row_and_column(matrix):
    links = matrix.explain("UCLA", steps=1).links.set_index("name")
    assert list(links.index[:5]) == ["UCLA", "Berkeley", "Caltech", "MIT", "Stanford"]
    assert links.loc["Berkeley", "view"] == pytest.approx(0.1564, abs=1e-4)
    drawn = 0.0239 * 0.1428 / 0.0184
    assert links.loc["Berkeley", "draws_from_in_steps"] == pytest.approx(drawn, rel=0.01)
    assert links.loc["Berkeley", "draws_from"] == pytest.approx(drawn / (1 - 0.3907), rel=0.01)


def test_effects_on_third_parties_sum_to_nothing(matrix):
    effects = matrix.effects("Berkeley", "UCLA").set_index("name")["elasticity"]
    assert list(effects[["UCLA", "Berkeley"]]) == pytest.approx([0.317, 0.061], abs=1e-3)
    assert (effects * pd.Series(scores(matrix))).sum() == pytest.approx(0, abs=1e-12)


def test_a_mistyped_or_unranked_name_is_explained(demo):
    with pytest.raises(UsageError, match="Did you mean 'Harvard'"):
        demo.explain("Harverd")
    with pytest.raises(UsageError, match=r"UNC is not ranked. .*--top 3"):
        rank(*samples.FILES, top=3).explain("UNC")


def test_caltech_passes_princeton_with_fewer_admits_but_not_with_a_bigger_class(matrix, demo):
    fewer = scores(matrix.whatif(yields={"Caltech": "69.56%"}).after)
    assert fewer["Princeton"] < fewer["Caltech"] == pytest.approx(0.1076, abs=5e-5)
    bigger = scores(demo.whatif(yields={"Caltech": 0.6956}, admitted={"Caltech": 582}).after)
    assert 0.0645 < bigger["Caltech"] < 0.0685 < bigger["Princeton"]


def test_a_scenario_is_the_ranking_of_the_edited_files():
    def files(rows, pairs):
        return (
            pd.DataFrame(rows, columns=["college", "admitted", "enrolled"]),
            pd.DataFrame(pairs, columns=["college_a", "college_b", "chose_a", "chose_b"]),
        )

    a, b = "Ash, North", "Birch, South"
    same = [(a, "C", 8, 2), (b, "C", 7, 3)]
    before = files(
        [(a, 100, 60), (b, 100, 40), ("C", 200, 50), ("D", 90, 9)],
        [(a, b, 6, 4), ("C", "D", 5, 5), *same],
    )
    edited = files([(a, 120, 60), (b, 100, 70), ("C", 1300, 50)], [(a, b, 2, 8), *same])
    ranking = rank(*before, scaling="length")
    scenario = ranking.whatif(
        yields={a: "50%"},
        enrolled={b: 70},
        admitted={"c": "1,300"},
        shares={f"{b},{a}": 0.8},
        drop=["D"],
    )
    assert scores(scenario.after) == pytest.approx(scores(rank(*edited, scaling="length")))
    assert list(scenario.after.unranked["reason"]) == ["dropped"]
    again = ranking.whatif(**json.loads(json.dumps(scenario.changes)))
    assert scores(again.after) == scores(scenario.after)
    assert scores(ranking) == scores(rank(*before, scaling="length"))


def test_a_scenario_of_a_scenario_keeps_both_changes(demo):
    twice = demo.whatif(drop="UNC").after.whatif(yields={"MIT": 0.8})
    assert scores(twice.after) == scores(demo.whatif(drop=["UNC"], yields={"MIT": 0.8}).after)


def test_a_scenario_on_student_records_has_intervals_around_its_own_scores(offers):
    scenario = offers.whatif(yields={"A": "80%"}, shares={("B", "E"): 0.9})
    table = scenario.table
    assert table["name"][0] == "A"
    assert table["score"].between(table["score_low"], table["score_high"]).all()
    counts = scenario.after.transitions.set_index(["source", "target"])["count"]
    assert counts["E", "B"] == pytest.approx(9 * counts["B", "E"])


@pytest.mark.parametrize(
    ("data", "changes", "message"),
    [
        ("demo", {}, "Name a change"),
        ("demo", {"yields": {"MIT": 45}}, "0.45 or 45%"),
        ("demo", {"yields": {"MIT": "+5%"}}, "the new rate"),
        ("demo", {"yields": {"MIT": "nan"}}, "the new rate"),
        ("demo", {"yields": {"MIT": 1}}, "yield of 100%"),
        ("demo", {"yields": {"MIT": 0.5, "mit": 0.6}}, "twice"),
        ("demo", {"enrolled": {"MIT": 5000}}, "must admit more"),
        ("demo", {"enrolled": {"MIT": "1.200"}}, "number of students"),
        ("demo", {"admitted": {"MIT": 0}}, "number of students"),
        ("demo", {k: {"MIT": 1} for k in ("yields", "admitted", "enrolled")}, "at most two"),
        ("demo", {"shares": {"MIT,MIT": 0.5}}, "two different"),
        ("demo", {"shares": {"MIT": 0.5}}, "two different"),
        ("demo", {"shares": {"MIT,Yael": 0.5}}, "Did you mean 'Yale'"),
        ("demo", {"shares": {"MIT,Yale": 0.5, "Yale,MIT": 0.6}}, "twice"),
        ("matrix", {"enrolled": {"MIT": 900}}, "no admissions figures"),
        ("matrix", {"shares": {"MIT,Yale": 0.5}}, "head-to-head"),
        ("games", {"yields": {"A": 0.5}}, "follows from the results"),
        ("games", {"shares": {"B,D": 0.5}}, "never met"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(request, data, changes, message):
    with pytest.raises(UsageError, match=message):
        request.getfixturevalue(data).whatif(**changes)


def test_value_is_the_least_squares_line_of_log_score(demo):
    found = demo.value("Tuition")
    given = pd.read_csv(samples.FILES[0], index_col="college")["tuition"]
    logs = np.log(pd.Series(scores(demo))[given.index])
    slope, intercept = np.polyfit(given, logs, 1)
    assert (found.slope, found.intercept) == pytest.approx((slope, intercept))
    assert found.r_squared == pytest.approx(given.corr(logs) ** 2)
    residuals = (logs - intercept - slope * given).sort_values(ascending=False)
    assert list(found.table["name"]) == list(residuals.index)
    assert list(found.table["residual"]) == pytest.approx(list(residuals))


def test_value_joins_another_table_and_names_those_without_a_figure():
    more = pd.DataFrame({"name": ["harvard", "MIT", "UNC"], "tuition": 7, "fees": [3, 2, 1]})
    ranking = rank(*samples.FILES, more.assign(rooms=1))
    tuition = ranking.value("tuition").table.set_index("name")["value"]
    assert list(tuition[["Harvard", "Yale"]]) == [7, 53430]
    assert "Left out 9 colleges" in said(ranking.value("fees"))
    with pytest.raises(DataError, match="not all the same"):
        ranking.value("rooms")
    with pytest.raises(UsageError, match=r"The data has: .*fees"):
        ranking.value("fame")


def test_compare_sets_the_baselines_side_by_side(demo):
    found = demo.compare(weights={"tuition": 1})
    table, methods = found.table.set_index("name"), found.methods.set_index("method")
    assert (table.loc["Chicago", "weighted"], table.loc["Harvard", "yield"]) == (1, 1)
    assert methods.loc["yield", "spearman"] == pytest.approx(table["rank"].corr(table["yield"]))
    assert methods.loc["footvote", "accuracy"] > methods.loc["weighted", "accuracy"] > 0.5
    listed = found.disagreements[found.disagreements["method"] == "weighted"]
    widest = (table["weighted"] - table["rank"]).abs().nlargest(3)
    assert list((listed["other_rank"] - listed["rank"]).abs()) == list(widest)


def test_every_question_follows_the_pooled_estimator(demo):
    pooled = rank(*samples.FILES, estimator="pooled")
    assert scores(pooled) != pytest.approx(scores(demo), rel=1e-3)
    level = pooled.explain("Caltech", overtake="Princeton").overtake.stay
    after = scores(pooled.whatif(yields={"Caltech": level}).after)
    assert after["Caltech"] == pytest.approx(after["Princeton"])
    row = pooled.transitions.query("source == 'Caltech'").set_index("target")["probability"]
    view = pooled.explain("Caltech").links.set_index("name")["view"]
    assert view.to_dict() == pytest.approx(row.to_dict())

    ours, theirs = (r.compare().methods.set_index("method")["accuracy"] for r in (pooled, demo))
    assert ours["footvote"] == ours["pooled"] == theirs["pooled"] > 0.6
    assert theirs["footvote"] == theirs["paper"] == ours["paper"]


def test_notes_are_picked_by_topic_whatever_they_say(demo):
    notes = (
        Note("Partners of a baseline."),
        Note("A", topic="baseline"),
        Note("B", topic="partners"),
    )
    reworded = dataclasses.replace(demo, notes=notes)
    assert (said(reworded.compare()), said(reworded.explain("MIT"))) == ("A", "B")


@pytest.mark.parametrize("data", ["offers", "games"])
def test_records_are_held_out_too(request, data):
    found = request.getfixturevalue(data).compare()
    assert found.held_out == pytest.approx({"offers": 800, "games": 20}[data])
    assert found.methods["accuracy"][0] > 0.5


def test_a_bare_matrix_is_compared_without_a_claim_about_prediction(matrix):
    found = matrix.compare()
    assert found.methods["accuracy"].isna().all()
    assert "not a sample" in said(found)


def test_bradley_terry_predicts_the_real_choices_best(real):
    accuracy = rank(real / "data/colleges").compare().methods.set_index("method")["accuracy"]
    found = list(accuracy[["bradley_terry", "footvote", "yield"]])
    assert found == pytest.approx([0.71, 0.69, 0.67], abs=0.01)
