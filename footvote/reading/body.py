"""Which rows below a header are data: not blanks, totals, footnotes or the header again."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow.compute as pc

from footvote.core.notes import Note, plural, warning
from footvote.reading.faults import Faults
from footvote.reading.table import TYPED, Table, is_in, shown

TOTAL = re.compile(
    r"((grand |sub-?|overall |column |row )?totals?|sum|summe|gesamt|"
    r"all (colleges|institutions|schools))"
    r"\s*(\(.*\))?\s*[:*]?",
    re.I,
)
_FOOTNOTE = re.compile(
    r"[*†‡#©¹²³`]|\(?\d\)\s|\[\d\]|\(?\d+ (rows?|records?)|.*:\s|(\S+\s+){3,}\S+\.$|"
    r"(sources?|notes?|footnotes?|data (from|as of)|as of|generated|exported|printed|downloaded|"
    r"prepared|report|(last )?updated|copyright|confidential|page \d|end of)\b",
    re.I,
)
_FIGURE = re.compile(rf"[-{TYPED}$€£\d.,%'\s]*")
_EVERYONE = {"world", "wld", "all", "all journals"}
_LONGEST_FOOTER = 50


def data_rows(table: Table, faults: Faults, notes: list[Note], square: bool = False) -> Table:
    """What is left out is either named in a note or, if it may be data, a bad row."""
    for line, rule in table.broken.items():
        faults.line(line, None, None, rule)
    filled = np.zeros(len(table.lines), np.int32)
    for column in table.columns:
        filled += np.asarray(pc.binary_length(column)) > 0
    table = table.keep(filled > 0)
    table = _without_footer(table, faults.label, notes, square)
    table = _without_headers(table, faults.label, notes)
    if table.widths is None:
        return table
    named = max((i + 1 for i, text in enumerate(table.header) if text), default=0)
    # R writes no header above its row names.
    if len(table.widths) > 1 and square and (table.widths == len(table.header) + 1).all():
        return Table(["", *table.header], table.columns, table.lines, None, table.delimiter)
    short, long = table.widths < named, table.widths > len(table.header)
    for ragged, rule in (
        (short, f"has fewer cells than the header's {named}: is the row cut off?"),
        (long, f"has more cells than the header's {named}: does a cell need quotes?"),
    ):
        rows = table.keep(ragged)
        faults.add(rows.lines, None, lambda i, rows=rows: _joined(rows, i), rule)  # type: ignore[misc]
    return table.keep(~short & ~long)


def _joined(table: Table, index: int) -> str:
    return (table.delimiter or ",").join(filter(None, table.row(index)))


def _without_footer(table: Table, label: str, notes: list[Note], square: bool) -> Table:
    count = start = len(table.lines)
    for i in range(count - 1, max(count - _LONGEST_FOOTER, 0), -1):
        first, *rest = (text for text in table.row(i) if text)
        figures = [bool(_FIGURE.fullmatch(text)) for text in rest]
        short = table.widths is not None and table.widths[i] < len(table.header)
        is_total = TOTAL.fullmatch(first) and all(
            figure or TOTAL.fullmatch(text) for figure, text in zip(figures, rest, strict=True)
        )
        labelled = re.fullmatch(r"(sources?|notes?):?", first, re.I) and len(rest) == 1
        # Commas in a sentence split it into cells. One that is long enough can pass for a row.
        worded = re.match(r"[*†‡#]|(sources?|notes?):", first, re.I) and " " in first
        is_prose = not rest or (not any(figures) and labelled) or (short and worded)
        if square and first in table.header and not is_total:
            break
        apart = table.lines[i] > table.lines[i - 1] + 1
        if is_total or (is_prose and (apart or labelled or _FOOTNOTE.match(first))):
            start = i
        elif not is_prose:
            break
    if start < count:
        left = "; ".join(
            f"line {table.lines[i]} {shown(_joined(table, i))!r}" for i in range(start, count)
        )
        notes.append(Note(f"{label}: left out as totals or footnotes: {left}."))
    return table.keep(np.arange(count) < start)


def _without_headers(table: Table, label: str, notes: list[Note]) -> Table:
    """Files that were joined end to end repeat their header."""
    repeated = np.ones(len(table.lines), dtype=bool)
    for text, column in zip(table.header, table.columns, strict=False):
        if not (repeated := repeated & is_in(column, text)).any():
            return table
    notes.append(Note(f"{label}: left out {plural(repeated.sum(), 'repeat')} of the header."))
    return table.keep(~repeated)


def warn_of_subtotals(names: Iterable[str], label: str, notes: list[Note]) -> None:
    """Among the rows, a total cannot be told from an alternative of that name."""
    if sums := sorted({n for n in names if TOTAL.fullmatch(n) or n.lower() in _EVERYONE}):
        notes.append(
            warning(
                f"{label}: {', '.join(map(repr, sums))} is read as a name. If its rows are totals, "
                "delete them: they count everything twice."
            )
        )


def warn_if_cut_off(table: Table, used: set[int], label: str, notes: list[Note]) -> None:
    """A file cut inside its last cell still has all its cells, so this can only be a doubt."""
    last = len(table.header) - 1
    if not table.ends_abruptly or last not in used or len(table.lines) < 3:
        return
    lengths = np.asarray(pc.utf8_length(table.columns[last]))
    text = table.columns[last][-1].as_py()
    if lengths[-1] < lengths[:-1].min() and _FIGURE.fullmatch(text) and text[:1] != "-":
        notes.append(
            warning(
                f"{label} may be cut off: it stops without a line end, and its last cell, "
                f"{text!r}, is shorter than any above it. If it is whole, add a line end."
            )
        )
