"""What the user may say about how to read a file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

from footvote.errors import UsageError
from footvote.kinds import KINDS

_CHOICES = {
    "kind": tuple(KINDS),
    "decimal": ("point", "comma"),
    "unit": ("fraction", "percent"),
    "date_order": ("dmy", "mdy"),
}
_FIELDS = sorted({f for kind in KINDS.values() for layout in kind.layouts for f in layout.headers})


@dataclass(frozen=True)
class ReadOptions:
    """Each is a flag of the same name. One that plainly does not fit a file leaves it alone."""

    kind: str | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    transpose: bool = False
    sample_size: float | None = None
    skip_bad_rows: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    unit: Literal["fraction", "percent"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decision: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                _choose(name, value, choices)
        for name in ("transpose", "skip_bad_rows"):
            if not isinstance(value := getattr(self, name), bool):
                raise UsageError(f"{name} must be true or false, not {value!r}.")
        tidy = {
            "column": {k.lower(): v for k, v in _pairs("column", self.column).items()},
            "decision": _pairs("decision", self.decision),
            "sample_size": _size(self.sample_size),
            "sheet": None if self.sheet is None else str(self.sheet),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        for name in self.column:
            _choose("The field of --column", name, tuple(_FIELDS))
        for meaning in self.decision.values():
            _choose("A decision", meaning, ("admitted", "not-admitted"))
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise UsageError(
                    f"There is no encoding {self.encoding!r}. Use a name such as cp1252 or cp1251."
                ) from None


def _choose(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise UsageError(f"{name} cannot be {value!r}. Use one of: {', '.join(choices)}.")


def _pairs(name: str, value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping | None):
        raise UsageError(f"{name} must map text to text, not {value!r}.")
    return {str(k).strip(): str(v).strip() for k, v in (value or {}).items()}


def _size(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise UsageError(f"sample_size must be a number above 0, not {value!r}.")
    return float(value)
