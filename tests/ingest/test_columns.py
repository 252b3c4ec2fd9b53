"""Kept columns, and what the run says of a header that fits no kind."""

import errno
from pathlib import Path

import pytest

from footvote.core.errors import TransientError
from footvote.core.read_options import ReadOptions
from footvote.ingest.reader import read
from tests.reading.helpers import accepted, refusal, values

OFFERS = "student,college,enrolled,Home Region,email,year\n1,A,1,West,a@x,2025\n2,B,1,,b@x,2025\n"


def test_only_the_named_columns_are_kept():
    parsed = accepted(OFFERS, keep=["home_region", "year", "absent"])
    assert parsed.rows["extras"].fillna("").tolist() == ['{"homeregion": "West"}', ""]
    assert (parsed.kept, parsed.unread) == (("homeregion",), ("email",))
    assert accepted(OFFERS).rows["extras"].count() == 0


def test_kept_values_follow_their_rows_when_rows_are_dropped_or_doubled():
    text = "college_a,college_b,chose_a,chose_b,region\nA,B,,,E\nA,C,1,2,W\n"
    assert values(text, "extras", keep=["region"]) == ['{"region": "W"}'] * 2


def test_ids_and_contacts_are_no_attributes():
    text = (
        "college,admitted,enrolled,OPE ID,zip,Contact phone,tuition\nA,9,5,1002,97201,5550100,7\n"
    )
    assert values(text, "attributes") == ['{"tuition": 7.0}']


def test_a_download_of_several_years_gives_a_row_for_each():
    figures = ("Admissions total", "Enrolled total", "Applicants total")
    header = ",".join(f"{figure} (ADM{year})" for year in (2021, 2022) for figure in figures)
    text = f"UnitID,{header}\n1,8,4,20,9,5,30\n"
    parsed = accepted(text)
    assert parsed.rows[["year", "admitted", "enrolled", "attributes"]].to_numpy().tolist() == [
        [2021, 8, 4, '{"applicants total": 20.0}'],
        [2022, 9, 5, '{"applicants total": 30.0}'],
    ]
    assert parsed.unread == ("applicantstotal",)
    assert "enrolled = '44" in refusal(text.replace(",4,", ",44,"))
    older = {"admitted": "Admissions total (ADM2021)"}
    assert "of different years" in refusal(text, column=older)


def test_a_directory_has_other_names_and_successors():
    text = "UNITID,INSTNM,IALIAS,NEWID\n1,Alder Tech,AT | Alder Inst.,-2\n2,Birch,-1,1\n"
    rows = accepted(text).rows.fillna("")
    assert rows[["other_names", "new_id"]].to_numpy().tolist() == [
        ["AT|Alder Inst.", ""],
        ["", "1"],
    ]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("college,city,admitted,Took a seat\nA,X,9,5\n", "add --column 'enrolled=Took a seat'."),
        ("student,college,note,went\n1,A,hi,yes\n", "enrolled could be 'went':"),
        ("student,Hochschule,enrolled\n1,A,1\n1,B,0\n", "--column college=Hochschule"),
        ("college,admitted,rank,enroled_ft\nA,9,1,5\n", "--column enrolled=enroled_ft"),
        ("college,admitted_ft,fee,enrolled_ft\nA,9,1,5\n", "--column admitted=admitted_ft"),
        ("unitid,efteug\n1,20\n", "The kinds (--kind) are"),
        ("from,to\nA,B\nB,A\nA,C\nC,B\n", "Its header has 'from', 'to'."),
        ("p,q,w\nA,B,2\nB,A,1\nA,C,5\nC,B,1\n", "Its header has 'p', 'q', 'w'."),
    ],
)
def test_the_message_speaks_of_the_header_and_of_the_columns_that_could_fit(text, advice):
    message = refusal(text, "ash.csv")
    assert advice in message
    assert "lacks alias" not in message


def test_a_passing_read_error_is_not_the_fault_of_the_file(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    with pytest.raises(TransientError, match="still there"):
        read(path, ReadOptions())
    path.write_text(OFFERS)

    def fail(*arguments):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(Path, "open", fail)
    with pytest.raises(TransientError, match="Input/output error"):
        read(path, ReadOptions())


def test_an_optional_role_takes_no_column_by_a_loose_match():
    text = "college_a,college_b,share_a,lower,upper,Total respondents\nA,B,.5,.4,.6,90000\n"
    assert accepted(text).rows["sample_size"].count() == 0
