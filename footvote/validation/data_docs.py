"""Great Expectations' Data Docs, built after the fact from stored checks."""

import html
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from footvote.validation.check import Check
from footvote.validation.context import new_context

# isort: split
from great_expectations.core import ExpectationSuiteValidationResult, RunIdentifier
from great_expectations.core.expectation_validation_result import expectationValidationResultSchema
from great_expectations.data_context.types.resource_identifiers import (
    ExpectationSuiteIdentifier,
    ValidationResultIdentifier,
)

_LOGO = re.compile(
    r"<img[^>]*expectations-web-assets[^>]*>|url\([^)]*expectations-web-assets[^)]*\)"
)


def build_data_docs(results: Iterable[Check], folder: Path) -> Path:
    """One page for each suite. Returns the index."""
    suites: dict[str, list[Check]] = {}
    for check in results:
        # The name becomes a folder.
        suites.setdefault(re.sub(r"[^\w -]", "_", check.suite), []).append(check)
    context, folder = new_context(), folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    context.add_data_docs_site(
        "footvote",
        {
            "class_name": "SiteBuilder",
            "show_how_to_buttons": False,  # type: ignore[typeddict-unknown-key]
            "store_backend": {
                "class_name": "TupleFilesystemStoreBackend",
                "base_directory": str(folder),
            },
            "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
        },
    )
    run = RunIdentifier(run_name="footvote")
    for name, checks in suites.items():
        key = ValidationResultIdentifier(ExpectationSuiteIdentifier(name), run, "rows")
        context.validation_results_store.set(key, _suite_result(name, checks, run))
    context.build_data_docs()
    for page in folder.rglob("*.html"):
        # The logo's address carries the time of the build, which would tell its host of each visit.
        page.write_text(_LOGO.sub("", page.read_text("utf-8")), "utf-8")
    return folder / "index.html"


def _inert(value: Any) -> Any:
    """Descriptions quote users' names, and Data Docs put them in as HTML and as a $template."""
    if isinstance(value, dict):
        return {key: _inert(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_inert(inner) for inner in value]
    return html.escape(value).replace("$", "&#36;") if isinstance(value, str) else value


def _suite_result(
    name: str, checks: list[Check], run: RunIdentifier
) -> ExpectationSuiteValidationResult:
    passed = sum(check.passed for check in checks)
    return ExpectationSuiteValidationResult(
        success=passed == len(checks),
        results=[
            expectationValidationResultSchema.load(_inert(json.loads(c.result))) for c in checks
        ],
        suite_name=name,
        statistics={
            "evaluated_expectations": len(checks),
            "successful_expectations": passed,
            "unsuccessful_expectations": len(checks) - passed,
            "success_percent": 100 * passed / len(checks),
        },
        meta={"run_id": run.to_json_dict(), "active_batch_definition": {"data_asset_name": name}},
    )
