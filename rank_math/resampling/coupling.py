"""What merged cells of estimator=pooled have in common, beyond the noise of each by itself."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rank_math.resampling.sample import Sample
from rank_math.types import Columns, Index, Ints, Sparse, sums


@dataclass(frozen=True)
class Coupling:
    """Two corrections to the log of each merged cell, both to first order.

    It follows θ: by `slope` times the change in its target's lead over its group of sources. And
    the flows both ways between two groups come from the same pairs, so they vary together.
    """

    cell: Ints
    target: Index
    group: Index
    slope: Columns
    group_mean: Sparse
    # The cells that are not merged, their sources, and each row's mean slope where it is merged.
    single: Ints
    source: Index
    row_group: Index
    row_slope: Columns
    # A route is a group of sources and a group of targets.
    route: Index
    route_flow: Sparse  # from the cells, to each route's flow over its mean
    mixing: Sparse  # from those, less 1, to each route's correction

    @classmethod
    def of(cls, sample: Sample, slope: Sparse, covariance: Sparse) -> "Coupling":
        """For each cell of N: the derivative of its log by its target's lead, and the covariance
        of its log with that of the opposite cell."""
        links, merged, n = sample.links, sample.merged, sample.n
        assert merged is not None
        cell, groups = np.flatnonzero(merged.cells), int(merged.group.max()) + 1
        target, group = sample.target()[cell], merged.group[links.source[links.first[cell]]]
        slopes = merged.share * sample.values(slope)
        weight = sums(links.source, slopes, n) + 1e-30
        weight /= sums(merged.group, weight)[merged.group]
        flow = np.repeat(merged.flow * merged.cells, np.diff(links.first))
        row_slope = sums(links.source, flow * slopes, n)
        row_slope /= sums(links.source, flow * merged.share, n) + 1e-300
        single = np.flatnonzero(~merged.cells)

        route, routes = group * np.int32(groups) + merged.group[target], groups**2
        total = sums(route, merged.flow[cell], routes)
        share = np.zeros(links.cells)
        share[cell] = merged.flow[cell] / total[route]
        variance = sums(route, share[cell] ** 2 / sample.own.shape[cell], routes)
        by_link = np.repeat(share, np.diff(links.first)) * merged.share
        shares = csr_array((by_link, links.source, links.first[links.starts]), (n, n)).T.tocsr()
        member = csr_array((np.ones(n), (np.arange(n), merged.group)))
        together = member.T @ (shares.multiply(shares.T).multiply(covariance) @ member)
        per_unit = (share[cell] / sample.own.mean[cell], (route, np.arange(len(cell))))
        return cls(
            cell=cell,
            target=target,
            group=group,
            slope=np.add.reduceat(slopes, links.first[:-1])[cell, None].astype(np.float32),
            group_mean=csr_array((weight, (merged.group, np.arange(n))), (groups, n)),
            single=single,
            source=links.source[links.first[single]],
            row_group=merged.group,
            row_slope=row_slope[:, None].astype(np.float32),
            route=route,
            route_flow=csr_array(per_unit, (routes, len(cell))),
            mixing=_mixing(np.sqrt(variance).reshape(groups, groups), together.toarray()),
        )

    def apply(self, cells: Columns, shift: Columns, multipliers: Columns) -> None:
        """`shift` is the change in θ, and `multipliers` are those of each target."""
        values = cells[self.cell]
        change, by_group = shift[self.target], _times(self.group_mean, shift)
        change -= by_group[self.group]
        change *= self.slope
        change += _times(self.mixing, _times(self.route_flow, values) - 1)[self.route]
        values *= np.exp(change, out=change)
        values *= multipliers[self.target]
        cells[self.cell] = values
        # A source's θ also moves apart from its group's. Rows are scaled to sum to 1, so the
        # inverse of what that would do to its merged links can be done to its other cells.
        apart = np.exp(self.row_slope * (shift - by_group[self.row_group]))
        cells[self.single] *= apart[self.source]


def _times(matrix: Sparse, values: Columns) -> Columns:
    """In the precision of `values`."""
    return np.asarray(matrix.astype(values.dtype) @ values)


def _mixing(deviation: Columns, covariance: Columns) -> Sparse:
    """Turning two independent routes towards each other by half the arcsine of a correlation
    gives them that correlation, and keeps their variances."""
    groups = len(deviation)
    there, back = np.nonzero((deviation * deviation.T > 0) & ~np.eye(groups, dtype=bool))
    own, other = deviation[there, back], deviation[back, there]
    angle = np.arcsin(np.minimum(covariance[there, back] / (own * other), 1)) / 2
    route, opposite = there * groups + back, back * groups + there
    values = np.concatenate([np.cos(angle) - 1, np.sin(angle) * own / other])
    places = np.tile(route, 2), np.concatenate([route, opposite])
    return csr_array((values, places), (groups * groups, groups * groups))
