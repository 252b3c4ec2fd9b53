"""One version holds the segments and the colleges' side, and they go wherever it goes."""

from footvote.core.schema import tables
from footvote.warehouse import layout
from footvote.warehouse.writer import Transaction, writing
from tests.support import cli, refresh, sql

BESIDE = ("segments", "selectivity", "applicants")


def versions_in(warehouse, schema=""):
    query = "select distinct version from {}{} order by 1"
    return {table: [v for (v,) in sql(warehouse, query.format(schema, table))] for table in BESIDE}


def test_they_go_through_rollback_verify_and_prune(tmp_path, warehouse):
    assert cli("simulate", tmp_path / "in", "--colleges", 6, "--students", 1500).code == 0
    refresh(
        warehouse, tmp_path / "in", settings={"draws": 40, "by": "region", "applicant_type": "band"}
    )
    refresh(warehouse, settings={"by": "none", "applicant_type": "none"})
    assert versions_in(warehouse) == {"segments": [], "selectivity": [2], "applicants": []}
    assert versions_in(warehouse, "history.") == {
        "segments": [1],
        "selectivity": [1, 2],
        "applicants": [1],
    }
    cli("rollback", 1, "-w", warehouse)
    assert versions_in(warehouse) == {table: [1] for table in BESIDE}
    assert cli("verify", 1, "-w", warehouse).code == 0

    with writing(warehouse) as opened:
        transaction = Transaction(opened)
        for table in BESIDE:
            rows = opened.table(table, 1)
            rows.loc[0, "score"] *= 1.000001
            transaction.put(layout.version_file(table, 1), tables()[table], rows)
        transaction.commit()
    faults = cli("verify", 1, "-w", warehouse).err
    assert [table for table in BESIDE if f"has {table}.score = " in faults] == list(BESIDE)

    cli("rollback", 2, "-w", warehouse)
    cli("prune", "--keep", 1, "-w", warehouse)
    assert versions_in(warehouse, "history.") == {
        "segments": [],
        "selectivity": [2],
        "applicants": [],
    }
    assert list((warehouse / "history" / "segments").iterdir()) == []
