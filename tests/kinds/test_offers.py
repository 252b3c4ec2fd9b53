import pytest

from tests.reading.helpers import accepted, parse, refusal, remarks, said, values, warnings_of

HEADER = "student,college,decision,enrolled\n"


def test_yes_and_no_as_people_write_them():
    words = ["Yes", "y", "TRUE", "1", "x", "Enrolled", "No", "0.0", "false", "Not enrolled", ""]
    text = "student,college,enrolled\n" + "".join(f"{i},A,{w}\n" for i, w in enumerate(words))
    assert values(text, "enrolled") == [True] * 6 + [False] * 5
    assert "'maybe'" in refusal(text + "99,A,maybe\n")


def test_rejections_are_kept_and_the_run_lists_each_decision():
    admitted = ["Accepted", "WL, Accepted", "Admitted off the wait-list (ED II)"]
    rejected = ["Rejected", "Deferred -> Denied"]
    neither = ["Waitlisted", "Pending", "Withdrawn", "Not admitted", "no"]
    words = admitted + rejected + neither
    parsed = accepted(HEADER + "".join(f'1,C{i},"{word}",\n' for i, word in enumerate(words)))
    assert parsed.rows["decision"].fillna("").tolist() == [""] * 3 + ["rejected"] * 2
    for group, line in zip((admitted, rejected, neither), remarks(parsed), strict=True):
        assert all(f"{word!r} (1)" in line.text for word in group)


def test_a_plain_no_is_a_rejection_only_when_told():
    text = "student,college,admitted,enrolled\n1,A,yes,yes\n1,B,no,no\n"
    assert "--decision no=rejected" in said(accepted(text))
    assert values(text, "decision", decision={"no": "rejected"})[1] == "rejected"


def test_a_student_enrolls_once_a_year_and_the_year_may_stand_on_one_row():
    text = "student,college,enrolled,Cohort\n1,A,1,2025\n1,B,1,2026-27\n2,A,1,2025\n2,B,0,\n"
    assert values(text, "year") == [2025, 2026, 2025, 2025]
    assert "enrolled twice" in refusal(text.replace("2026-27", "2025"))


def test_years_that_split_students_are_doubted():
    text = "student,college,enrolled,year\n1,A,0,2024\n1,B,1,2025\n2,A,1,2024\n2,B,0,2025\n"
    assert "--column year=none" in warnings_of(accepted(text))[0]


def test_a_student_has_one_weight():
    text = "student,college,enrolled,weight\n1,A,1,2.5\n1,B,0,\n2,A,1,0\n"
    assert values(text, "weight") == [2.5, 2.5]
    assert "one weight" in refusal(text + "1,C,0,3\n")
    assert "needs a weight" in refusal(text + "3,C,1,\n")
    assert "negative" in refusal(text + "3,C,1,-1\n")


def test_a_file_with_no_college_is_named_after_it():
    text = "user,attending\nu1,yes\nu2,no\n"
    (row, _) = accepted(text, "St. Ives_2024.csv").rows.itertuples()
    assert (row.college, row.year, row.scope) == ("St. Ives", 2024, "college")
    assert "lacks college" in refusal(text, "offers_2024.csv")


@pytest.mark.parametrize(
    "word",
    [
        "Declined",
        "Accepted, rescinded",
        "Accepted waitlist offer",
        "Not yet accepted",
        "Accepted, withdrawn",
    ],
)
def test_a_decision_that_cannot_be_placed_is_an_error_until_told(word):
    text = HEADER + f'1,A,Accepted,yes\n1,B,"{word}",\n'
    assert "--decision" in refusal(text)
    assert values(text, "college", decision={word.upper(): "admitted"}) == ["A", "B"]
    assert values(text, "college", decision={word: "not-admitted"}) == ["A"]


def test_enrolling_without_an_offer_is_a_bad_row():
    assert "was not admitted" in refusal(HEADER + "1,A,Rejected,yes\n")


def test_enrolling_twice_is_a_bad_row_but_a_repeated_row_is_not():
    text = "student,college,enrolled\n7,A,1\n007,B,1\n7,C,0\n7,B,1\n8,A,1\n8,A,1\n"
    assert [problem.line for problem in parse(text).problems] == [2, 5]


def test_wide_counts_give_both_directions():
    rows = accepted("college_a,college_b,chose_a,chose_b\nA,B,7,3\n").rows
    assert rows[["declined", "chosen", "count", "line"]].to_numpy().tolist() == [
        ["B", "A", 7, 2],
        ["A", "B", 3, 2],
    ]
