"""Fewer random numbers for a long list, most of whose cells barely move any score.

The light cells in which one target wins from one group of sources become a single cell, drawn as
the Gamma that has the mean and the variance of their flow. Every link stays, so the chain keeps its
shape; only the noise between the links of one cell is lost. Light students are folded into such
cells too, with a multiplier for each target that restores what they share across groups.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from rank_math.resampling.links import Links
from rank_math.resampling.sample import Amounts, Classes, Merged, Sample, Shared
from rank_math.types import Floats, Index, Mask, Sparse, sums


def can_merge(sample: Sample) -> bool:
    """Not where each side of a pair, or a row's exact losses, act on the scores directly."""
    counted_rows = sample.stay_model in ("games", "ballots") or sample.leaked is not None
    return sample.reverse is None and not counted_rows


@dataclass(frozen=True)
class _Part:
    """Some cells of the sample, and the part of each that is meant."""

    cell: Index
    mean: Floats
    variance: Floats

    @classmethod
    def where(cls, chosen: Mask, mean: Floats, variance: Floats) -> "_Part":
        return cls(np.flatnonzero(chosen).astype(np.int32), mean[chosen], variance[chosen])


def merge(sample: Sample, flow: Floats, group: Index, light: float, exempt: Mask) -> Sample:
    """`flow` is what passes through each cell at the point scores.

    A cell or a student is light if it carries under the share `light` of its target's inflow. A
    cell must also carry as little of its source's outflow, and that source must not be `exempt`.
    """
    n, s, source, target = sample.n, sample.shared, sample.source, sample.target()
    inflow, outflow = sums(target, flow, n), sums(source, flow, n)
    heavy = flow > light * np.minimum(inflow[target], (outflow * ~exempt)[source])
    heavy[sample.backflow_cell] = True
    # The share of its target's inflow that one unit of each cell brings.
    worth = flow / inflow[target] / sample.totals()
    kept, folded = _split(s, heavy, worth, light)

    single = heavy.copy()
    single[kept.cell] = True
    mean, variance = sample.own.mean, sample.own.variance
    students = folded.totals()
    by_cell = [sums(folded.cell, students * x, len(flow)) for x in (1, folded.amount)]
    parts = [
        _Part.where(single, mean * heavy, variance * heavy),
        _Part.where(~heavy & (mean > 0), mean, variance),
        _Part.where(by_cell[0] > 0, *by_cell),
    ]
    # The old cell and the part of each new link, by target, then part, then group.
    groups = int(group.max()) + 1
    old = np.concatenate([part.cell for part in parts])
    kind = np.repeat(np.arange(3, dtype=np.int8), [len(part.cell) for part in parts])
    key = (3 * target[old].astype(np.int64) + kind) * groups + group[source[old]] * (kind > 0)
    order = np.argsort(key, kind="stable")
    old, kind, key = old[order], kind[order], key[order]
    link_mean = np.concatenate([part.mean for part in parts])[order]
    link_variance = np.concatenate([part.variance for part in parts])[order]
    begins = (kind == 0) | (np.diff(key, prepend=-1) > 0)
    first, cell = np.flatnonzero(begins), np.cumsum(begins, dtype=np.int32) - np.int32(1)

    def new_cell(which: int) -> Index:
        found = np.empty(len(flow), np.int32)
        found[old[kind == which]] = cell[kind == which]
        return found

    new_target, merged, of_students = target[old[first]], kind[first] > 0, kind[first] == 2
    new_mean = np.add.reduceat(link_mean, first)
    link_share = link_mean * worth[old]
    share = np.add.reduceat(link_share, first)
    noise = np.add.reduceat(link_variance * worth[old] ** 2, first)
    entries = folded.amount * worth[folded.cell]
    if len(entries):
        # A student's wins over several sources of one group vary together.
        spread = (entries, new_cell(2)[folded.cell], folded.starts.copy())
        together = csr_array(spread, (len(folded.copies), len(first)), copy=True)
        together.sum_duplicates()
        noise[of_students] = np.asarray(folded.copies @ together.power(2))[of_students]
    whole = np.add.reduceat(entries, folded.starts[:-1])
    total, exact, covered = (
        sums(folded.target, folded.copies * whole, n),
        sums(folded.target, folded.copies * whole**2, n),
        sums(new_target, noise * of_students, n),
    )

    links = Links(
        starts=new_target.searchsorted(np.arange(n + 1)),
        first=np.append(first, len(old)).astype(np.int32),
        source=source[old],
        part=np.where(kind > 0, _ratio(link_mean, new_mean[cell]), 1).astype(np.float32),
    )
    classes, place = sample.classes, new_cell(0)
    if classes is not None:
        per_unit = (_ratio(share, new_mean) * of_students, np.arange(len(first)), links.starts)
        classes = _tie(classes, folded, whole, csr_array(per_unit, (n, len(first))))
    losses = (sums(links.source, x * (kind > 0), n) for x in (link_mean, link_variance))
    return replace(
        sample,
        links=links,
        own=Amounts.of(new_mean, _ratio(noise, share**2) * new_mean**2),
        cluster=(new_target + n * of_students).astype(np.int32),
        clustering=np.append(sample.clustering, _ratio(exact - covered, total**2 + covered)),
        shared=replace(kept, cell=place[kept.cell]),
        backflow_cell=place[sample.backflow_cell],
        elsewhere=sample.elsewhere.plus(*losses),
        classes=classes,
        merged=Merged(
            cells=merged,
            flow=share * inflow[new_target],
            group=group,
            share=np.where(kind > 0, _ratio(link_share, share[cell]), 1).astype(np.float32),
            shape=np.where(kind > 0, _ratio(link_mean**2, link_variance), 1).astype(np.float32),
        ),
    )


def _split(records: Shared, heavy: Mask, worth: Floats, light: float) -> tuple[Shared, Shared]:
    """The records that keep a weight of their own, and the light ones."""
    first, sizes = records.starts[:-1], np.diff(records.starts)
    own = np.add.reduceat(records.amount * worth[records.cell], first) > light
    own |= np.logical_or.reduceat(heavy[records.cell], first)

    def only(chosen: Mask) -> Shared:
        entries = np.repeat(chosen, sizes)
        return Shared(
            starts=np.append(0, np.cumsum(sizes[chosen])),
            copies=records.copies[chosen],
            cell=records.cell[entries],
            amount=records.amount[entries],
            target=records.target[chosen],
            weight=records.weight[chosen],
        )

    return only(own), only(~own)


def _tie(classes: Classes, folded: Shared, whole: Floats, per_unit: Sparse) -> Classes:
    """The folded students' number, as its regression on the inflow that they bring, plus noise."""

    def by_target(values: Floats) -> Floats:
        return sums(folded.target, folded.copies * values, len(classes.total))

    number, inflow, variance = by_target(folded.weight), by_target(whole), by_target(whole**2)
    slope = np.minimum(_ratio(by_target(folded.weight * whole), variance), _ratio(number, inflow))
    rest = number - slope * inflow, by_target(folded.weight**2) - slope**2 * variance
    return replace(
        classes,
        unrecorded=classes.unrecorded.plus(*(np.maximum(x, 0) for x in rest)),
        in_cells=csr_array(per_unit.multiply(slope[:, None])),
    )


def _ratio(above: Floats, below: Floats) -> Floats:
    """0 where `below` is."""
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
