"""Journals: a citation is a vote for the cited journal, and a self-citation stays at home."""

import numpy as np
import pandas as pd

from footvote.core.notes import Note
from footvote.core.schema import Column
from footvote.kinds import clues, policy, rules
from footvote.kinds.kind import Clue, Field, Kind, Layout, Parts, Verdict, words
from footvote.kinds.reduction import Period, Reduction, flows, outflows, without_outflow
from footvote.reading.cells import Cells, name_keys
from footvote.reading.profile import Profile, firsts, grouped, repeated
from rank_math.types import Evidence


def _build(cells: Cells) -> pd.DataFrame:
    names = {role: cells.text(role) for role in ("citing", "cited")}
    if not cells.has("count"):
        return _one_a_row(cells, cells.frame(**names))
    count = cells.numbers("count")
    cells.skip(np.isnan(count))
    return cells.frame(**names, count=count)


def _one_a_row(cells: Cells, rows: pd.DataFrame) -> pd.DataFrame:
    if len(rows):
        cells.notes.append(Note(f"{cells.label}: with no count, each row is one citation."))
    # A row that lacks a name stays alone, to be refused.
    alone = rows["line"].where(rows.isna().any(axis=1))
    pairs = grouped(name_keys(rows["citing"]), name_keys(rows["cited"]), alone)
    return rows.iloc[firsts(pairs)].assign(count=np.bincount(pairs))


def _count(cells: Cells, column: Profile) -> Verdict:
    pairs = cells.groups("citing", "cited")
    # Citations may be counted in fractions, and a list of single ones would repeat its pairs.
    if column.is_numeric and not column.is_whole and not repeated(pairs).any():
        return clues.tally(cells, column, pairs, bare=True) or "likely"
    return clues.tally(cells, column, pairs, bare=True)


def _reduce(rows: pd.DataFrame, period: Period) -> Reduction:
    names, counts, own = flows(rows, "citing", "cited", "count")
    left = outflows(counts)
    ineligible = without_outflow(names, left, "It cites no other journal.")
    return Reduction(names, Evidence(counts, own, left, size=own + left), ineligible)


CITATIONS = Kind(
    name="citations",
    policy=policy.TOTALS,
    columns=(
        Column("citing", "VARCHAR", "The journal that makes the references."),
        Column("cited", "VARCHAR", "The journal that they refer to, which may be the same."),
        Column("count", "DOUBLE", "How many references."),
    ),
    layouts=(
        Layout(
            _build,
            {"citing": "citingjournal journalciting citer", "cited": "citedjournal journalcited"},
            {"count": "counts citations cites references n number frequency weight"},
            (Clue("count", _count, "how many citations", "each row counts as one", stops=True),),
        ),
    ),
    parts=Parts(("citing", "cited"), ("count",), words("year yr volume issue")),
    square=("citing", "cited", "count"),
    figures={"count": "count"},
    rules=(rules.present("citing"), rules.present("cited"), rules.not_negative("count")),
    field=Field("citations", "journal", "journals", "self-citation rate", "citation"),
    name_columns=("citing", "cited"),
    reduce=_reduce,
)
