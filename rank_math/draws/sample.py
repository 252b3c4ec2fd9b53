"""The evidence laid out for resampling: every cell of N that can be positive, by target."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rank_math.types import Chain, Evidence, Floats, Ints, Records, Sparse

Index: TypeAlias = NDArray[np.int32]
# One column per draw. Single precision on the tuned path, double on the plain one.
Columns: TypeAlias = NDArray[np.floating]

# Draws in a batch of the tuned path.
LANES = 32


@dataclass(frozen=True)
class Strategy:
    """How the tuned path solves this data's draws."""

    scores: Floats  # where each draw starts
    group: Index
    sweeps: int  # in a cycle
    rate: float  # the share of the error that a cycle leaves
    # Pairs of vectors: a cycle that moves log x along the first has the second still to go.
    modes: NDArray[np.float32] | None = None


@dataclass(frozen=True)
class Shared:
    """Records: one random weight each, shared by entries `starts[r]` to `starts[r + 1]`."""

    starts: Ints
    copies: Floats
    target: Index  # of each record's first entry: where a student enrolled
    cell: Index
    amount: Floats


@dataclass(frozen=True)
class Sample:
    """Cells `starts[j]` to `starts[j + 1]` are the wins of j, in order of source."""

    starts: Ints
    source: Index
    counts: Floats  # the part of each cell that was observed by itself
    shared: Shared
    # The half observations were not observed, so they are the same in every draw.
    backflow_cell: Index
    backflow: Floats
    # For each cell (i, j), where (j, i) is, or -1. Kept only if a draw needs both sides of a pair.
    reverse: Index | None
    beta: bool
    stay_model: str
    stayed: Floats
    left: Floats
    leave: Floats
    leaked: Floats | None
    scaling: str
    size: Floats | None
    # Each row's sum of N, and each column's number of records.
    losses: Floats
    winners: Floats

    @property
    def n(self) -> int:
        return len(self.leave)

    @property
    def size_varies(self) -> bool:
        """A size that was counted from the surveyed records is as uncertain as they are."""
        counted = self.stay_model == "surveyed" and self.size is not None
        return counted and np.array_equal(np.asarray(self.size), self.stayed)

    def target(self) -> Index:
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.starts))

    def totals(self) -> Floats:
        """N in each cell, with the half observations."""
        s = self.shared
        weights = s.amount * np.repeat(s.copies, np.diff(s.starts))
        totals = self.counts + np.bincount(s.cell, weights, len(self.counts))
        totals[self.backflow_cell] += self.backflow
        return totals

    def values(self, matrix: Sparse) -> Floats:
        """What an n-by-n matrix holds in each cell."""
        return np.asarray(csr_array(matrix.T)[self.target(), self.source])

    def matrix(self, cells: Columns) -> Sparse:
        """One value per cell, as an n-by-n matrix."""
        shape = (self.n, self.n)
        return csr_array(csr_array((cells.astype(float), self.source, self.starts), shape).T)


def lay_out(evidence: Evidence, chain: Chain, *, beta: bool = False) -> Sample:
    """With `beta`, records count only through the cells that they add up to."""
    n = evidence.n
    observed = evidence.observed()
    pattern = observed if evidence.backflow is None else observed + evidence.backflow
    by_target = csr_array(pattern.T)
    by_target.sum_duplicates()
    by_target.eliminate_zeros()
    starts, source = by_target.indptr.astype(np.int64), by_target.indices.astype(np.int32)
    numbers = np.arange(1, len(source) + 1, dtype=np.int32)
    place = csr_array((numbers, source, starts), (n, n))

    def find(sources: Ints, targets: Ints) -> Index:
        if len(sources) == 0:
            return np.empty(0, np.int32)
        return np.asarray(place[targets, sources], dtype=np.int32) - np.int32(1)

    def locate(matrix: "Sparse | None") -> tuple[Index, Floats]:
        cells = (csr_array((n, n)) if matrix is None else matrix).tocoo()
        cells.sum_duplicates()
        cells.eliminate_zeros()
        return find(cells.row.astype(np.int64), cells.col.astype(np.int64)), cells.data

    counts = np.zeros(len(source))
    where, values = locate(observed if beta else evidence.counts)
    counts[where] = values
    records = _in_order(None if beta else evidence.records)
    first = np.flatnonzero(np.diff(records.record, prepend=-1))
    shared = Shared(
        starts=np.append(first, len(records.record)),
        copies=records.copies[records.record[first]].astype(float),
        target=records.target[first].astype(np.int32),
        cell=find(records.source, records.target),
        amount=records.amount.astype(float),
    )
    scaling = "none" if evidence.size is None else chain.scaling
    reverse = None
    if beta or scaling in ("length", "bound"):
        reverse = find(np.repeat(np.arange(n), np.diff(starts)), source.astype(np.int64))
    backflow_cell, backflow = locate(evidence.backflow)
    return Sample(
        starts=starts,
        source=source,
        counts=counts,
        shared=shared,
        backflow_cell=backflow_cell,
        backflow=backflow,
        reverse=reverse,
        beta=beta,
        stay_model=evidence.stay_model,
        stayed=evidence.stayed.astype(float),
        left=evidence.left.astype(float),
        leave=chain.leave,
        leaked=None if chain.kept is None else evidence.leaked,
        scaling=scaling,
        size=None if scaling == "none" else evidence.size,
        losses=np.asarray(observed.sum(axis=1), dtype=float),
        winners=np.bincount(shared.target, shared.copies, n).astype(float),
    )


def _in_order(records: Records | None) -> Records:
    """Each record's entries side by side, and records by target, so that they write nearby."""
    if records is None:
        none = np.empty(0, np.int64)
        return Records(none, none, none, np.empty(0), np.empty(0))
    live = np.flatnonzero((records.amount > 0) & (records.copies[records.record] > 0))
    record = records.record[live].astype(np.int64)
    home = np.full(len(records.copies), np.iinfo(np.int64).max)
    np.minimum.at(home, record, records.target[live])
    order = live[np.argsort(home[record] * len(home) + record, kind="stable")]
    return Records(
        records.record[order],
        records.source[order],
        records.target[order],
        records.amount[order],
        records.copies,
    )
