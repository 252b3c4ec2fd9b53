"""The rules of each kind, run as Great Expectations suites."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from footvote.ingest.parsed import Parsed
from footvote.validation.check import Check
from footvote.validation.context import new_context

# isort: split
import great_expectations.expectations as gxe
from great_expectations.core import ExpectationSuite, ExpectationValidationResult
from great_expectations.expectations.core.expect_table_row_count_to_equal import (
    ExpectTableRowCountToEqual,
)
from great_expectations.expectations.expectation import Expectation

# No sample of the values: a stored check should not hold students' ids.
_FORMAT = {"result_format": "BASIC", "partial_unexpected_count": 0}


def validate(parsed: Parsed) -> list[Check]:
    """Some check fails exactly when `parsed.problems` is not empty."""
    rows = parsed.rows
    columns: dict[str, Any] = {}
    expectations: list[Expectation] = [
        ExpectTableRowCountToEqual(
            value=len(rows) + parsed.unreadable,
            description="every row is whole, and each of its cells can be read",
        )
    ]
    for rule in parsed.kind.rules:
        columns |= {c: rows[c] for c in rule.arguments.values() if isinstance(c, str) and c in rows}
        columns |= rule.derived(rows)
        expectations.append(
            getattr(gxe, rule.expectation)(
                **rule.arguments,
                description=f"{rule.column}: {rule.text}",
                meta={"column": rule.column},
            )
        )
    frame = pd.DataFrame(columns, index=rows.index, copy=False)
    return run_suite(parsed.kind.name, frame, expectations)


def run_suite(name: str, frame: pd.DataFrame, expectations: Iterable[Expectation]) -> list[Check]:
    context = new_context()
    asset = context.data_sources.add_pandas("footvote").add_dataframe_asset("rows")
    batch = asset.add_batch_definition_whole_dataframe("whole").get_batch({"dataframe": frame})
    suite = ExpectationSuite(name=name, expectations=list(expectations))
    return [_check(name, found) for found in batch.validate(suite, result_format=_FORMAT).results]


def _crash(found: ExpectationValidationResult) -> str | None:
    """An exception is reported either directly, or under the metric that raised it."""
    info = found.exception_info or {}
    for entry in [info] if "raised_exception" in info else info.values():
        if entry["raised_exception"]:
            return f"The check itself failed: {entry['exception_message']}"
    return None


def _check(suite: str, found: ExpectationValidationResult) -> Check:
    config, result = found.expectation_config, found.result
    assert config is not None
    crash, unexpected = _crash(found), result.get("unexpected_count")
    observed = result.get("observed_value")
    if observed is None and unexpected is not None:
        observed = f"{unexpected:,} of {result['element_count']:,} rows"
    return Check(
        suite=suite,
        expectation=config.type,
        column=(config.meta or {}).get("column") or config.kwargs.get("column"),
        description=config.description or config.type,
        passed=bool(found.success) and not crash,
        unexpected_count=None if unexpected is None else int(unexpected),
        observed=crash or (None if observed is None else str(observed)),
        result=json.dumps(found.to_json_dict(), default=str),
    )
