"""From a file or a DataFrame to the typed rows of one kind."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, warning
from footvote.core.options import choose
from footvote.core.read_options import ReadOptions
from footvote.ingest import parts, roles
from footvote.ingest.extras import extras, kept_columns
from footvote.ingest.headers import PART, Match, recognise
from footvote.ingest.near_miss import lacking, unrecognised
from footvote.ingest.parsed import Parsed
from footvote.ingest.square import square_rows
from footvote.kinds import KINDS, Kind
from footvote.kinds.kind import EXTRAS, MissingRoleError
from footvote.kinds.rules import Rule
from footvote.reading import delimited, elections, json_tables, typed, workbooks
from footvote.reading.body import data_rows, warn_if_cut_off, warn_of_subtotals
from footvote.reading.cells import Cells
from footvote.reading.encoding import to_utf8
from footvote.reading.faults import Faults
from footvote.reading.files import load
from footvote.reading.profile import Profile
from footvote.reading.table import Sheet, return_memory
from footvote.reading.units import without_units
from rank_math.types import Ints

_DTYPES = {
    "VARCHAR": "str",
    "DOUBLE": "float64",
    "INTEGER": "Int64",
    "BOOLEAN": "bool",
    "TIMESTAMP": "datetime64[us]",
}


def check_options(options: ReadOptions) -> ReadOptions:
    """Raises UsageError if they name a kind or a column that there is not."""
    if options.kind is not None:
        choose("kind", options.kind, tuple(KINDS))
    known = {name for kind in KINDS.values() for layout in kind.layouts for name in layout.headers}
    for name in options.column:
        choose("The role in --column", name, tuple(sorted({*known, PART})))
    return options


def read(
    source: Path | pd.DataFrame,
    options: ReadOptions,
    label: str | None = None,
    keep: Iterable[str] = (),
) -> Parsed:
    """Raises DataError if the file cannot be read at all. Bad rows are returned, not raised.

    `keep` names the columns to store in `extras`, beside those that the kind declares.
    """
    label = label or ("DataFrame" if isinstance(source, pd.DataFrame) else str(source))
    try:
        with delimited.long_cells():
            return _Reader(check_options(options), label, tuple(keep)).read(source)
    except UnicodeEncodeError as error:
        raise DataError(f"{label} holds text that is not valid Unicode ({error.reason}).") from None
    except MemoryError:
        raise DataError(f"{label} does not fit in this machine's memory. Split it.") from None
    finally:
        return_memory()


def _typed(kind: Kind, rows: pd.DataFrame) -> pd.DataFrame:
    """The kind's columns, in order. Those that the layout did not build are NULL."""
    rows = rows.reset_index(drop=True)
    types = {column.name: _DTYPES[column.sql_type] for column in kind.columns} | {"line": "int64"}
    nothing = np.full(len(rows), -1)
    columns = {
        name: rows[name].astype(dtype)  # type: ignore[call-overload]
        if name in rows
        else pd.array([], dtype).take(nothing, allow_fill=True)  # type: ignore[call-overload]
        for name, dtype in types.items()
    }
    return pd.DataFrame(columns, copy=False)


def _has_several_years(rows: pd.DataFrame, lines: Ints) -> bool:
    """Such a line has a cell of each figure for each year, so its number does not say which."""
    if not len(lines) or "year" not in rows:
        return False
    return bool(rows["year"].groupby(rows["line"]).nunique().max() > 1)


class _Reader:
    def __init__(self, options: ReadOptions, label: str, keep: tuple[str, ...]) -> None:
        self.options, self.label, self.keep = options, label, keep
        self.faults = Faults(label)
        self.notes: list[Note] = []

    def read(self, source: Path | pd.DataFrame) -> Parsed:
        label, notes = self.label, self.notes
        if isinstance(source, pd.DataFrame):
            return self._table([typed.frame_sheet(source, label)], ())
        content = load(Path(source), label, notes)
        sheets: Iterable[Sheet]
        if content.is_workbook or content.data.startswith(workbooks.OLD_FORMAT):
            sheets = workbooks.sheets(content.data, label, notes)
        elif content.data.startswith(b"PAR1"):
            sheets = [typed.parquet_sheet(content.data, label)]
        else:
            text = to_utf8(content.data, self.options.encoding, label, notes)
            if elections.is_preflib(text):
                return self._parsed(KINDS["ballots"], elections.preflib(text, self.faults, notes))
            if elections.is_pabulib(text):
                return self._parsed(KINDS["ballots"], elections.pabulib(text, self.faults, notes))
            sheets = (json_tables if json_tables.is_json(text) else delimited).sheets(text, label)
        return self._table(sheets, content.names)

    def _choose(self, sheets: Iterable[Sheet]) -> Match:
        seen, matches, wanted = [], [], self.options.sheet
        for sheet in sheets:
            seen.append(sheet)
            if match := recognise(sheet, self.options):
                if sheet.name is None:
                    return match
                matches.append(match)
        if wanted and (
            named := [s for s in seen if (s.name or "").casefold() == wanted.casefold()]
        ):
            seen, matches = named, [match for match in matches if match.sheet in named]
        else:
            named = []
        if not matches:
            raise unrecognised(seen, self.options, self.label)
        matches = [m for m in matches if not m.sheet.hidden] or matches
        matches = [m for m in matches if m.kind.name == self.options.kind] or matches
        if len(matches) > 1:
            listed = ", ".join(f"{m.sheet.name!r} ({m.kind.name})" for m in matches[:20])
            raise DataError(f"{self.label} has several tables: {listed}. Choose one with --sheet.")
        if len(seen) > 1 and not named:
            text = f"{self.label}: read the sheet {matches[0].sheet.name!r}"
            self.notes.append(
                warning(f"{text}; it has no {wanted!r}.") if wanted else Note(f"{text}.")
            )
        return matches[0]

    def _table(self, sheets: Iterable[Sheet], names: tuple[str, ...]) -> Parsed:
        match = self._choose(sheets)
        kind, layout = match.kind, match.layout
        options, label, notes = self.options, self.label, self.notes
        table = data_rows(match.sheet.below(match.row), self.faults, notes, layout is None)
        if layout is None:
            return self._parsed(kind, square_rows(table, kind, options, self.faults, notes))
        places = roles.by_header(match, table, options, label, notes)
        table = without_units(table, places, kind.figures, label, notes)
        cells = Cells(table, places, kind.figures, options, self.faults, notes, names)
        roles.by_contents(kind, layout, cells)
        warn_if_cut_off(table, set(cells.places.values()), label, notes)
        try:
            rows = layout.build(cells)
        except MissingRoleError as error:
            raise lacking(match, error.role, options, label) from None
        return_memory()
        kept = kept_columns(cells, self.keep) if EXTRAS in kind.columns else {}
        if kept:
            rows = rows.assign(extras=extras(kept).array.take(rows.index.to_numpy()))
        parsed = self._parsed(kind, rows, cells)
        rows, split_by = self._combine_parts(parsed, cells, list(kept.values()))
        line = roles.summary(kind, cells, [column.position for column in kept.values()], split_by)
        unread = (column.key for column in cells.unread if column.key and column.key not in kept)
        return replace(
            parsed,
            rows=rows,
            notes=(line, *dict.fromkeys(notes)),
            kept=tuple(kept),
            unread=tuple(dict.fromkeys(unread)),
        )

    def _combine_parts(
        self, parsed: Parsed, cells: Cells, kept: list[Profile]
    ) -> tuple[pd.DataFrame, list[int]]:
        """Bad rows stay as they are, to be listed, and so do those that lack a figure."""
        kind, rows = parsed.kind, parsed.rows
        if kind.parts is None:
            return rows, []
        aside = rows["line"].isin(parsed.bad_lines)
        aside |= rows[list(kind.parts.figures)].isna().any(axis=1)
        combined, split_by = parts.combine(kind, rows[~aside], cells, kept)
        if not split_by:
            return rows, []
        rows = pd.concat([combined, rows[aside]]).sort_values("line", kind="stable")
        return rows.reset_index(drop=True), split_by

    def _parsed(self, kind: Kind, rows: pd.DataFrame, cells: Cells | None = None) -> Parsed:
        asked = KINDS.get(self.options.kind or "")
        if asked and asked.field and kind.field and asked.field != kind.field:
            self.notes.append(warning(f"{self.label} is not {asked.name}: read it as {kind.name}."))
        if len(unreadable := self.faults.lines):
            rows = rows[~np.isin(rows["line"], unreadable)]
        rows = _typed(kind, rows)
        for rule in kind.rules:
            self._apply(rule, rows, cells)
        if kind.field and any(column in kind.figures for column in rows if column != "weight"):
            names = (n for column in kind.name_columns for n in rows[column].dropna().unique())
            warn_of_subtotals(names, self.label, self.notes)
        problems = sorted(dict.fromkeys(self.faults.problems), key=lambda p: p.line or 0)
        return Parsed(
            kind,
            self.label,
            rows,
            problems=tuple(problems),
            notes=tuple(self.notes),
            skipped=cells.skipped if cells else 0,
            unreadable=len(unreadable),
            bad_lines=self.faults.lines,
        )

    def _apply(self, rule: Rule, rows: pd.DataFrame, cells: Cells | None) -> None:
        """A bad value is reported under the file's own header, as it was written."""
        broken, role = rows[rule.broken(rows)], rule.column
        lines = broken["line"].to_numpy()
        if cells and cells.has(role) and not _has_several_years(rows, lines):
            self.faults.add(
                lines, cells.header(role), lambda i: cells.raw(role, lines[i]), rule.text
            )
        else:
            values = broken[role].astype("str").fillna("").tolist()
            self.faults.add(lines, role, values.__getitem__, rule.text)
