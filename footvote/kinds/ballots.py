"""Candidates: a ballot hands the voice of each candidate it omits to those that it approves."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.core.schema import Column
from footvote.kinds import policy, rules
from footvote.kinds.ballot_tables import LAYOUTS
from footvote.kinds.kind import Field, Kind
from footvote.kinds.reduction import Period, Reduction, numbered
from rank_math.types import Evidence, Floats, Ints, Records


def _distinct(rows: pd.DataFrame, candidate: Ints) -> tuple[list[tuple[int, ...]], Floats, int]:
    """Each different ballot, how many cast it, and how many approvals were repeats."""
    listed = rows.assign(candidate=candidate)[rows["voter"].notna().to_numpy() & (candidate >= 0)]
    cast = listed.drop_duplicates(["snapshot", "voter", "candidate"])
    if cast.empty:
        raise DataError("No ballot approves any candidate, so there is nothing to rank by.")
    voter = cast.groupby(["snapshot", "voter"]).ngroup().to_numpy()
    order = np.lexsort((cast["candidate"], voter))
    starts = np.flatnonzero(np.diff(voter[order], prepend=-1))
    approvals = np.split(cast["candidate"].to_numpy()[order], starts[1:])
    tally: dict[tuple[int, ...], float] = {}
    for approved, copies in zip(approvals, cast["ballots"].to_numpy()[order][starts], strict=True):
        ballot = tuple(approved.tolist())
        tally[ballot] = tally.get(ballot, 0) + copies
    ballots = sorted(tally)
    return ballots, np.array([tally[b] for b in ballots], dtype=float), len(listed) - len(cast)


def _records(ballots: list[tuple[int, ...]], copies: Floats, n: int) -> Records:
    sources, targets = [], []
    for approved in ballots:
        omitted = np.delete(np.arange(n), approved)
        sources.append(np.repeat(omitted, len(approved)))
        targets.append(np.tile(approved, len(omitted)))
    record = np.repeat(np.arange(len(ballots)), [len(s) for s in sources])
    amount = 1 / np.array([len(approved) for approved in ballots])[record]
    return Records(record, np.concatenate(sources), np.concatenate(targets), amount, copies)


def _reduce(rows: pd.DataFrame, period: Period) -> Reduction:
    names, (candidate,) = numbered(rows, "candidate")
    ballots, copies, repeats = _distinct(rows, candidate)
    n, sizes = len(names), np.array([len(approved) for approved in ballots])
    if n > 1 and (sizes == n).all():
        raise DataError(
            "Every ballot approves every candidate, so there is nothing to rank by. If a column "
            "says yes or no on each row, name it with --column approved=HEADER."
        )
    which, approved = np.repeat(np.arange(len(ballots)), sizes), np.concatenate(ballots)
    stayed = np.bincount(approved, copies[which], n).astype(float)
    left = copies.sum() - stayed
    notes = [Note(f"Counted {plural(copies.sum(), 'ballot')} with at least one approval.")]
    if repeats:
        notes.append(warning(f"Counted once: {plural(repeats, 'repeated approval')}."))
    if (sizes * (n - sizes)).sum() <= limits.BALLOT_PAIRS:
        records = _records(ballots, copies, n)
        evidence = Evidence(csr_array((n, n)), stayed, left, "ballots", records=records)
        return Reduction(names, evidence, {}, notes)

    past = f"The ballots pair candidates more often than the limit of {limits.BALLOT_PAIRS:,}"
    if n * n > limits.BALLOT_PAIRS:
        raise DataError(f"{past}. Check that the right column holds the candidates (--column).")
    notes.append(warning(f"{past}, so the scores come without intervals."))
    marks = csr_array((np.ones(len(which)), (which, approved)), shape=(len(ballots), n))
    voices = csr_array(marks.multiply((copies / sizes)[:, None]))
    # Where whoever approves j approves i too, the cell must be zero, not a rounding error.
    together = (marks.T @ marks).toarray()
    counts = (voices.sum(axis=0) - (marks.T @ voices).toarray()) * (together < together.diagonal())
    return Reduction(names, Evidence(csr_array(counts), stayed, left, "exact"), {}, notes)


BALLOTS = Kind(
    name="ballots",
    policy=policy.EVENTS,
    columns=(
        Column("voter", "VARCHAR", "The voter; NULL in a row that only says a candidate stood."),
        Column("candidate", "VARCHAR", "A candidate that the voter approves."),
        Column("ballots", "DOUBLE", "How many identical ballots this voter stands for."),
    ),
    layouts=LAYOUTS,
    rules=(rules.present("candidate"), rules.not_negative("ballots")),
    field=Field("ballots", "candidate", "candidates", "approval rate", "ballot"),
    name_columns=("candidate",),
    reduce=_reduce,
)
