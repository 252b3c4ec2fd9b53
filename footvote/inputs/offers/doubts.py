"""Offers that merge by the rules, but where an id may not mean what the rules take it to."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from footvote.core.notes import Note, listing, plural, warning
from footvote.inputs.offers.coded import Coded
from footvote.inputs.reuse import compare_offers
from rank_math.types import Ints, Mask

# Among few colleges, a handful of students have the same offers by chance.
_FEWEST_TWINS, _MOSTLY = 5, 0.8


def shared_ids(offers: Coded, stands: Mask) -> Iterable[Note]:
    """Students who are put together from several files of one date."""
    whole = stands & ~offers.rejected & ~offers.is_partial[offers.file]
    if offers.files_with(whole).sum() < 2:
        return
    rows = np.flatnonzero(whole)
    student, file = offers.student[rows], offers.file[rows]
    first = np.full(student.max() + 1, len(offers.snapshots))
    np.minimum.at(first, student, file)
    shared = np.isin(student, student[file > first[student]])
    if not shared.any():
        return
    rows, student, file = rows[shared], student[shared], file[shared]
    is_later, college, enrolled = file > first[student], offers.college[rows], offers.enrolled[rows]
    reuse = compare_offers(student, college, enrolled, is_later)
    if not reuse.is_mostly_different:
        return
    files = listing(offers.snapshots[i].file for i in np.unique(file))
    text = (
        f"{plural(reuse.shared, 'student id')} in more than one of these files, mostly with "
        f"different offers, and each id is taken as one student: {files}."
    )
    # Files that divide the colleges between them are parts of the same students' offers.
    if _divide_colleges(offers.file[whole], offers.college[whole], np.unique(file)):
        yield Note(f"Found {text}", topic="shared_ids")
    else:
        cure = "If the ids start again in each file, add a year column or give --append."
        yield warning(f"Found {text} {cure}", "shared_ids")


def _divide_colleges(file: Ints, college: Ints, files: Ints) -> bool:
    chosen = np.isin(file, files)
    pairs = np.unique(college[chosen] * (files.max() + 1) + file[chosen])
    return len(np.unique(pairs // (files.max() + 1))) == len(pairs)


def appended_twice(offers: Coded, rows: Ints) -> Iterable[Note]:
    """Students of an appended file whom another file also has, under the same id.

    `rows` has each offer once, in order of student.
    """
    rows = rows[~offers.rejected[rows]]
    if not offers.batches.any() or not len(rows):
        return
    starts = np.flatnonzero(np.diff(offers.student[rows], prepend=-1))
    marks = pd.util.hash_array(2 * offers.college[rows] + offers.enrolled[rows] + 1)
    first = rows[starts]
    file = offers.file[first]
    students = pd.DataFrame(
        {
            "source": pd.factorize(pd.Index([s.source for s in offers.snapshots]))[0][file],
            "id": pd.factorize(offers.rows["student"].take(first))[0],
            "file": file,
            "offers": np.add.reduceat(marks, starts),
        }
    ).sort_values(["source", "id", "file"])
    now, before = (
        {name: column.to_numpy()[part] for name, column in students.items()}
        for part in (slice(1, None), slice(None, -1))
    )
    shared = (now["source"] == before["source"]) & (now["id"] == before["id"])
    shared &= offers.batches[now["file"]] != offers.batches[before["file"]]
    same = pd.Series(now["offers"] == before["offers"])[shared]
    tallies = same.groupby([before["file"][shared], now["file"][shared]]).agg(["sum", "mean"])
    tallies = tallies[(tallies["sum"] >= _FEWEST_TWINS) & (tallies["mean"] >= _MOSTLY)]
    for (a, b), twins in zip(tallies.index, tallies["sum"], strict=True):
        earlier, later = offers.snapshots[a], offers.snapshots[b]
        if not earlier.content_hash or earlier.content_hash != later.content_hash:
            yield warning(
                f"{plural(twins, 'student')} of {later.file} have the same id and offers in "
                f"{earlier.file}, but an appended file's students are new ones, so they count "
                "twice. Take one file out, or give both without --append.",
                "appended_twice",
            )


def unweighted(offers: Coded, rows: Ints, weights: np.ndarray) -> Iterable[Note]:
    """`weights` has an entry for each student."""
    first = rows[np.diff(offers.student[rows], prepend=-1) != 0]
    blank = pd.Series(np.isnan(weights[offers.student[first]]))
    sources = np.array([s.source for s in offers.snapshots], object)[offers.file[first]]
    for source, (count, of) in blank.groupby(sources).agg(["sum", "size"]).iterrows():
        if 0 < count < of:
            yield warning(
                f"There is no weight for {count:,} of the {of:,} students of source {source}, so "
                "each counts as an average student. Give every student a weight, or none.",
                "weights",
            )
