"""The judgements of unread columns that several kinds share."""

from functools import partial

import numpy as np

from footvote.kinds import decisions
from footvote.kinds.kind import Clue, Verdict, words
from footvote.reading import dates
from footvote.reading.cells import Cells
from footvote.reading.profile import Profile, grouped, repeated, varying
from rank_math.types import Ints

_YEAR = words("year yr cohort cycle term fall season")
_OF_ENTRY = words(
    "of the academic admission admissions admit application app entry entering entrance intake "
    "start survey enrollment enrolment matriculation"
)
# Years of entry lie closer together than founding years, or than sizes that look like years.
_WIDEST_SPAN = 30
_WEIGHT = words("weight weights wt wgt wght pweight")
_MAYBE_WEIGHT = words("weighting gewicht gewichtung peso poids ponderation ponderador")
_OF_WEIGHT = words(
    "survey sample sampling final base design raked student respondent game match battle row"
)
_NOT_WEIGHT = words("kg lb lbs body birth class gpa")
_TALLY = words("count counts freq frequency tally times occurrences")
_OBSERVATION = words("game match battle win vote comparison citation cite reference")
# These also head row numbers, and the games within a match of tennis.
_MAYBE_TALLY = words("n num number no total games matches battles wins votes citations cites")
_NOT_TALLY = words(
    "id index unnamed row round week matchday matchweek day month season year attendance crowd "
    "spectators ply plies "
    "minutes duration seconds time rank ranking seed age elo rating score pts points goals runs "
    "margin moves turn turns tokens length prompt question worker judge board table court set sets "
    "volume issue page pages word words char chars token move"
)


def is_yes_no(column: Profile) -> bool:
    return column.share(decisions.answer) > 0.5


def is_years(column: Profile) -> bool:
    return column.share(dates.year) >= 0.9


def _year(cells: Cells, column: Profile, key: tuple[str, ...]) -> Verdict:
    headed = column.words & _YEAR and column.words <= _YEAR | _OF_ENTRY
    if not (headed or is_years(column)) or column.words & words("birth born founded"):
        return None
    group, years = cells.groups(*key), column.mapped(dates.year)[~column.blank]
    repeats = repeated(group).any()
    if len(years) and not np.isnan(years).any():
        if headed and (repeats or column.key == "year" or np.ptp(years) <= _WIDEST_SPAN):
            return "certain"
        apart = not repeated(grouped(group, column.codes)).any()
        if repeats and apart and len(column.values) * 2 <= len(group):
            return "certain"
    # The class of 2029 entered in 2025, `Spring 2025` cannot be placed, and `Senior` is no time.
    timed = (headed or "class" in column.words) and any("20" in text for text in column.sample)
    # Left unread, it changes the result only if it tells rows apart, or has slips among its years.
    slips = headed and np.isnan(years).any() and column.share(dates.year) >= 0.5
    return "likely" if timed and (slips or column.varies_within(group)) else None


def year(*key: str) -> Clue:
    """`key` has the roles that stand only once in a year."""
    return Clue("year", partial(_year, key=key), "the year", "all years count as one")


def weight_by_header(cells: Cells, column: Profile) -> Verdict:
    if not (column.words & (_WEIGHT | _MAYBE_WEIGHT) or column.key.endswith(tuple(_WEIGHT))):
        return None
    if not column.is_numeric or column.words & _NOT_WEIGHT:
        return None
    plain = column.words <= _WEIGHT | _OF_WEIGHT or any(
        column.key.removeprefix(start) in _WEIGHT for start in _OF_WEIGHT
    )
    of_a_body = any(other.words & words("height ht") for other in cells.unread)
    return "certain" if plain and not of_a_body else "likely"


# Counts and shares are weighted, if at all, before they are written down.
NO_WEIGHT = Clue(
    "weight", weight_by_header, "weights", "the figures count as they stand", readable=False
)


def numbers_rows(column: Profile) -> bool:
    """Whether it holds 1, 2, 3 and so on. In another order, a few such figures may be chance."""
    steps = np.diff(np.sort(column.numbers) if len(column.numbers) > 5 else column.numbers)
    return len(steps) > 1 and bool((steps == 1).all())


def tally(cells: Cells, column: Profile, rows: Ints, bare: bool) -> Verdict:
    """Whether the column says how many like observations each row stands for.

    `rows` is equal for like observations, which a table of tallies lists once, or once a year. A
    `bare` table has nothing, such as scores, to show that each row is one observation.
    """
    headed = column.words <= _TALLY | _MAYBE_TALLY | words("of game match citation cited played")
    if not (column.is_numeric if headed else column.is_whole):
        return None
    if headed and column.words & _TALLY:
        doubtful = numbers_rows(column) or (cells.has("date") and not bare)
        return "likely" if doubtful else "certain"
    # "Game number" numbers the games, and "number of games" counts them.
    numbering = column.words & words("game match") and column.words & words("no num number")
    if numbering or column.words & _NOT_TALLY or column.key.endswith("id"):
        return None
    if numbers_rows(column) or is_years(column) or (column.numbers[~column.blank] <= 1).all():
        return None
    if headed and column.words & _MAYBE_TALLY - words("total no number"):
        return "certain" if bare and column.is_whole and not repeated(rows).any() else "likely"
    # `vote_count` may count observations, where `foul_count` describes one.
    if column.words & _TALLY and column.words & (_OBSERVATION | _MAYBE_TALLY):
        return "likely"
    others = [other for other in cells.unread if other is not column]
    kinds = [o.codes for o in others if is_years(o) or _is_category(o, len(rows))]
    return "likely" if bare and not repeated(grouped(rows, *kinds)).any() else None


def _is_category(column: Profile, rows: int) -> bool:
    return not column.is_numeric and len(set(column.sample)) * 2 <= min(rows, 20)


def id_header(role: str, name_key: str) -> set[str]:
    """The keys of a column of ids for a column of names: `winnerid` for `winnername`."""
    stems = {role.replace("_", ""), name_key.replace("name", "")}
    stems |= {stem.replace("team", "") for stem in stems}
    sided = {f"{stem[:-1]}id{stem[-1]}" for stem in stems if stem.endswith(tuple("ab12"))}
    return sided | {key for stem in stems if stem for key in (f"{stem}id", f"id{stem}")}


def namesakes(names: Ints, ids: Ints) -> Ints | None:
    """The names that have several ids. None if the ids do not identify the names' owners.

    Ids of rows or of seasons give most names several.
    """
    shared = varying(ids, names)
    return None if shared.sum() * 2 > max(len(shared), 2) else np.flatnonzero(shared)
