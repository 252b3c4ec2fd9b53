"""From a file or a DataFrame to the typed rows of one kind."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, warning
from footvote.core.options import choose
from footvote.core.read_options import ReadOptions
from footvote.ingest.extras import extras
from footvote.ingest.headers import IGNORE, Match, recognise, unrecognised
from footvote.ingest.parsed import Parsed
from footvote.ingest.square import square_rows
from footvote.kinds import KINDS, Kind
from footvote.kinds.kind import EXTRAS
from footvote.kinds.rules import Rule
from footvote.reading import delimited, elections, json_tables, typed
from footvote.reading.body import data_rows, warn_if_cut_off, warn_of_subtotals
from footvote.reading.cells import Cells
from footvote.reading.encoding import to_utf8
from footvote.reading.faults import Faults
from footvote.reading.files import load
from footvote.reading.header_key import header_key
from footvote.reading.table import Sheet, Table, shown

_DTYPES = {
    "VARCHAR": "str",
    "DOUBLE": "float64",
    "INTEGER": "Int64",
    "BOOLEAN": "bool",
    "TIMESTAMP": "datetime64[us]",
}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def check_options(options: ReadOptions) -> ReadOptions:
    """Raises UsageError if they name a kind or a column that there is not."""
    if options.kind is not None:
        choose("kind", options.kind, tuple(KINDS))
    known = {name for kind in KINDS.values() for layout in kind.layouts for name in layout.headers}
    for name in options.column:
        choose("The name in --column", name, tuple(sorted(known)))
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
        return _Reader(check_options(options), label, tuple(keep)).read(source)
    except UnicodeEncodeError as error:
        raise DataError(f"{label} holds text that is not valid Unicode ({error.reason}).") from None
    except MemoryError:
        raise DataError(f"{label} does not fit in this machine's memory. Split it.") from None


class _Reader:
    def __init__(self, options: ReadOptions, label: str, keep: tuple[str, ...]) -> None:
        self.options, self.label, self.keep = options, label, keep
        self.kept: tuple[str, ...] = ()
        self.unread: tuple[str, ...] = ()
        self.faults = Faults(label)
        self.notes: list[Note] = []

    def read(self, source: Path | pd.DataFrame) -> Parsed:
        label, notes = self.label, self.notes
        if isinstance(source, pd.DataFrame):
            return self._table([typed.frame_sheet(source, label)], ())
        content = load(Path(source), label, notes)
        sheets: Iterable[Sheet]
        if content.is_workbook:
            sheets = typed.workbook_sheets(content.data, label)
        elif content.data.startswith(b"PAR1"):
            sheets = [typed.parquet_sheet(content.data, label)]
        elif content.data.startswith(_OLD_EXCEL):
            raise DataError(f"{label} is an old or encrypted workbook. Save it as .xlsx or CSV.")
        else:
            text = to_utf8(content.data, self.options.encoding, label, notes)
            if elections.is_preflib(text):
                return self._finish(KINDS["ballots"], elections.preflib(text, self.faults, notes))
            if elections.is_pabulib(text):
                return self._finish(KINDS["ballots"], elections.pabulib(text, self.faults, notes))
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
        kind, layout, options = match.kind, match.layout, self.options
        table = data_rows(match.sheet.below(match.row), self.faults, self.notes, layout is None)
        if layout is None:
            return self._finish(kind, square_rows(table, kind, options, self.faults, self.notes))
        places = self._places(match, table)
        warn_if_cut_off(table, set(places.values()), self.label, self.notes)
        cells = Cells(table, places, kind.figures, options, self.faults, self.notes, names)
        rows = layout.build(cells)
        spare = {key: i for i, key in enumerate(cells.keys) if key and i not in places.values()}
        wanted = map(header_key, self.keep) if EXTRAS in kind.columns else ()
        if kept := {key: spare[key] for key in sorted(wanted) if key in spare}:
            at = np.searchsorted(table.lines, rows["line"])
            rows = rows.assign(extras=extras(table, kept).array.take(at))
        self.kept, self.unread = tuple(kept), tuple(key for key in spare if key not in kept)
        return self._finish(kind, rows, cells)

    def _places(self, match: Match, table: Table) -> dict[str, int]:
        """One column for each field. Where another could have been meant, the run says so."""
        places = {field: found[0] for field, found in match.places.items()}
        spare = [i for i, text in enumerate(table.header) if text and i not in places.values()]
        for field, (first, *others) in match.places.items():
            header, wanted = table.header[first], self.options.column.get(field, IGNORE)
            cure = f"--column {field}=HEADER"
            for other in others:
                if other not in spare or table.columns[other].equals(table.columns[first]):
                    continue
                if header_key(table.header[other]) == header_key(header):
                    raise DataError(
                        f"{self.label} has two different columns headed {shown(header)!r}. Rename "
                        f"one, or choose by exact spelling with {cure}."
                    )
                rival = shown(table.header[other])
                self.notes.append(
                    Note(f"{self.label}: took {field} from {header!r}, not {rival!r} (see {cure}).")
                )
            if spare and wanted != IGNORE and header_key(wanted) != header_key(header):
                self.notes.append(
                    warning(f"{self.label} has no column {wanted!r}: took {field} from {header!r}.")
                )
        return places

    def _finish(self, kind: Kind, rows: pd.DataFrame, cells: Cells | None = None) -> Parsed:
        asked = KINDS.get(self.options.kind or "")
        if asked and asked.field and kind.field and asked.field != kind.field:
            self.notes.append(warning(f"{self.label} is not {asked.name}: read it as {kind.name}."))
        if len(unreadable := self.faults.lines):
            rows = rows[~np.isin(rows["line"], unreadable)]
        types = {column.name: _DTYPES[column.sql_type] for column in kind.columns}
        types["line"] = "int64"
        rows = rows.reindex(columns=list(types)).astype(types).reset_index(drop=True)
        for rule in kind.rules:
            self._apply(rule, rows, cells)
        if kind.figures and kind.field:
            names = (n for column in kind.name_columns for n in rows[column].dropna().unique())
            warn_of_subtotals(names, self.label, self.notes)
        problems = sorted(dict.fromkeys(self.faults.problems), key=lambda p: p.line or 0)
        skipped, bad = cells.skipped if cells else 0, self.faults.lines
        return Parsed(
            kind,
            self.label,
            rows,
            tuple(problems),
            tuple(self.notes),
            skipped,
            len(unreadable),
            bad,
            self.kept,
            self.unread,
        )

    def _apply(self, rule: Rule, rows: pd.DataFrame, cells: Cells | None) -> None:
        """A bad value is reported under the file's own header, as it was written."""
        broken, field = rows[rule.broken(rows)], rule.column
        lines = broken["line"].to_numpy()
        if cells and cells.has(field):
            self.faults.add(
                lines, cells.header(field), lambda i: cells.raw(field, lines[i]), rule.text
            )
        else:
            values = broken[field].astype("str").fillna("").tolist()
            self.faults.add(lines, field, values.__getitem__, rule.text)
