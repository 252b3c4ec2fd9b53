"""Running the checks across snapshots, and the rows of the `checks` table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from footvote.core.errors import DataError, Problem
from footvote.core.notes import Note, warning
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


@dataclass
class Verdict:
    rows: list[Row] = field(default_factory=list)
    doubts: list[Note] = field(default_factory=list)
    # The snapshots to reject, and why.
    blocks: list[tuple[tuple[int, ...], DataError]] = field(default_factory=list)


def judge(changes: Sequence[Change], accept: Sequence[str], files: Mapping[int, str]) -> Verdict:
    verdict = Verdict()
    for change, level, check in _run_as_suite(changes):
        accepted = not check.passed and bool({change.check, "all"} & set(accept))
        snapshot = change.blamed[0] if len(change.blamed) == 1 else None
        verdict.rows.append(check_row(check, snapshot, "accepted" if accepted else level))
        if not check.passed and level == "block" and not accepted:
            error = DataError(
                f"The check {change.check} blocks publishing. If the change is real, refresh "
                f"again with --accept {change.check}; its threshold is in {CONFIG}.",
                (Problem(files[n], None, None, None, change.text) for n in change.blamed),
            )
            verdict.blocks.append((change.blamed, error))
        elif not check.passed:
            doubt = warning(f"{change.check}{' (accepted)' * accepted}: {change.text}.")
            if doubt not in verdict.doubts:
                verdict.doubts.append(doubt)
    return verdict


def _run_as_suite(changes: Sequence[Change]) -> list[tuple[Change, str, Check]]:
    """Hold each change to its thresholds, as one Great Expectations suite."""
    from footvote.validation.suite import run_suite

    import great_expectations.expectations as gxe  # isort: skip

    cases = [
        (change, level, limit)
        for change in changes
        for level, limit in vars(change.threshold).items()
        if limit is not None
    ]
    if not cases:
        return []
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
