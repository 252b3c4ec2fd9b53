"""What the user may say about how to read a file. Each option is declared here alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from footvote.core.errors import UsageError
from footvote.core.options import (
    POSITIVE,
    SWITCH,
    TEXT,
    TEXT_PAIRS,
    Options,
    Values,
    choose,
    one_of,
    option,
)
from footvote.core.settings import Settings

DecimalMark: TypeAlias = Literal["point", "comma"]
Unit: TypeAlias = Literal["fraction", "percent"]
DateOrder: TypeAlias = Literal["dmy", "mdy"]


def _columns(name: str, value: Any) -> dict[str, str]:
    return {role.lower(): header for role, header in TEXT_PAIRS.tidy(name, value).items()}


def _decisions(name: str, value: Any) -> dict[str, str]:
    meanings = ("admitted", "rejected", "not-admitted")
    return {k: choose("A decision", v, meanings) for k, v in TEXT_PAIRS.tidy(name, value).items()}


def _encoding(name: str, value: Any) -> str:
    try:
        "a".encode(value)
    except (LookupError, TypeError, ValueError):
        raise UsageError(
            f"There is no encoding {value!r}. Use a name such as cp1252 or cp1251."
        ) from None
    return str(value)


@dataclass(frozen=True)
class ReadOptions(Options):
    """One that plainly does not fit a file leaves it alone.

    Which kinds and columns there are is known further up: see `ingest.reader.check_options`.
    """

    kind: str | None = option(
        None, TEXT, "The kind of the files, where the header does not say.", "KIND"
    )
    column: Mapping[str, str] = option(
        {},
        replace(TEXT_PAIRS, tidy=_columns),
        "Which header has a role; none for no column.",
        "ROLE=HEADER",
    )
    transpose: bool = option(False, SWITCH, "Read a matrix the other way round.")
    sample_size: float | None = option(
        None, POSITIVE, "The survey size to assume for a bare share.", "N"
    )
    skip_bad_rows: bool = option(False, SWITCH, "Leave out bad rows instead of rejecting the file.")
    sheet: str | None = option(None, TEXT, "The sheet of a workbook.", "NAME")
    encoding: str | None = option(
        None, Values(str, _encoding), "The code page of text that is not Unicode.", "NAME"
    )
    decimal: DecimalMark | None = option(
        None, one_of(DecimalMark), "The decimal mark, where numbers do not show it."
    )
    unit: Unit | None = option(
        None, one_of(Unit), "How shares are given, where they do not show it."
    )
    date_order: DateOrder | None = option(
        None, one_of(DateOrder), "Whether the day or the month comes first."
    )
    decision: Mapping[str, str] = option(
        {},
        replace(TEXT_PAIRS, tidy=_decisions),
        "How to read a decision: admitted, rejected, or not-admitted for neither.",
        "TEXT=MEANING",
    )


def split_options(given: Mapping[str, Any]) -> tuple[Settings, ReadOptions]:
    """Keywords of both sorts, as `footvote.rank` takes them."""
    reading = ReadOptions.declared()
    settings = Settings().updated({k: v for k, v in given.items() if k not in reading})
    return settings, ReadOptions().updated({k: v for k, v in given.items() if k in reading})
