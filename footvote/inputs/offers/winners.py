"""Which rows of offers count: the newest for each student, and each offer once."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from footvote.core.notes import Note
from footvote.inputs.conflicts import refuse_disputes
from footvote.inputs.offers.coded import Coded
from footvote.inputs.outranked import Outranked, outranked_notes
from footvote.inputs.reuse import compare_offers
from rank_math.types import Ints, Mask


def newest(offers: Coded) -> tuple[Mask, list[Note]]:
    """The rows that no other snapshot replaces."""
    stands, notes = np.ones(len(offers.file), bool), []
    has_years = offers.files_with(offers.dated)
    if has_years.any() and not has_years.all():
        stands = has_years[offers.file] | ~np.isin(offers.person, offers.person[offers.dated])
        notes = outranked_notes(_yearless(offers, ~stands))
    if offers.dates.any():
        date = offers.dates[offers.file]
        # A file with no rejections leaves the older ones alone, and likewise for admissions.
        for outcome in (offers.rejected, ~offers.rejected):
            speaks = stands & (offers.files_with(outcome) & ~offers.is_partial)[offers.file]
            latest = np.zeros(offers.student.max() + 1, np.int64)
            np.maximum.at(latest, offers.student[speaks], date[speaks])
            stands &= ~outcome | (date >= latest[offers.student])
    return stands, notes


def _yearless(offers: Coded, lost: Mask) -> Iterable[Outranked]:
    for file in np.flatnonzero(offers.files_with(lost)).tolist():
        own = lost & (offers.file == file)
        rivals = offers.dated & np.isin(offers.person, offers.person[own])
        rows = (own | rivals) & ~offers.rejected
        reuse = compare_offers(
            offers.person[rows], offers.college[rows], offers.enrolled[rows], rivals[rows]
        )
        rival = max(
            np.flatnonzero(offers.files_with(rivals)).tolist(), key=lambda i: offers.dates[i]
        )
        yield Outranked(
            "year",
            offers.snapshots[file],
            offers.snapshots[rival],
            len(np.unique(offers.person[own])),
            is_same=bool(reuse.shared) and not reuse.is_mostly_different,
        )


def in_order(offers: Coded, stands: Mask, college: Ints) -> tuple[Ints, Mask]:
    """The standing rows by student and college, and whether each is the first of its offer.

    Of an offer's rows, the newest comes first, then an enrolment, an admission and a rejection.
    """
    rows = np.flatnonzero(stands)
    key = offers.student[rows] * len(offers.names) + college[rows]
    order = np.argsort(key, kind="stable")
    rows, key = rows[order], key[order]
    is_first = np.ones(len(rows), bool)
    is_first[1:] = key[1:] != key[:-1]
    places = np.flatnonzero(repeated(is_first))
    again = rows[places]
    age = -offers.dates[offers.file[again]]
    rows[places] = again[
        np.lexsort((offers.rejected[again], ~offers.enrolled[again], age, key[places]))
    ]
    return rows, is_first


def repeated(is_first: Mask) -> Mask:
    """The rows of the groups that have more than one."""
    return np.asarray(~is_first | np.append(~is_first[1:], False))


def refuse_contradictions(offers: Coded, rows: Ints, is_first: Mask) -> int:
    """Returns the number of rows that only repeat another of their date."""
    places = np.flatnonzero(repeated(is_first))
    group = np.cumsum(is_first[places]) - 1
    again = rows[places]
    date = offers.dates[offers.file[again]]
    again = again[date == date[is_first[places]][group]]
    # A rejection beside an admission is another application, so only like outcomes can clash.
    offer = offers.student[again] * len(offers.names) + offers.college[again]
    offer = 2 * offer + offers.rejected[again]
    _refuse(
        offers,
        again,
        offer,
        offers.enrolled[again],
        lambda r: (
            "the offer of " + r["name"] + " to student " + r["student"],
            r["enrolled"].map({True: "enrolled", False: "not enrolled"}),
        ),
    )
    return len(offer) - len(np.unique(offer))


def refuse_enrolled_twice(offers: Coded, rows: Ints) -> None:
    """`rows` has each offer once, in order of student."""
    took = rows[offers.enrolled[rows]]
    took = took[repeated(np.diff(offers.student[took], prepend=-1) != 0)]
    _refuse(
        offers,
        took,
        offers.student[took],
        offers.college[took],
        lambda r: ("where student " + r["student"] + " enrolled", r["name"]),
    )


def weights(offers: Coded, stands: Mask) -> tuple[np.ndarray, Ints]:
    """For each student, the one weight in the newest rows that give any, or NaN, and those rows."""
    weight = offers.rows["weight"].to_numpy(float)
    rows = np.flatnonzero(stands & ~np.isnan(weight))
    found = np.full(offers.student.max() + 1, np.nan)
    latest, date = np.zeros(len(found), np.int64), offers.dates[offers.file[rows]]
    np.maximum.at(latest, offers.student[rows], date)
    rows = rows[date == latest[offers.student[rows]]]
    student = offers.student[rows]
    found[student] = weight[rows]
    odd = rows[np.isin(student, student[weight[rows] != found[student]])]
    _refuse(
        offers,
        odd,
        offers.student[odd],
        weight[odd],
        lambda r: ("the weight of student " + r["student"], r["weight"].map(repr)),
    )
    return found, rows


def _refuse(
    offers: Coded,
    rows: Ints,
    subject: Ints,
    claim: np.ndarray,
    words: Callable[[pd.DataFrame], tuple["pd.Series[str]", "pd.Series[str]"]],
) -> None:
    """Raise if rows of one subject make different claims. `words` gives both as text."""
    if not len(rows):
        return
    disputed = pd.Series(claim).groupby(subject).transform("nunique").to_numpy() > 1
    if not disputed.any():
        return
    rows = rows[disputed]
    found = offers.rows.iloc[rows].assign(
        dispute=subject[disputed],
        name=np.array(offers.names, object)[offers.college[rows]],
        file=np.array([s.file for s in offers.snapshots], object)[offers.file[rows]],
    )
    about, claimed = words(found.astype({"name": "str"}))
    found = found.assign(about=about, claim=claimed)
    refuse_disputes(found.sort_values(["dispute", "snapshot", "line"]), "offers")
