"""A square table with the same names down and across, as rows of one cell each."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pyarrow as pa

from footvote.core.errors import DataError
from footvote.core.name_key import name_key
from footvote.core.notes import Note, plural, warning
from footvote.core.read_options import ReadOptions
from footvote.kinds import Kind
from footvote.reading.body import TOTAL
from footvote.reading.cells import NOT_A_NUMBER, as_names
from footvote.reading.faults import Faults
from footvote.reading.figures import Figures, Marks
from footvote.reading.header_key import header_key
from footvote.reading.table import Table, check_lengths, is_in, texts


def square_rows(
    table: Table, kind: Kind, options: ReadOptions, faults: Faults, notes: list[Note]
) -> pd.DataFrame:
    assert kind.square is not None
    label = faults.label
    if not len(table.lines):
        return pd.DataFrame(columns=[*kind.square, "line"])
    header = as_names(texts(table.header)).fillna("").tolist()
    side = _name_column(table, header)
    if not (first := table.row(0))[side] and not re.search(r"\d", "".join(first)):
        notes.append(Note(f"{label}: left out line {table.lines[0]} as a row of units."))
        table = table.keep(np.arange(len(table.lines)) > 0)
    check_lengths(table.columns[side], table.lines, label)
    down = as_names(table.columns[side]).fillna("").tolist()
    places = _across(table, header, side, down, faults, notes)
    spelled = {name_key(name): name for name in down}
    across = [spelled.get(name_key(header[i]), header[i]) for i in places]

    cells = pa.concat_arrays([table.columns[i] for i in places])
    check_lengths(cells, np.tile(table.lines, len(places)), label)
    figures = Figures(cells, kind.figures[kind.square[2]])
    row, column = (
        np.tile(np.arange(len(down)), len(places)),
        np.repeat(np.arange(len(places)), len(down)),
    )
    lines = table.lines[row]
    marks = Marks({}, options.decimal, table.delimiter, label, notes)
    values = figures.values(marks.of(figures, "a cell", lines))
    for bad, rule in (
        (np.isnan(values) & ~figures.blank, NOT_A_NUMBER),
        (values < 0, "must not be negative"),
    ):
        for i in np.unique(column[bad]):
            at = np.flatnonzero(bad & (column == i))
            faults.add(lines[at], across[i], lambda k, at=at: cells[at[k]].as_py(), rule)  # type: ignore[misc]
    if figures.percent.any():
        if (~figures.percent & ~figures.typed & (values > 0)).any():
            raise DataError(f"{label} has a % sign on some cells only. Write them all alike.")
        values = np.where(figures.percent, values / 100, values)

    own = np.array([down.index(name) if name in down else -1 for name in across])
    diagonal = row == own[column]
    if count := (figures.blank & diagonal).sum():
        notes.append(warning(f"{label}: read {plural(count, 'blank')} on the diagonal as 0."))
    if count := (figures.blank & ~diagonal).sum():
        notes.append(Note(f"{label}: read {plural(count, 'blank cell')} as no flow."))
    notes += _direction(kind, header[side], options.transpose, label)
    kept = np.flatnonzero(diagonal | (values > 0))
    kept = kept[np.argsort(row[kept], kind="stable")]
    ends = [as_names(texts(down).take(row[kept])), as_names(texts(across).take(column[kept]))]
    source, target = reversed(ends) if options.transpose else ends
    columns = dict(zip(kind.square, (source, target, np.nan_to_num(values[kept])), strict=True))
    return pd.DataFrame({**columns, "line": lines[kept]})


def _name_column(table: Table, header: list[str]) -> int:
    """Of the first few columns, the one that has most of the names across."""
    keys = {name_key(name) for name in header if name}
    used = [
        i for i, column in enumerate(table.columns[: len(header)]) if not is_in(column, "").all()
    ]
    shared = {i: len(keys & set(map(name_key, table.columns[i].to_pylist()))) for i in used[:3]}
    return max(shared, key=lambda i: shared[i], default=0)


def _across(
    table: Table, header: list[str], side: int, down: list[str], faults: Faults, notes: list[Note]
) -> list[int]:
    """The columns of figures. Every name must be both down and across, once."""
    keys = set(map(name_key, down))
    places = [i for i in range(side + 1, len(header)) if header[i]]
    extra = [i for i in places if name_key(header[i]) not in keys]
    asides = [i for i in extra if TOTAL.fullmatch(header[i]) or _is_prose(table, i)]
    if asides:
        listed = ", ".join(repr(header[i]) for i in asides)
        notes.append(Note(f"{faults.label}: left out the columns that are not flows: {listed}."))
    places = [i for i in places if i not in asides]
    across = [header[i] for i in places]
    across_keys = set(map(name_key, across))
    wrong = [
        f"{name!r} has a row but no column" for name in down if name_key(name) not in across_keys
    ]
    # A ragged row is already a bad row, and explains a missing name better.
    if not faults.problems:
        wrong += [f"{header[i]!r} has a column but no row" for i in extra if i not in asides]
    for names in (down, across):
        counted = Counter(map(name_key, names))
        wrong += [f"{name!r} appears twice" for name in names if counted[name_key(name)] > 1]
    if wrong or not places:
        raise DataError(
            f"{faults.label} must have the same names down and across, each once: "
            f"{'; '.join(list(dict.fromkeys(wrong))[:20]) or 'it has none across'}.",
            faults.problems,
        )
    return places


def _is_prose(table: Table, position: int) -> bool:
    figures = Figures(table.columns[position], "amount")
    return bool(np.isnan(np.fmax(figures.values("point"), figures.values("comma"))).all())


def _direction(kind: Kind, corner: str, transposed: bool, label: str) -> list[Note]:
    """The wrong way round gives a plausible ranking, so the run always says which it took."""
    start, end = ("columns", "rows") if transposed else ("rows", "columns")
    way = f"{start} cite {end}" if kind.name == "citations" else f"{start} flow to {end}"
    other = "leave out --transpose" if transposed else "add --transpose"
    text = f"{label}: read as a matrix whose {way}. For the other way round, {other}."
    notes = [Note(text, topic="columns")]
    key = header_key(corner)
    rows_receive = key.startswith("cited") or key in ("to", "tofrom", "destination")
    rows_give = key.startswith("citing") or key in ("from", "fromto", "origin")
    if rows_give if transposed else rows_receive:
        notes.append(
            warning(f"{label} heads its rows {corner!r}, which suggests the other way: {other}.")
        )
    return notes
