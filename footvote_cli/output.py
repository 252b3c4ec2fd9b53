"""Rows go to stdout; notes and progress go to stderr. Users' text is never markup."""

import errno
import json
import math
import sys
import traceback
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from footvote.core import progress
from footvote.core.errors import DataError, FootvoteError
from footvote.core.notes import Note
from footvote.core.text import printable, spreadsheet_csv
from footvote_cli.options import Format

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

# Set by --debug, anywhere on the command line.
debug = False


def stdout() -> Console:
    # In a pipe or a file nothing should wrap.
    return Console(
        highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else 10_000
    )


def say(text: str, style: str = "") -> None:
    """Lines for stderr."""
    lines = "\n".join(map(printable, text.split("\n")))
    Console(stderr=True, highlight=False).print(
        Text(lines, style), soft_wrap=not sys.stderr.isatty()
    )


def show_notes(notes: Iterable[Note]) -> None:
    """Each once, with the warnings last, where the eye ends up."""
    for note in sorted(dict.fromkeys(notes), key=lambda note: note.level == "warning"):
        say(printable(str(note)), "bold yellow" if note.level == "warning" else "")


def show_failure(error: Exception) -> None:
    if debug:
        say("".join(traceback.format_exception(error)))
    for note in getattr(error, "__notes__", ())[:-1]:
        say(note)
    if isinstance(error, DataError):
        say(f"Error: {error.message}", "bold red")
        if lines := list(map(str, error.problems)) if debug else error.summary():
            say("\n".join(f"  {printable(line)}" for line in lines))
    elif isinstance(error, OSError) and error.errno == errno.ENOSPC:
        where = f" that holds {Path(error.filename).parent}" if error.filename else ""
        cure = "Free some space and run again; every published version is whole."
        say(f"Error: the disk{where} is full. {cure}", "bold red")
    elif isinstance(error, FootvoteError | OSError):
        say(f"Error: {error}", "bold red")
    elif isinstance(error, MemoryError):
        say("Error: there is not enough memory. Try fewer --draws.", "bold red")
    else:
        say(f"Error: {type(error).__name__}: {error}", "bold red")
        say("This is a fault in footvote. Please report it, with the output of --debug.")
    for note in getattr(error, "__notes__", ())[-1:]:
        say(note)


def show_table(
    columns: Sequence[str],
    rows: Iterable[Sequence[str | Text]],
    *,
    right: Collection[str] = (),
    title: str | None = None,
) -> None:
    """Cells that are already text. `right` names the columns of numbers."""
    table = Table(
        *(
            Column(
                Text(printable(name)),
                justify="right" if name in right else "left",
                no_wrap=name in right,
                overflow="fold",
            )
            for name in columns
        ),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row))
    if title:
        stdout().print(Text(printable(title), "bold"))
    stdout().print(table)


def show_rows(rows: "pd.DataFrame | pa.Table", form: Format) -> None:
    """Any table, as it is. CSV and JSON carry full precision."""
    import pandas as pd
    import pyarrow as pa

    table = (
        pa.Table.from_pandas(rows, preserve_index=False) if isinstance(rows, pd.DataFrame) else rows
    )
    columns = list(table.column_names)
    values = zip(*(column.to_pylist() for column in table.columns), strict=True)
    if form == "csv":
        sys.stdout.write(spreadsheet_csv(columns, values))
    elif form == "json":
        keys = [f"{c}_{i + 1}" if c in columns[:i] else c for i, c in enumerate(columns)]
        show_json([dict(zip(keys, row, strict=True)) for row in values])
    else:
        kinds = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
        numbers = [f.name for f in table.schema if any(is_kind(f.type) for is_kind in kinds)]
        show_table(columns, ([_shown(value) for value in row] for row in values), right=numbers)


def show_json(value: Any) -> None:
    sys.stdout.write(json.dumps(_plain(value), indent=2, ensure_ascii=False, default=str) + "\n")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if type(value).__name__ == "Decimal":
        return int(value) if value == int(value) else float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e6 or abs(value) >= 1e15 else f"{value:.0f}"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


class Remarks(progress.Progress):
    """No bar, for a command that keeps a log."""

    def tell(self, text: str) -> None:
        say(text)


class _Display(progress.Progress):
    def __init__(self, bar: bars.Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("Starting", total=None)

    def step(self, name: str, total: int | None = None) -> None:
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(printable(name), total=total)

    def advance(self, units: int) -> None:
        self._bar.advance(self._task, units)

    def tell(self, text: str) -> None:
        self._bar.console.print(Text(printable(text)), soft_wrap=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """A bar on a terminal, which leaves no trace; nothing elsewhere."""
    bar = bars.Progress(
        bars.SpinnerColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    )
    with bar, progress.shown_on(_Display(bar)):
        yield
