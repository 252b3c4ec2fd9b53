"""The snapshots of offers become the tables `offers` and `rejections`."""

import json
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np
import pandas as pd

from footvote.core.notes import Note
from footvote.ingest.snapshot import Snapshot
from footvote.inputs.frames import taken, texts_at
from footvote.inputs.offers import doubts, winners
from footvote.inputs.offers.coded import Coded, coded
from footvote.inputs.settle import repeat_notes
from rank_math.types import Ints, Mask

_AS_GIVEN = ("student", "enrolled", "year", "weight", "snapshot", "line")


def merge_offers(
    snapshots: Sequence[Snapshot],
    given: pd.DataFrame,
    names: Mapping[str, str],
    merged_into: Mapping[str, str],
) -> tuple[dict[str, pd.DataFrame], list[Note], set[int]]:
    """`names` gives the college of each spelling, and `merged_into` the one that it is part of.

    Also returns the snapshots that shape the result even if they win no row.
    """
    offers = coded(snapshots, given, names)
    stands, notes = winners.newest(offers)
    rows, is_first = winners.in_order(offers, stands, offers.college)
    notes += repeat_notes("offers", winners.refuse_contradictions(offers, rows, is_first))
    extras, giving = _extras(offers, rows, is_first)
    # A repeat that is not counted may still have given a student's segment or weight.
    gave = offers.files_with(giving)
    rows = rows[is_first]

    shown = [merged_into.get(name, name) for name in offers.names]
    if shown != offers.names:
        rows = _once_after_mergers(offers, rows, shown)
    winners.refuse_enrolled_twice(offers, rows)
    notes += [*doubts.shared_ids(offers, stands), *doubts.appended_twice(offers, rows)]
    weights = None
    if offers.rows["weight"].notna().any():
        weights, giving = winners.weights(offers, stands)
        gave |= offers.files_with(giving)
        notes += doubts.unweighted(offers, rows, weights)

    def table(chosen: Ints) -> pd.DataFrame:
        file = offers.file[chosen]
        found = {c: taken(offers.rows[c], chosen) for c in _AS_GIVEN}
        # Zeros that are never written to take no memory.
        batch = offers.batches[file] if offers.batches.any() else np.zeros(len(file), np.int64)
        if weights is not None:
            found["weight"] = pd.Series(weights[offers.student[chosen]])
        return pd.DataFrame(
            {
                **found,
                "college": texts_at(shown, offers.college[chosen]),
                "extras": taken(extras, chosen),
                "batch": pd.arrays.IntegerArray(batch, batch == 0),
                "source": texts_at([s.source for s in snapshots], file),
                "file": texts_at([s.file for s in snapshots], file),
            },
            copy=False,
        )

    rejected = offers.rejected[rows]
    tables = {"offers": table(rows[~rejected]), "rejections": table(rows[rejected])}
    return tables, notes, offers.needed | {s.snapshot for s in compress(snapshots, gave)}


def _once_after_mergers(offers: Coded, rows: Ints, shown: list[str]) -> Ints:
    """A student admitted by two colleges that have merged has one offer: the best outcome."""
    college = pd.factorize(pd.Index(shown), sort=True)[0][offers.college[rows]]
    key = offers.student[rows] * len(shown) + college
    order = np.lexsort((offers.rejected[rows], ~offers.enrolled[rows], key))
    return np.asarray(rows[order][np.diff(key[order], prepend=-1) != 0])


def _extras(offers: Coded, rows: Ints, is_first: Mask) -> tuple["pd.Series[str]", Ints]:
    """The extras of all rows, such that counting a repeated offer once loses nothing of them.

    A student whose repeated rows give two values of a column is left with none. Also returns
    the repeated rows whose extras were joined.
    """
    extras = offers.rows["extras"]
    places = np.flatnonzero(winners.repeated(is_first))
    again = rows[places]
    group = np.cumsum(is_first[places]) - 1
    date = offers.dates[offers.file[again]]
    same_date = date == date[is_first[places]][group]
    again, group = again[same_date], group[same_date]
    texts = extras.take(again).fillna("{}").reset_index(drop=True)
    differ = texts.groupby(group).transform("nunique").to_numpy() > 1
    if not differ.any():
        return extras, again[differ]
    joined: dict[int, dict[str, str]] = {}
    first: dict[int, int] = {}
    disputed: set[tuple[int, str]] = set()
    for row, number, text in zip(again[differ], group[differ], texts[differ], strict=True):
        values = joined.setdefault(first.setdefault(number, row), {})
        for key, value in json.loads(text).items():
            if values.setdefault(key, value) != value:
                disputed.add((offers.student[row], key))
    changed = rows[np.isin(offers.student[rows], offers.student[again[differ]])]
    written = []
    for row, text in zip(changed, extras.take(changed).fillna("{}"), strict=True):
        values = joined.get(row) or json.loads(text)
        values = {k: v for k, v in values.items() if (offers.student[row], k) not in disputed}
        written.append(json.dumps(values, ensure_ascii=False, sort_keys=True) if values else None)
    extras = extras.copy()
    extras.iloc[changed] = pd.array(written, dtype="str")
    return extras, again[differ]
