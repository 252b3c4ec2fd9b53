"""Reading text or bytes as a file, for the tests of readers, kinds and suites."""

import io
import tempfile
import zipfile
from pathlib import Path

import openpyxl
import pytest

from footvote.core.errors import DataError
from footvote.core.read_options import ReadOptions
from footvote.ingest.parsed import accept
from footvote.ingest.reader import read

ADMISSIONS = "college,admitted,enrolled\nAlder,15970,6240\nBéziers,900,300\nCedar,2081,1653\n"
PAIR = "college_a,college_b,"
CAT = """# DATA TYPE: cat
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 9
# NUMBER CATEGORIES: 2
# CATEGORY NAME 1: Yes
# CATEGORY NAME 2: No
# ALTERNATIVE NAME 1: Park: north
# ALTERNATIVE NAME 2: Pool
# ALTERNATIVE NAME 3: Library
4: 1, {2, 3}
3: {1,2},3
2: {}, {1, 2}
"""
PB = """META
key;value
num_projects;3
num_votes;3
vote_type;approval
PROJECTS
project_id;cost;votes;name
1;10;2;Park
2;10;2;"Pool; heated"
3;10;0;Park
VOTES
voter_id;vote;age
a;1,2;30
b;1;
c;2;41
"""
SAMPLES = {
    "admissions": ADMISSIONS,
    "directory": "id,name,state\n1,Alder,OR\n2,Birch,ME\n",
    "aliases": "alias,name\nAlder U,Alder\n",
    "attributes": "college,year,tuition\nAlder,2018,46340\n",
    "matchups": PAIR + "share_a,lower,upper\nAlder,Birch,0.56,0.512,0.607\n",
    "counts": "declined,chosen,count\nAlder,Birch,4\nBirch,Alder,7\n",
    "offers": "student,college,decision,enrolled\n1,Alder,Accepted,yes\n1,Birch,Accepted,\n",
    "matrix": ",Alder,Birch\nAlder,5,1\nBirch,2,3\n",
    "citations": "citing,cited,count\nAlder,Birch,4\nBirch,Birch,7\n",
    "trade": "exporter,importer,amount,production\nN,S,4,10\nS,N,2.5,20\n",
    "games": "date,team_a,team_b,score_a,score_b\n2020-01-31,N,S,2,1\n",
    "ballots": "voter,candidate\n1,Park\n1,Pool\n2,Pool\n",
}


def parse(content, name="data.csv", keep=(), **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, ReadOptions(**options), name, keep)


def accepted(content, name="data.csv", keep=(), **options):
    return accept(parse(content, name, keep, **options), ReadOptions(**options))


def values(content, column, /, **options):
    return accepted(content, **options).rows[column].tolist()


def refusal(content, name="data.csv", **options):
    with pytest.raises(DataError) as caught:
        accepted(content, name, **options)
    return str(caught.value)


def said(parsed):
    return "\n".join(map(str, parsed.notes))


def warnings_of(parsed):
    return [note.text for note in parsed.notes if note.level == "warning"]


def remarks(parsed):
    """The notes beyond the one on its columns, which every file has."""
    return [note for note in parsed.notes if note.topic != "columns"]


def zipped(**members):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w") as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return held.getvalue()


def workbook(**sheets):
    book, held = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(held)
    return held.getvalue()
