"""Which row is the header, which kind it announces, and which column holds which field."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from footvote.core.errors import DataError
from footvote.core.name_key import name_key
from footvote.core.read_options import ReadOptions
from footvote.kinds import KINDS, Kind
from footvote.kinds.kind import Layout
from footvote.reading.header_key import header_key
from footvote.reading.table import TYPED, Sheet, shown

_UNIT = re.compile(r"(?<=.)(?:in)?(?:pct|percent)$")
_FIGURE = re.compile(rf"[{TYPED}\d.,]+")
IGNORE = "none"


@dataclass(frozen=True, eq=False)
class Match:
    """`places` gives every column that may hold each field, best first. No layout: a matrix."""

    sheet: Sheet
    row: int
    kind: Kind
    layout: Layout | None = None
    places: dict[str, list[int]] = field(default_factory=dict)


def _told(header: Sequence[str], wanted: str) -> list[int]:
    exact = [i for i, text in enumerate(header) if text.removeprefix(TYPED) == wanted]
    key = header_key(wanted)
    return exact or [i for i, text in enumerate(header) if key and header_key(text) == key]


def _places(
    kind: Kind, layout: Layout, header: Sequence[str], options: ReadOptions
) -> dict[str, list[int]]:
    headers = layout.headers
    told = {f: _told(header, wanted) for f, wanted in options.column.items() if f in headers}
    places = {f: found for f, found in told.items() if found}
    taken = {i for found in places.values() for i in found}
    keys = [(i, header_key(text)) for i, text in enumerate(header) if text and i not in taken]
    for name, synonyms in headers.items():
        if name in places or (options.column.get(name) == IGNORE and name in layout.optional):
            continue
        rate = kind.figures.get(name) == "rate"
        found = sorted(
            (synonyms.index(key), i)
            for i, full in keys
            if i not in taken
            and (key := _UNIT.sub("", full) if rate and full not in synonyms else full) in synonyms
        )
        if found:
            places[name] = [i for _, i in found]
            taken.add(found[0][1])
    return places


def _vetoed(layout: Layout, header: Sequence[str], places: dict[str, list[int]]) -> list[str]:
    used = {found[0] for found in places.values()}
    others = [text for i, text in enumerate(header) if i not in used]
    return [text for text in others if layout.veto and re.search(layout.veto, header_key(text))]


def _by_header(sheet: Sheet, row: int, options: ReadOptions) -> Match | None:
    header = sheet.preview[row]
    keys = [header_key(text) for text in header]
    plain, asked = [], []
    for kind in KINDS.values():
        for layout in kind.layouts:
            places = _places(kind, layout, header, options)
            if not places.keys() >= layout.required.keys():
                continue
            match = Match(sheet, row, kind, layout, places)
            marked = not layout.marker or any(layout.marker in key for key in keys)
            if sum(map(bool, header)) < 2 or not (marked or _has_figures(match)):
                continue
            if marked and not _vetoed(layout, header, places):
                plain.append(match)
            elif kind.name == options.kind:
                asked.append(match)
    # An id and a name fit a directory, but other tables have them too.
    firm = [m for m in plain if m.kind.name != "directory" or "instnm" in keys]
    chosen = [m for m in plain if m.kind.name == options.kind and (m in firm or not firm)]
    return next(iter(chosen + firm + asked + plain), None)


def _has_figures(match: Match) -> bool:
    used = {found[0] for found in match.places.values()}
    return any(
        re.fullmatch(rf"[-{TYPED}$€£ ]*\d[\d., %]*", text)
        for row in match.sheet.preview[match.row + 1 :]
        for i, text in enumerate(row)
        if i not in used
    )


def _is_square(preview: list[list[str]], row: int) -> bool:
    """Whether the rows below mostly begin with names that this row has across."""
    across = {name_key(text) for text in preview[row] if text}
    below = [cells for cells in preview[row + 1 :] if any(cells)][: len(across)]
    down = {name_key(next(filter(None, cells))) for cells in below if sum(map(bool, cells)) > 1}
    shared = len(across & down)
    return shared >= 2 and shared * 2 >= len(below)


def recognise(sheet: Sheet, options: ReadOptions) -> Match | None:
    rows = [i for i, cells in enumerate(sheet.preview) if sum(map(bool, cells)) > 1]
    for row in rows:
        if match := _by_header(sheet, row, options):
            return match
    for row in rows[:20]:
        corner, *rest = (bool(_FIGURE.fullmatch(text)) for text in sheet.preview[row])
        # Figures are a header only as ids: at the top, and beside a corner that is not one.
        figures = all(rest) and (corner or row != rows[0])
        if not figures and _is_square(sheet.preview, row):
            kind = KINDS.get(options.kind or "")
            return Match(sheet, row, kind if kind and kind.square else KINDS["matrix"])
    return None


def _near_misses(sheets: Sequence[Sheet], options: ReadOptions) -> Iterator[tuple[float, str]]:
    for header in (row for sheet in sheets for row in sheet.preview[:20] if any(row)):
        has = f"Its header has {', '.join(repr(shown(h)) for h in header[:20] if h)}"
        yield sum(map(bool, header)) * 1e-6, f"{has}."
        for kind in KINDS.values():
            for layout in kind.layouts:
                places = _places(kind, layout, header, options)
                missing = [f for f in layout.required if f not in places]
                found = len(layout.required) - len(missing)
                asked = kind.name == options.kind
                closeness = found - len(missing) / 10 + 5 * asked + len(header) * 1e-6
                if missing and (found or asked):
                    needs = f"As {kind.name} it lacks {', '.join(missing)}"
                    yield closeness, f"{has}. {needs}: name it with --column {missing[0]}=HEADER."
                elif not missing and kind.field and (odd := _vetoed(layout, header, places)):
                    cure = f"To ignore that column, add --kind {kind.name}."
                    yield found, f"{has}. As {kind.name} it has no place for {odd[0]!r}. {cure}"


def unrecognised(sheets: Sequence[Sheet], options: ReadOptions, label: str) -> DataError:
    nearest = max(_near_misses(sheets, options), key=lambda miss: miss[0], default=None)
    if nearest is None:
        return DataError(f"{label} is empty: it has no header and no rows.")
    return DataError(
        f"{label} has no header that footvote knows. {nearest[1]} The kinds (--kind) are "
        f"{', '.join(sorted(KINDS))}; a matrix has the same names down and across."
    )
