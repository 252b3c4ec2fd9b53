"""Made-up students whose ids are easy to search for, and a search that looks inside every file."""

import json

import duckdb
import pyarrow.parquet as pq

from tests.support import DATA

MARKER = "zq7marker"


def offers(chosen="Ash", students=12):
    rows = [
        f"{MARKER}-{i},{college},{int(college == (chosen if i % 3 else 'Cedar'))}\n"
        for i in range(students)
        for college in ("Ash", "Birch", "Cedar")
    ]
    return "student,college,enrolled\n" + "".join(rows)


def files_holding(text, folder):
    """Searches the bytes of every file, and the decompressed rows of Parquet and DuckDB files."""
    found = []
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink():
            data = path.read_bytes()
            if text.encode() in data or text in _rows(path, data):
                found.append(str(path.relative_to(folder)))
    return sorted(found)


def _rows(path, data):
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        with path.open("rb") as file:
            return str(pq.ParquetFile(file).read().to_pydict())
    if data[8:12] == b"DUCK":
        with duckdb.connect(str(path), read_only=True) as db:
            tables = db.execute("select schema_name, table_name from duckdb_tables()").fetchall()
            return str([db.execute(f"from {s}.{t}").fetchall() for s, t in tables])
    return ""


def state(folder):
    """Changes when anything in the folder is written, made or removed."""
    return {path: path.lstat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


def assert_gives_its_answers(root, archive):
    """What plain SQL gave when the archive was made."""
    with duckdb.connect(str(root / "footvote.duckdb"), read_only=True) as db:
        for query, rows in json.loads((DATA / f"{archive}.json").read_text()).items():
            assert json.loads(json.dumps(db.execute(query).fetchall(), default=str)) == rows, query


def in_postgres(url, query):
    import psycopg

    with psycopg.connect(url) as db:
        found = db.execute(query)
        return found.fetchall() if found.description else None
