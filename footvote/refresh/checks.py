"""Running the checks across snapshots, and the rows of the `checks` table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from footvote.core.errors import DataError, Problem
from footvote.core.notes import Note, warning
from footvote.core.schema import tables
from footvote.refresh.changes import Change
from footvote.validation.check import Check
from footvote.warehouse.layout import CONFIG
from rank_math.audit import Finding

Row = dict[str, Any]


def check_row(check: Check, snapshot: int | None, severity: str) -> Row:
    return vars(check) | {"column_name": check.column, "snapshot": snapshot, "severity": severity}


def audit_rows(findings: Iterable[Finding]) -> list[Row]:
    return [
        {
            "suite": "audit",
            "expectation": finding.name,
            "description": finding.description,
            "passed": bool(finding.passed),
            "severity": "block",
            "observed": f"{finding.observed:g}",
        }
        for finding in findings
    ]


def not_run_row(check: str, why: str) -> Row:
    return {
        "suite": "changes",
        "expectation": check,
        "description": f"{check} could not be measured: {why}",
        "passed": False,
        "severity": "warn",
    }


def as_table(rows: Iterable[Row], run: int) -> pd.DataFrame:
    return tables()["checks"].frame(pd.DataFrame(list(rows))).assign(run=run)


@dataclass(frozen=True)
class Verdict:
    rows: tuple[Row, ...]
    doubts: tuple[Note, ...]
    blocks: tuple[tuple[Change, DataError], ...]


def judge(changes: Sequence[Change], accept: Sequence[str], files: Mapping[int, str]) -> Verdict:
    """`files` names each snapshot that a change may blame."""
    rows, doubts, blocks = [], [], []
    for change, level, check in _run_as_suite(changes):
        accepted = not check.passed and bool({change.check, "all"} & set(accept))
        snapshot = change.blamed[0] if len(change.blamed) == 1 else None
        rows.append(check_row(check, snapshot, "accepted" if accepted else level))
        if not check.passed and level == "block" and not accepted:
            error = DataError(
                f"The check {change.check} blocks publishing. {change.cure}If the change is real, "
                f"refresh again with --accept {change.check}; its threshold is in {CONFIG}.",
                (Problem(files[n], None, None, None, change.text) for n in change.blamed),
            )
            blocks.append((change, error))
        elif not check.passed:
            doubts.append(warning(f"{change.check}{' (accepted)' * accepted}: {change.text}."))
    return Verdict(tuple(rows), tuple(dict.fromkeys(doubts)), tuple(blocks))


def _run_as_suite(changes: Sequence[Change]) -> list[tuple[Change, str, Check]]:
    """Hold each change to its thresholds, as one Great Expectations suite."""
    cases = [
        (change, level, limit)
        for change in changes
        for level, limit in vars(change.threshold).items()
        if limit is not None
    ]
    if not cases:
        return []
    from footvote.validation.suite import run_suite

    import great_expectations.expectations as gxe  # isort: skip

    columns = [f"{change.check}_{level}_{i}" for i, (change, level, _) in enumerate(cases, 1)]
    frame = pd.DataFrame([[round(change.size, 12) for change, _, _ in cases]], columns=columns)
    expectations = [
        gxe.ExpectColumnMaxToBeBetween(
            column=column,
            max_value=limit,
            description=f"{change.check} is at most {limit:g}: {change.text}",
        )
        for column, (change, _, limit) in zip(columns, cases, strict=True)
    ]
    results = {check.column: check for check in run_suite("changes", frame, expectations)}
    return [
        (c, level, results[column]) for column, (c, level, _) in zip(columns, cases, strict=True)
    ]


def stored_checks(rows: pd.DataFrame) -> list[Check]:
    """The checks of a run that Great Expectations made, as it gave them."""
    rows = rows[rows["result"].notna()].astype(object)
    return [
        Check(
            suite=row["suite"] if row["snapshot"] is None else f"{row['suite']} {row['snapshot']}",
            expectation=row["expectation"],
            column=row["column_name"],
            description=row["description"],
            passed=bool(row["passed"]),
            unexpected_count=row["unexpected_count"],
            observed=row["observed"],
            result=row["result"],
        )
        for row in rows.where(rows.notna(), None).to_dict("records")
    ]
