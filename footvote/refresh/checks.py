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
# A change, and one of its thresholds: warn or block, and the limit.
Case = tuple[Change, str, float]


def check_row(check: Check, snapshot: int | None, severity: str) -> Row:
    row = {"column_name": check.column, "snapshot": snapshot, "severity": severity}
    return vars(check) | row | {"result": check.result or None}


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


def judge(
    changes: Sequence[Change],
    accept: Sequence[str],
    files: Mapping[int, str],
    *,
    suite: bool = True,
) -> Verdict:
    """`files` names each snapshot that a change may blame.

    Checks of data run as a Great Expectations `suite`, for its pages. Importing that takes
    seconds, which a run with no new file is spared.
    """
    cases = [
        (change, level, limit)
        for change in changes
        for level, limit in vars(change.threshold).items()
        if limit is not None
    ]
    checks = _run_as_suite(cases) if suite and cases else list(map(_compare, cases))
    rows, doubts, blocks = [], [], []
    for (change, level, _), check in zip(cases, checks, strict=True):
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


def _rule(case: Case) -> str:
    change, _, limit = case
    return f"{change.check} is at most {limit:g}: {change.text}"


def _compare(case: Case) -> Check:
    change, level, limit = case
    size, column = round(change.size, 12), f"{change.check}_{level}"
    return Check("changes", change.check, column, _rule(case), size <= limit, None, f"{size:g}", "")


def _run_as_suite(cases: Sequence[Case]) -> list[Check]:
    from footvote.validation.suite import run_suite

    import great_expectations.expectations as gxe  # isort: skip

    columns = [f"{change.check}_{level}_{i}" for i, (change, level, _) in enumerate(cases, 1)]
    frame = pd.DataFrame([[round(change.size, 12) for change, _, _ in cases]], columns=columns)
    expectations = [
        gxe.ExpectColumnMaxToBeBetween(column=column, max_value=case[2], description=_rule(case))
        for column, case in zip(columns, cases, strict=True)
    ]
    results = {check.column: check for check in run_suite("changes", frame, expectations)}
    return [results[column] for column in columns]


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
