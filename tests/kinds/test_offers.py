import pytest

from tests.reading.helpers import accepted, parse, refusal, said, values

HEADER = "student,college,decision,enrolled\n"


def test_yes_and_no_as_people_write_them():
    words = ["Yes", "y", "TRUE", "1", "x", "Enrolled", "No", "0.0", "false", "Not enrolled", ""]
    text = "student,college,enrolled\n" + "".join(f"{i},A,{w}\n" for i, w in enumerate(words))
    assert values(text, "enrolled") == [True] * 6 + [False] * 5
    assert "'maybe'" in refusal(text + "99,A,maybe\n")


def test_only_admissions_count_and_the_run_lists_each_decision():
    words = ["Accepted", "WL, Accepted", "Admitted off the wait-list (ED II)"]
    words += ["Waitlisted", "Rejected", "Not admitted", "Deferred -> Denied"]
    parsed = accepted(HEADER + "".join(f'1,C{i},"{word}",\n' for i, word in enumerate(words)))
    assert parsed.rows["college"].tolist() == ["C0", "C1", "C2"]
    admitted, others = said(parsed).splitlines()
    assert all(repr(word) in admitted for word in words[:3])
    assert all(repr(word) in others for word in words[3:])


@pytest.mark.parametrize(
    "word", ["Declined", "Accepted, rescinded", "Accepted waitlist offer", "Not yet accepted"]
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
    assert rows.to_numpy().tolist() == [["B", "A", 7, 2], ["A", "B", 3, 2]]
