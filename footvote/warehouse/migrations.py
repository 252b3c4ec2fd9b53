"""Reading what earlier releases wrote.

Parquet files are never rewritten for a new format: a column that a file lacks reads as NULL, and a
table that a version lacks reads as empty. So only the ledger changes. It is upgraded in memory
whenever it is read, and saved in the new format by the next commit.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from footvote.warehouse.layout import FORMAT

Content: TypeAlias = dict[str, Any]


def _from_format_1(ledger: Content) -> Content:
    return ledger | {"versions": [version | {"method": 1} for version in ledger["versions"]]}


# Each step takes a ledger of its format to the next. A field with a default needs no step.
_STEPS: dict[int, Callable[[Content], Content]] = {1: _from_format_1}

# What each older method did, where a later setting's default does something else.
_IMPLIED_SETTINGS: dict[int, Content] = {1: {"design_effect": 1.0}}


def upgraded(ledger: Content) -> Content:
    """The content of a ledger of any format, as today's. `format` stays what is on disk."""
    stored = ledger.setdefault("format", 1)
    for number in range(stored, FORMAT):
        ledger = _STEPS[number](ledger)
    return ledger


def settings_used(recorded: Mapping[str, Any], method: int) -> Content:
    return _IMPLIED_SETTINGS.get(method, {}) | dict(recorded)


def note_topic(text: str, method: int) -> str | None:
    """Notes of method 1 have no topic. Their wording can never change, so it is safe to go by."""
    if method > 1:
        return None
    if text.startswith("Partners "):
        return "partners"
    return "baseline" if " baseline" in text else None
