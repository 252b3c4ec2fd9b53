"""Which column has which role once the rows are seen, and what the run says about the rest."""

from collections.abc import Collection, Sequence

import numpy as np

from footvote.core.errors import DataError
from footvote.core.notes import Note, listing, warning
from footvote.core.read_options import ReadOptions
from footvote.ingest.headers import IGNORE, Match
from footvote.kinds import Kind, clues
from footvote.kinds.kind import Clue, Layout, flag
from footvote.reading.cells import Cells
from footvote.reading.header_key import header_key, survey_year
from footvote.reading.profile import Profile, grouped
from footvote.reading.table import Table, shown

_LISTED = 12
_PEOPLE = ("student", "voter")


def by_header(
    match: Match, table: Table, options: ReadOptions, label: str, notes: list[Note]
) -> dict[str, int]:
    """One column for each role. Where another could have been meant, the run says so."""
    places = {role: found[0] for role, found in match.places.items()}
    spare = {i for i, text in enumerate(table.header) if text} - set(places.values())
    for role, (first, *others) in match.places.items():
        header, wanted = table.header[first], options.column.get(role, IGNORE)
        cure = f"--column {role}=HEADER"
        for other in others:
            rival = table.header[other]
            if other not in spare or table.columns[other].equals(table.columns[first]):
                continue
            if (header_key(rival), survey_year(rival)) == (header_key(header), survey_year(header)):
                raise DataError(
                    f"{label} has two different columns headed {shown(header)!r}. Rename one, or "
                    f"choose by exact spelling with {cure}."
                )
            # The same figure of another year is no rival.
            if header_key(rival) == header_key(header):
                continue
            notes.append(
                Note(f"{label}: took {role} from {header!r}, not {shown(rival)!r} (see {cure}).")
            )
        if spare and wanted != IGNORE and header_key(wanted) != header_key(header):
            notes.append(warning(f"{label} has no column {wanted!r}: took {role} from {header!r}."))
    return places


def by_contents(kind: Kind, layout: Layout, cells: Cells) -> None:
    """Read the unread columns that certainly have a role, and ask about those that may."""
    if not len(cells.table.lines):
        return
    for clue in layout.clues:
        if not clue.readable and cells.has(clue.role):
            raise DataError(f"{cells.label}: {kind.name} have no place for a {clue.role}.")
    _look_for_namesakes(kind, layout, cells)
    doubted: set[int] = set()
    for clue in layout.clues:
        if cells.has(clue.role) or cells.options.column.get(clue.role) == IGNORE:
            continue
        verdicts = [(column, clue.judge(cells, column)) for column in cells.unread]
        certain = [column for column, verdict in verdicts if verdict == "certain" and clue.readable]
        if certain and all(column.column.equals(certain[0].column) for column in certain):
            cells.take(clue.role, certain[0].position)
            continue
        likely = [c for c, verdict in verdicts if verdict and c.position not in doubted]
        if likely and clue.holds:
            _doubt(cells, clue, certain or likely)
            doubted |= {column.position for column in likely}


def _doubt(cells: Cells, clue: Clue, columns: Sequence[Profile]) -> None:
    named = " or ".join(repr(column.header) for column in columns[:3])
    read = f"To read it, add {flag(clue.role, columns[0].header)}; to" if clue.readable else "To"
    text = (
        f"{cells.label}: {named} may hold {clue.holds}. While it is unread, {clue.otherwise}. "
        f"{read} leave it, {'' if clue.readable else 'add '}{flag(clue.role, IGNORE)}."
    )
    if clue.stops:
        raise DataError(text)
    cells.notes.append(warning(text, topic="unread"))


def _look_for_namesakes(kind: Kind, layout: Layout, cells: Cells) -> None:
    """Names beside a column of their ids. Games store the ids, and need no warning."""
    if kind.field is None or "id_a" in layout.headers:
        return
    for role in layout.required:
        if role in kind.figures or cells.told(role):
            continue
        keys = clues.id_header(role, cells.key(role))
        keys |= {key for key in layout.headers[role] if key.endswith("id")}
        for ids in (column for column in cells.unread if column.key in keys):
            names, given = cells.profile(role), ~ids.blank
            shared = clues.namesakes(grouped(names.codes[given]), grouped(ids.codes[given]))
            if shared is None or not len(shared):
                continue
            if role in _PEOPLE and given.all():
                cells.take(role, ids.position)
                break
            first_seen = np.array(list(dict.fromkeys(names.codes[given].tolist())))
            listed = listing(repr(shown(names.values[i])) for i in first_seen[shared])
            cells.notes.append(
                warning(
                    f"{cells.label}: one name has several ids in {ids.header!r}, and is read as "
                    f"one: {listed}. If they are namesakes, add {flag(role, ids.header)}; if not, "
                    f"{flag(role, names.header)}.",
                    topic="unread",
                )
            )


def _listed(columns: Sequence[Profile]) -> str:
    more = f" and {len(columns) - _LISTED:,} more" * (len(columns) > _LISTED)
    return ", ".join(repr(column.header) for column in columns[:_LISTED]) + more


def summary(kind: Kind, cells: Cells, kept: Collection[int], parts: Collection[int]) -> Note:
    """The one line on what became of each of a file's columns."""
    read = [
        role if cells.header(role).casefold() == role else f"{role} from {cells.header(role)!r}"
        for role in sorted(cells.places, key=cells.position)
    ]
    text = f"{cells.label}: read as {kind.name}: {', '.join(read)}."
    rest = cells.unread
    for what, positions in (
        ("Kept", kept),
        ("Combined rows over", parts),
        ("Attributes", cells.attributes),
        ("Left", range(len(cells.keys))),
    ):
        if chosen := [column for column in rest if column.position in positions]:
            text += f" {what}: {_listed(chosen)}."
        rest = [column for column in rest if column.position not in positions]
    return Note(text, topic="columns")
