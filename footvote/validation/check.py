"""What one expectation found. This module does not import Great Expectations."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """`result` is Great Expectations' own result, as JSON."""

    suite: str
    expectation: str
    column: str | None
    description: str
    passed: bool
    unexpected_count: int | None
    observed: str | None
    result: str
