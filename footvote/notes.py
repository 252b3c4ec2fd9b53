"""What a run assumed or doubts, kept beside its numbers."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Note:
    """A sentence for the user. A warning is a reason to look before publishing."""

    text: str
    level: Literal["info", "warning"] = "info"

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.level == "warning" else self.text


def warning(text: str) -> Note:
    return Note(text, "warning")


def plural(count: float, one: str, many: str | None = None) -> str:
    """`3 rows`, `1 row`."""
    return f"{count:,.0f} {one if round(count) == 1 else many or one + 's'}"
