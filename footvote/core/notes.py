"""What a run assumed or doubts, kept beside its numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Note:
    """A sentence for the user. A warning is a reason to look before publishing."""

    text: str
    level: Literal["info", "warning"] = "info"
    # For code that picks out notes, which must never go by their wording: `hub`, `baseline`...
    topic: str | None = None

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.level == "warning" else self.text


def warning(text: str, topic: str | None = None) -> Note:
    return Note(text, "warning", topic)


def listing(items: Iterable[str], most: int = 5) -> str:
    """The first few, for a sentence. Names hold commas, so semicolons part them."""
    items = list(items)
    return "; ".join(items[:most]) + f"; and {len(items) - most:,} more" * (len(items) > most)


def plural(count: float, one: str, many: str | None = None) -> str:
    """`3 rows`, `1 row`."""
    return f"{count:,.0f} {one if round(count) == 1 else many or one + 's'}"
