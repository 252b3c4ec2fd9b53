"""Every ordinary form of a file gives the rows of the clean one."""

import bz2
import gzip
import io
import json
from pathlib import Path

import pandas as pd
import pytest

from footvote.core.errors import UsageError
from footvote.core.read_options import ReadOptions
from footvote.ingest.reader import check_options, read
from footvote.reading.files import is_data_file
from tests.reading.helpers import (
    ADMISSIONS,
    SAMPLES,
    accepted,
    parse,
    refusal,
    remarks,
    said,
    values,
    workbook,
    zipped,
)

FRAME = pd.read_csv(io.StringIO(ADMISSIONS))
CLEAN = [["Alder", 15970, 6240], ["Béziers", 900, 300], ["Cedar", 2081, 1653]]


def figures(parsed):
    return parsed.rows[["college", "admitted", "enrolled"]].to_numpy().tolist()


TABLE = [list(FRAME.columns), *CLEAN]
TEXT_FORMS = {
    "semicolons": lambda t: t.replace(",", ";"),
    "tabs": lambda t: t.replace(",", "\t"),
    "pipes": lambda t: t.replace(",", " | "),
    "sep line": lambda t: "sep=^\n" + t.replace(",", "^"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "no last line end": lambda t: t.rstrip(),
    "title": lambda t: "Report; spring, draft\n\n" + t,
    "padded title": lambda t: "Report,,\n,,\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n\n,,\n"),
    "empty columns": lambda t: "".join(f",{line},\n" for line in t.splitlines()),
    "all quoted": lambda t: "".join(
        '"' + '", "'.join(r.split(",")) + '"\n' for r in t.splitlines()
    ),
    "footnotes": lambda t: t + "\nCompiled by the registrar\nSource: our own survey\n",
    "utf-8 mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 big-endian": lambda t: ("\ufeff" + t).encode("utf-16-be"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "cp1252": lambda t: t.encode("cp1252"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "bzip2": lambda t: bz2.compress(t.encode()),
    "zip": lambda t: zipped(data=t),
    "xlsx": lambda t: workbook(Notes=[["Read me"]], Data=[r.split(",") for r in t.splitlines()]),
}
ADMISSION_FORMS = {
    "other headers": ADMISSIONS.replace(
        "college,admitted,enrolled", ' Institution Name ,ADMITS,"Enrolled\n(n)"'
    ),
    "other order": FRAME[["enrolled", "college", "admitted"]].assign(city="x").to_csv(),
    "totals": ADMISSIONS + 'Total,"18,951",8193\n* Fall, first-time students only\n',
    "header repeated": ADMISSIONS.replace("Cedar", "college,admitted,enrolled\nCedar"),
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_index("college").to_parquet(),
    "json lines": FRAME.to_json(orient="records", lines=True),
    "json wrapper": json.dumps({"meta": {"year": 1}, "data": FRAME.to_dict("records")}),
    "json columns": json.dumps(FRAME.to_dict("list")),
    "json rows": json.dumps(TABLE),
    "typed xlsx": workbook(Data=[["Title"], [], *([None, *row] for row in TABLE)]),
    **{o: FRAME.to_json(orient=o) for o in ("records", "columns", "index", "split", "table")},
}


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_every_kind_reads_alike_in_every_form(form):
    for kind, text in SAMPLES.items():
        clean, other = accepted(text), accepted(TEXT_FORMS[form](text))
        assert clean.kind.name == other.kind.name == kind
        pd.testing.assert_frame_equal(other.rows.iloc[:, :-1], clean.rows.iloc[:, :-1])


@pytest.mark.parametrize("form", ADMISSION_FORMS)
def test_other_formats_and_layouts_give_the_same_figures(form):
    assert figures(accepted(ADMISSION_FORMS[form])) == CLEAN


@pytest.mark.parametrize(
    "frame",
    [FRAME, FRAME.set_index("college"), FRAME.astype("category"), FRAME.astype(object)],
)
def test_dataframes_are_read(frame):
    assert figures(read(frame, ReadOptions())) == CLEAN


def test_lines_are_those_that_the_user_sees():
    text = 'Title\n\ncollege,admitted,enrolled\n"Alder\nCollege",5,1\n\nBirch,5,9\n'
    assert [(p.line, p.column, p.value) for p in parse(text).problems] == [(7, "enrolled", "9")]
    book = workbook(Data=[[], ["Title"], *TABLE])
    assert values(book, "line") == [4, 5, 6]


def test_the_revised_ipeds_file_wins_and_its_name_gives_the_year():
    first, revised = (f"UNITID,ADMSSN,ENRLT \n1,100,{n}\n2,.,.\n" for n in (40, 41))
    parsed = accepted(zipped(adm2018=first, adm2018_rv=revised), "download.zip")
    assert parsed.rows[["id", "year", "enrolled"]].dropna().to_numpy().tolist() == [["1", 2018, 41]]
    assert parsed.skipped == 1


def test_a_zip_of_several_tables_is_not_half_read():
    assert "'a.csv', 'b.csv'" in refusal(zipped(a=ADMISSIONS, b=ADMISSIONS))


def test_two_sheets_with_a_header_need_the_sheet_flag():
    book = workbook(Old=TABLE[:2], New=TABLE)
    assert "--sheet" in refusal(book)
    assert figures(accepted(book, sheet="new")) == CLEAN
    assert "Warning" in said(accepted(workbook(Notes=[["x"]], Data=TABLE), sheet="New"))


def test_a_legacy_page_is_guessed_aloud_or_told():
    names = ["Московский университет", "Казанский федеральный университет"]
    text = "college,admitted,enrolled\n" + "".join(f"{name},9,5\n" for name in names)
    guessed = accepted(text.encode("cp1251"))
    assert guessed.rows["college"].tolist() == names
    assert "--encoding" in said(guessed)
    assert values(text.encode("koi8-r"), "college", encoding="koi8-r") == names


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_told_encoding_yields_to_a_file_that_shows_its_own(encoding):
    assert figures(accepted(ADMISSIONS.encode(encoding), encoding="cp1251")) == CLEAN


NAMES = ["NA", "None", "TRUE", "007", "7", "北京大学", 'The "Big" One, Ltd', "[x]", "=1+1", "nan"]


@pytest.mark.parametrize(
    "write",
    [
        lambda f: f.to_csv(index=False),
        lambda f: f.to_json(orient="records"),
        lambda f: f.to_parquet(),
    ],
)
def test_names_stay_themselves(write):
    frame = pd.DataFrame({"college": NAMES, "admitted": 9, "enrolled": 5})
    assert values(write(frame), "college") == NAMES


def test_aliases_under_review_lose_their_guard_and_their_blank_rows():
    parsed = accepted("alias,name,candidate\n'=SUM,'+Plus,x\n't Hof,Hof,x\nOpen,,x\n")
    assert parsed.rows[["alias", "name"]].to_numpy().tolist() == [
        ["=SUM", "+Plus"],
        ["'t Hof", "Hof"],
    ]
    assert accepted("alias,name\nOpen,\n").skipped == 1


@pytest.mark.parametrize("kind", ["citations", "attributes", "directory", "games"])
@pytest.mark.parametrize("other", ["admissions", "aliases"])
def test_options_leave_alone_a_file_that_they_do_not_fit(kind, other):
    options = {"kind": kind, "transpose": True, "sheet": "X", "column": {"exporter": "name"}}
    parsed = accepted(SAMPLES[other], **options)
    pd.testing.assert_frame_equal(parsed.rows, accepted(SAMPLES[other]).rows)
    assert not remarks(parsed)


def test_an_unknown_header_is_named_with_the_flag_that_maps_it():
    text = "id,name,Let in,enrolled,tuition\n1,Alder,9,5,100\n"
    assert "--column admitted=HEADER" in refusal(text)
    assert values(text, "admitted", column={"admitted": "let in"}) == [9]


def test_a_mistyped_column_flag_is_not_ignored_in_silence():
    text = "college,admitted,enrolled,enrolled 2020\nAlder,9,5,6\n"
    assert "Warning" in said(accepted(text, column={"enrolled": "enroled 2020"}))


def test_two_columns_of_one_name_are_refused():
    assert "two different" in refusal("college,admitted,enrolled,Enrolled\nAlder,9,5,6\n")


@pytest.mark.parametrize(
    "options",
    [{"kind": "x"}, {"column": {"x": "y"}}, {"encoding": "hex"}, {"sample_size": 0}, {"unit": "%"}],
)
def test_wrong_options_are_usage_errors(options):
    with pytest.raises(UsageError):
        check_options(ReadOptions(**options))


def test_folder_scans_pass_over_temporary_files():
    data = ["a.CSV", "a.csv.gz", "a.xlsx", "a.pb"]
    other = ["~$a.xlsx", ".a.csv", "_a.csv", "a.csv~", "a.csv.crdownload", "README.txt"]
    assert [name for name in data + other if is_data_file(Path(name))] == data
