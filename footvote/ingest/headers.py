"""Which row is the header, which kind it announces, and which column has which role."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from footvote.core.name_key import name_key
from footvote.core.read_options import ReadOptions
from footvote.kinds import KINDS, Kind
from footvote.kinds.kind import Layout, words
from footvote.reading.header_key import header_key, header_words, survey_year
from footvote.reading.numbers import is_blank
from footvote.reading.table import TYPED, Sheet

_UNIT = re.compile(r"(?<=.)(?:in)?(?:pct|percent)$")
_FIGURE = re.compile(rf"[{TYPED}\d.,]+")
_AMOUNT = re.compile(rf"[-+{TYPED}$€£ ]*[.,]?\d[\d., %eE+-]*")
# Words that leave a header's meaning as it is: of a figure, and of a name.
_AROUND_FIGURES = words("number num n no of total count students all overall")
_AROUND_NAMES = words("name of the")
IGNORE = "none"
# The role of a column that splits a figure over several rows. `ingest.parts` reads it.
PART = "part"


@dataclass(frozen=True, eq=False)
class Match:
    """`places` gives every column that may have each role, best first. No layout: a matrix."""

    sheet: Sheet
    row: int
    kind: Kind
    layout: Layout | None = None
    places: dict[str, list[int]] = field(default_factory=dict)


class Header:
    """One row, indexed once for all the layouts that are tried on it."""

    def __init__(self, cells: Sequence[str], options: ReadOptions) -> None:
        self.cells, self._options = cells, options
        self.keys = [header_key(text) for text in cells]
        self._told = {role: self.named(wanted) for role, wanted in options.column.items()}
        self._index: dict[tuple[str, str], list[int]] = defaultdict(list)
        newest_first = sorted(range(len(cells)), key=lambda i: -(survey_year(cells[i]) or 0))
        for i in (i for i in newest_first if self.keys[i]):
            self._index["exact", self.keys[i]].append(i)
            self._index["rate", _UNIT.sub("", self.keys[i])].append(i)
            for form, around in (("figure", _AROUND_FIGURES), ("name", _AROUND_NAMES)):
                core = "".join(word for word in header_words(cells[i]) if word not in around)
                self._index[form, core].append(i)

    def named(self, wanted: str) -> list[int]:
        """The columns that the user means by a header."""
        exact = [i for i, text in enumerate(self.cells) if text.removeprefix(TYPED) == wanted]
        key = header_key(wanted)
        return exact or [i for i, found in enumerate(self.keys) if key and found == key]

    def places(self, kind: Kind, layout: Layout) -> dict[str, list[int]]:
        places = {r: found for r, found in self._told.items() if found and r in layout.headers}
        taken = {i for found in places.values() for i in found}
        ignored = {role for role, wanted in self._options.column.items() if wanted == IGNORE}
        # A loose match is a last resort, for a role without which the file would be refused.
        for exact in (True, False):
            for role in layout.headers if exact else layout.required:
                synonyms = layout.headers[role]
                if role in places or (role in ignored and role not in layout.required):
                    continue
                figure = kind.figures.get(role)
                loose = "rate" if figure == "rate" else "figure" if figure else "name"
                forms = ["exact", *["rate"] * (figure == "rate")] if exact else [loose]
                found = [i for s in synonyms for f in forms for i in self._index.get((f, s), ())]
                if found := [i for i in dict.fromkeys(found) if i not in taken]:
                    places[role] = found
                    taken.add(found[0])
        return places

    def vetoed(self, layout: Layout, places: dict[str, list[int]]) -> list[str]:
        used = {found[0] for found in places.values()}
        waved = {role for role, wanted in self._options.column.items() if wanted == IGNORE}
        others = [i for i, key in enumerate(self.keys) if i not in used and key not in waved]
        return [self.cells[i] for i in others if re.search(layout.veto or "$.", self.keys[i])]

    def told_roles(self, layout: Layout) -> int:
        return sum(bool(self._told.get(role)) for role in layout.headers)


def _by_header(sheet: Sheet, row: int, options: ReadOptions) -> Match | None:
    header = Header(sheet.preview[row], options)
    plain, asked = [], []
    for kind in KINDS.values():
        for layout in sorted(kind.layouts, key=header.told_roles, reverse=True):
            places = header.places(kind, layout)
            if not places.keys() >= layout.required.keys():
                continue
            match = Match(sheet, row, kind, layout, places)
            marked = not layout.marker or any(layout.marker in key for key in header.keys)
            if not (marked or _has_figures(match)):
                continue
            if marked and not header.vetoed(layout, places):
                plain.append(match)
            elif kind.name == options.kind:
                asked.append(match)
    # An id and a name fit a directory, but other tables have them too.
    firm = [m for m in plain if m.kind.name != "directory" or "instnm" in header.keys]
    chosen = [m for m in plain if m.kind.name == options.kind and (m in firm or not firm)]
    return next(iter(chosen + firm + asked + plain), None)


def _has_figures(match: Match) -> bool:
    used = {found[0] for found in match.places.values()}
    return any(
        _AMOUNT.fullmatch(text)
        for row in match.sheet.preview[match.row + 1 :]
        for i, text in enumerate(row)
        if i not in used
    )


def _is_square(preview: list[list[str]], row: int) -> bool:
    """Whether the rows below mostly begin with names that this row has across.

    A list of pairs does that too, but it also has names where a matrix has its figures.
    """
    across = {name_key(text) for text in preview[row] if text}
    below = [list(filter(None, cells)) for cells in preview[row + 1 :] if any(cells)][: len(across)]
    down = {name_key(cells[0]) for cells in below if len(cells) > 1}
    shared = len(across & down)
    if shared < 2 or shared * 2 < len(below):
        return False
    inside = [
        [text for text in cells[1:] if not (is_blank(text) or _AMOUNT.fullmatch(text))]
        for cells in below
    ]
    paired = sum(
        bool({name_key(text) for text in texts} & (across | down) - {name_key(cells[0])})
        for texts, cells in zip(inside, below, strict=True)
    )
    return paired * 2 < len(below)


def recognise(sheet: Sheet, options: ReadOptions) -> Match | None:
    rows = [i for i, cells in enumerate(sheet.preview) if sum(map(bool, cells)) > 1]
    for row in rows:
        # A wide matrix has many rows of figures, and none of them is a header.
        figures = all(_FIGURE.fullmatch(text) for text in sheet.preview[row][1:] if text)
        if (options.column or not figures or row == rows[0]) and (
            match := _by_header(sheet, row, options)
        ):
            return match
    for row in rows[:20]:
        corner, *rest = (bool(_FIGURE.fullmatch(text)) for text in sheet.preview[row])
        # Figures are a header only as ids: at the top, and beside a corner that is not one.
        figures = all(rest) and (corner or row != rows[0])
        if not figures and _is_square(sheet.preview, row):
            kind = KINDS.get(options.kind or "")
            return Match(sheet, row, kind if kind and kind.square else KINDS["matrix"])
    return None
