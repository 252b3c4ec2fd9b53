"""The evidence laid out for resampling: every cell of N that can be positive, by target."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rank_math.resampling.links import Links
from rank_math.types import Chain, Evidence, Floats, Index, Ints, Mask, Records, Sparse


@dataclass(frozen=True)
class Amounts:
    """Sums of observations that are drawn independently, each as `scale` times Gamma(`shape`).

    For a plain count the shape is the count, and the scale is 1.
    """

    shape: Floats
    scale: Floats

    @classmethod
    def of(cls, mean: Floats, variance: Floats) -> "Amounts":
        # A difference of two equal sums can come out as rounding error, of either sign.
        real = (mean > 0) & (variance > 0)
        scale = np.divide(variance, mean, out=np.ones(len(mean)), where=real)
        return cls(np.where(real, mean / scale, 0.0), scale)

    @property
    def mean(self) -> Floats:
        return self.shape * self.scale

    @property
    def variance(self) -> Floats:
        return self.shape * self.scale**2

    def plus(self, mean: Floats, variance: Floats) -> "Amounts":
        return Amounts.of(self.mean + mean, self.variance + variance)


@dataclass(frozen=True)
class Shared:
    """Records: one random weight each, shared by entries `starts[r]` to `starts[r + 1]`."""

    starts: Ints
    copies: Floats
    cell: Index
    amount: Floats
    # Those of each record's first entry: where a student enrolled, and their survey weight.
    target: Index
    weight: Floats

    def totals(self) -> Floats:
        """What each entry adds to its cell."""
        return self.amount * np.repeat(self.copies, np.diff(self.starts))


@dataclass(frozen=True)
class Classes:
    """The respondents enrolled at each college, where a stay or a size is counted from them."""

    total: Floats
    unrecorded: Amounts  # those who are in no record, since they declined nobody who is ranked
    sets_size: bool
    others: Amounts | None  # see `Evidence.other_respondents`
    # After merging: how many of its target's students one unit of each cell stands for.
    in_cells: Links | None = None

    def in_size(self) -> Floats:
        """By how many percent each size grows with one percent more respondents."""
        if self.others is None:
            return np.full(len(self.total), float(self.sets_size))
        return self.others.mean / (self.others.mean + self.total)


@dataclass(frozen=True)
class Merged:
    """What `merge` did."""

    cells: Mask  # those that stand for light links
    flow: Floats  # through each cell, at the point scores
    group: Index  # of each source
    # For each light link: its share of its cell's flow, and the Gamma shape that it would have had.
    share: NDArray[np.float32]
    shape: NDArray[np.float32]


@dataclass(frozen=True)
class Sample:
    """A draw of cell c is its own amount times multiplier `cluster[c]`, plus its records."""

    links: Links
    own: Amounts
    cluster: Index
    clustering: Floats  # the variance of each multiplier, whose mean is 1
    shared: Shared
    # The half observations were not observed, so they are the same in every draw.
    backflow_cell: Index
    backflow: Floats
    # For each cell (i, j), where (j, i) is, or -1. Kept only if a draw needs both sides of a pair.
    reverse: Index | None
    stay_model: str
    stayed: Floats
    left: Floats
    # The part of `left` that is in no cell and has not leaked.
    elsewhere: Amounts
    leaked: Amounts | None
    classes: Classes | None
    scaling: str
    size: Floats | None
    merged: Merged | None = None

    @property
    def n(self) -> int:
        return self.links.n

    @property
    def source(self) -> Index:
        """Of each link."""
        return self.links.source

    def target(self) -> Index:
        """Of each cell."""
        return self.links.target()

    def totals(self) -> Floats:
        """N in each cell, with the half observations."""
        s = self.shared
        totals = self.own.mean + np.bincount(s.cell, s.totals(), self.links.cells)
        totals[self.backflow_cell] += self.backflow
        return totals

    def values(self, matrix: Sparse) -> Floats:
        """What an n-by-n matrix holds at each link."""
        by_target, starts = csr_array(matrix.T), self.links.first[self.links.starts]
        if np.array_equal(by_target.indptr, starts) and np.array_equal(
            by_target.indices, self.source
        ):
            return np.asarray(by_target.data, dtype=float)
        return np.asarray(by_target[np.repeat(np.arange(self.n), np.diff(starts)), self.source])


def lay_out(evidence: Evidence, chain: Chain, *, both_sides: bool = False) -> Sample:
    """`both_sides` asks for `reverse`, also where the scaling does not need it."""
    n, observed = evidence.n, evidence.observed()
    pattern = observed if evidence.backflow is None else observed + evidence.backflow
    by_target = csr_array(pattern.T)
    by_target.sum_duplicates()
    by_target.eliminate_zeros()
    links = Links.single(by_target.indptr.astype(np.int64), by_target.indices.astype(np.int32))
    place = csr_array((links.first[1:], links.source, by_target.indptr), (n, n))

    def find(sources: Ints | Index, targets: Ints | Index) -> Index:
        if len(sources) == 0:
            return np.empty(0, np.int32)
        return np.asarray(place[targets, sources], dtype=np.int32) - np.int32(1)

    def locate(matrix: "Sparse | None") -> tuple[Index, Floats]:
        cells = csr_array((n, n)) if matrix is None else csr_array(matrix.T.astype(float))
        cells.sum_duplicates()
        cells.eliminate_zeros()
        if cells.nnz == links.cells:
            return links.first[:-1], cells.data
        return find(cells.indices, np.repeat(np.arange(n), np.diff(cells.indptr))), cells.data

    counts, target = np.zeros(links.cells), links.target()
    where, values = locate(evidence.counts)
    counts[where] = values
    records = _in_order(evidence.records)
    first = np.flatnonzero(np.diff(records.record, prepend=-1))
    shared = Shared(
        starts=np.append(first, len(records.record)),
        copies=records.copies[records.record[first]].astype(float),
        cell=find(records.source, records.target),
        amount=records.amount.astype(float),
        target=records.target[first].astype(np.int32),
        weight=records.amount[first].astype(float),
    )
    backflow_cell, backflow = locate(evidence.backflow)
    needs_reverse = both_sides or chain.scaling in ("length", "bound")
    leaked = None if chain.kept is None else evidence.leaked
    elsewhere = evidence.left - observed.sum(axis=1) - (0 if leaked is None else leaked)
    elsewhere *= (elsewhere > 1e-9 * evidence.left) & (evidence.stay_model != "games")
    return Sample(
        links=links,
        own=Amounts(counts, np.ones(links.cells)),
        cluster=target,
        clustering=(evidence.design_effect - 1) / np.maximum(np.bincount(target, counts, n), 1),
        shared=shared,
        backflow_cell=backflow_cell,
        backflow=backflow,
        reverse=find(target, links.source) if needs_reverse else None,
        stay_model=evidence.stay_model,
        stayed=evidence.stayed.astype(float),
        left=evidence.left.astype(float),
        elsewhere=weighted(evidence, elsewhere),
        leaked=None if leaked is None else weighted(evidence, leaked),
        classes=_classes(evidence, chain, shared),
        scaling=chain.scaling,
        size=evidence.sizes(chain.scaling),
    )


def weighted(evidence: Evidence, totals: Floats) -> Amounts:
    """Sums over students whose own weights are not known, and are taken to be like everyone's."""
    asked = evidence.respondents
    scale = asked.squares.sum() / asked.total.sum() if asked and asked.total.any() else 1.0
    return Amounts(totals / scale, np.full(len(totals), scale))


def _classes(evidence: Evidence, chain: Chain, shared: Shared) -> Classes | None:
    surveyed, size = evidence.stay_model == "surveyed", evidence.sizes(chain.scaling)
    asked, others = evidence.respondents, evidence.other_respondents
    if chain.scaling == "respondents" or size is None:
        others = None
    # A size that was counted from the surveyed students is as uncertain as they are.
    counted = surveyed and size is not None and np.array_equal(size, evidence.stayed)
    sets_size = counted or chain.scaling == "respondents" or others is not None
    if not (surveyed or sets_size):
        return None
    total, squares = (evidence.stayed,) * 2 if asked is None else (asked.total, asked.squares)
    spare, spare_squares = (
        whole - np.bincount(shared.target, shared.copies * shared.weight**power, evidence.n)
        for power, whole in ((1, total), (2, squares))
    )
    return Classes(
        total=total.astype(float),
        unrecorded=Amounts.of(spare * (spare > 1e-9 * total), spare_squares),
        sets_size=sets_size,
        others=None if others is None or counted else Amounts.of(others.total, others.squares),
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
