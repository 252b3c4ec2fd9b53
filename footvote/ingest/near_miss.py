"""What to tell the user about a header that fits no kind."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from footvote.core.errors import DataError
from footvote.core.read_options import ReadOptions
from footvote.ingest.headers import Header, Match
from footvote.kinds import KINDS, Kind, decisions
from footvote.kinds.kind import Layout, flag
from footvote.reading import numbers
from footvote.reading.table import Sheet, shown

_ROWS = 20
_WIDEST = 200
_ALIKE = 0.7
# So many tables have these that they say nothing of the kind.
_COMMON = {"college", "name", "id", "country", "count", "amount"}
_CLEARINGHOUSE = {"recordfoundyn", "requesterreturnfield"}
_ONE_OFFICE = (
    "is a National Student Clearinghouse file. It says where one college's admits enrolled, so "
    "every choice in it involves that college. It cannot give a ranking: the method needs other "
    "colleges' admits too, with all their offers."
)


@dataclass(frozen=True)
class _Miss:
    closeness: float
    sheet: Sheet
    row: int
    kind: Kind | None = None
    layout: Layout | None = None
    missing: Sequence[str] = ()
    vetoed: Sequence[str] = ()


def _misses(sheet: Sheet, row: int, options: ReadOptions) -> Iterator[_Miss]:
    cells = sheet.preview[row]
    header, width = Header(cells[:_WIDEST], options), sum(map(bool, cells)) * 1e-6
    yield _Miss(width, sheet, row)
    for kind in KINDS.values():
        for layout in kind.layouts:
            places = header.places(kind, layout)
            missing = [role for role in layout.required if role not in places]
            found = layout.required.keys() & places.keys()
            asked = kind.name == options.kind
            hinted = [role for role in missing if any(role in key for key in header.keys)]
            closeness = len(found) + len(hinted) / 2 - len(missing) / 10 + 5 * asked + width
            if missing and (asked or len(found) > 1 or found - _COMMON or (found and hinted)):
                yield _Miss(closeness, sheet, row, kind, layout, missing)
            elif not missing and kind.field and (odd := header.vetoed(layout, places)):
                yield _Miss(closeness, sheet, row, kind, layout, vetoed=odd)


def _could_hold(kind: Kind, role: str, cells: list[str]) -> bool:
    filled = [text for text in cells if not numbers.is_blank(text)]
    figures = [numbers.parse(text[:80]) for text in filled]
    numeric = sum(n.point == n.point or n.comma == n.comma for n in figures) * 2 > len(filled)
    yes_no = sum(decisions.enrolment(text) is not None for text in filled) * 2 > len(filled)
    if role in kind.figures:
        return numeric
    if role == "enrolled":
        return yes_no
    return bool(filled) and (
        role in ("student", "voter", "id", "winner") or not (numeric or yes_no)
    )


def _candidates(miss: _Miss, role: str, options: ReadOptions) -> list[str]:
    """The unread columns whose contents fit the role, or those of them with a like header."""
    assert miss.kind
    assert miss.layout
    header = Header(miss.sheet.preview[miss.row][:_WIDEST], options)
    used = {found[0] for found in header.places(miss.kind, miss.layout).values()}
    below = miss.sheet.preview[miss.row + 1 :]
    fitting = [
        i
        for i, key in enumerate(header.keys)
        if key and i not in used and _could_hold(miss.kind, role, [r[i] for r in below if r[i:]])
    ]
    names = miss.layout.headers.get(role) or [role]

    def likeness(i: int) -> float:
        if role in header.keys[i]:
            return 1
        return max(SequenceMatcher(None, header.keys[i], name).ratio() for name in names)

    alike = [i for i in sorted(fitting, key=likeness, reverse=True) if likeness(i) >= _ALIKE]
    return [shown(header.cells[i]) for i in (alike or fitting)[:5]]


def _advice(miss: _Miss, options: ReadOptions) -> str:
    if miss.kind is None:
        return (
            f"The kinds (--kind) are {', '.join(sorted(KINDS))}; a matrix has the same names down "
            "and across. Give other headers their roles with --column ROLE=HEADER."
        )
    if miss.vetoed:
        cure = f"To ignore that column, add --kind {miss.kind.name}."
        return f"As {miss.kind.name} it has no place for {miss.vetoed[0]!r}. {cure}"
    advice = [f"As {miss.kind.name} it lacks {', '.join(miss.missing)}."]
    for role in miss.missing:
        if found := _candidates(miss, role, options):
            told = flag(role, found[0] if len(found) == 1 else "HEADER")
            could = " or ".join(map(repr, found))
            advice.append(f"{role} could be {could}: if so, add {told}.")
        else:
            advice.append(f"If a column holds {role}, add --column {role}=HEADER.")
    return " ".join(advice)


def _error(miss: _Miss, options: ReadOptions, label: str) -> DataError:
    cells = miss.sheet.preview[miss.row]
    if _CLEARINGHOUSE & set(Header(cells[:_WIDEST], options).keys):
        return DataError(f"{label} {_ONE_OFFICE}")
    named = list(filter(None, cells))
    listed = ", ".join(repr(shown(text)) for text in named[:20]) + ", ..." * (len(named) > 20)
    return DataError(
        f"{label} has no header that footvote knows. Its header has {listed}. "
        + _advice(miss, options)
    )


def unrecognised(sheets: Sequence[Sheet], options: ReadOptions, label: str) -> DataError:
    misses = (
        miss
        for sheet in sheets
        for row, cells in enumerate(sheet.preview[:_ROWS])
        if any(cells)
        for miss in _misses(sheet, row, options)
    )
    if (nearest := max(misses, key=lambda miss: miss.closeness, default=None)) is None:
        return DataError(f"{label} is empty: it has no header and no rows.")
    return _error(nearest, options, label)


def lacking(match: Match, role: str, options: ReadOptions, label: str) -> DataError:
    """For a header that fitted until its rows were read."""
    miss = _Miss(0, match.sheet, match.row, match.kind, match.layout, [role])
    return _error(miss, options, label)
