"""Fewer random numbers for a long list, most of whose cells barely move any score.

The light cells in which one target wins from one group of sources become a single cell, drawn as
the Gamma that has the mean and the variance of their flow. Every link stays, so the chain keeps its
shape; only the noise between the links of one cell is lost. Light students are folded into such
cells too, with a multiplier for each target that restores what they share across groups. Every
other student becomes one cell, with a link for each offer that they declined, which loses nothing.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from rank_math.resampling.links import Links
from rank_math.resampling.sample import Amounts, Classes, Merged, Sample, Shared
from rank_math.types import Floats, Index, Ints, Mask, sums

# The kinds of cell, in the order that each target has them.
HEAVY_COUNT, HEAVY_STUDENT, LIGHT_COUNTS, LIGHT_STUDENTS = KINDS = range(4)


def can_merge(sample: Sample) -> bool:
    """Not where each side of a pair, or a row's exact losses, act on the scores directly."""
    if sample.stay_model in ("games", "ballots") or sample.leaked is not None:
        return False
    s = sample.shared
    one_target = np.array_equal(sample.target()[s.cell], np.repeat(s.target, np.diff(s.starts)))
    return sample.reverse is None and one_target


@dataclass(frozen=True)
class _Pieces:
    """The new links in order. Each is a part of an old cell, with this mean and variance."""

    old: Index
    kind: Index
    mean: Floats
    variance: Floats
    first: Ints  # of each new cell
    cell: Index


def merge(sample: Sample, flow: Floats, group: Index, light: float, exempt: Mask) -> Sample:
    """`flow` is what passes through each cell at the point scores.

    A cell or a student is light if it carries at most the share `light` of its target's inflow. A
    cell must also carry as little of its source's outflow, and that source must not be `exempt`.
    """
    n, source, target = sample.n, sample.source, sample.target()
    inflow, outflow = sums(target, flow, n), sums(source, flow, n)
    heavy = flow > light * np.minimum(inflow[target], (outflow * ~exempt)[source])
    heavy[sample.backflow_cell] = True
    # The share of its target's inflow that one unit of each cell brings.
    worth = flow / inflow[target] / sample.totals()
    kept, folded = _split(sample.shared, heavy, worth, light)
    pieces = _pieces(sample, heavy, kept, folded, group)
    first, cell, old = pieces.first, pieces.cell, pieces.old
    kind, target = pieces.kind[first], target[old[first]]

    def new_cell(of_kind: int) -> Index:
        found = np.empty(len(flow), np.int32)
        found[old[pieces.kind == of_kind]] = cell[pieces.kind == of_kind]
        return found

    # For each new cell: its mean, its share of its target's inflow, and that share's variance.
    mean, link_share = np.add.reduceat(pieces.mean, first), pieces.mean * worth[old]
    share = np.add.reduceat(link_share, first)
    noise = np.add.reduceat(pieces.variance * worth[old] ** 2, first)
    entries, of_students = folded.amount * worth[folded.cell], kind == LIGHT_STUDENTS
    whole = np.add.reduceat(entries, folded.starts[:-1])
    if len(entries):
        # A student's wins over several sources of one group vary together.
        spread = (entries, new_cell(LIGHT_STUDENTS)[folded.cell], folded.starts.copy())
        together = csr_array(spread, (len(whole), len(first)))
        together.sum_duplicates()
        noise[of_students] = np.asarray(folded.copies @ together.power(2))[of_students]
    own = Amounts.of(mean, _ratio(noise, share**2) * mean**2)
    # Whole shapes are much quicker to draw, so those that are unchanged are not recomputed.
    own.shape[kind == HEAVY_COUNT] = sample.own.shape[old[first[kind == HEAVY_COUNT]]]
    own.shape[kind == HEAVY_STUDENT] = kept.copies
    own.scale[kind == HEAVY_STUDENT] = mean[kind == HEAVY_STUDENT] / kept.copies
    total, exact = (sums(folded.target, folded.copies * whole**power, n) for power in (1, 2))
    covered = sums(target, noise * of_students, n)

    part = np.where(pieces.kind == HEAVY_COUNT, 1, _ratio(pieces.mean, mean[cell]))
    ends = np.append(first, len(old)).astype(np.int32)
    links = Links(target.searchsorted(np.arange(n + 1)), ends, source[old], part.astype(np.float32))
    if (classes := sample.classes) is not None:
        classes, slope = _without(classes, folded, whole)
        students = slope[target] * _ratio(share, mean) * of_students
        students[kind == HEAVY_STUDENT] = kept.weight / own.scale[kind == HEAVY_STUDENT]
        in_cells = replace(Links.single(links.starts, target), part=students.astype(np.float32))
        classes = replace(classes, in_cells=in_cells)
    is_light = pieces.kind >= LIGHT_COUNTS
    losses = (sums(links.source, x * is_light, n) for x in (pieces.mean, pieces.variance))
    return replace(
        sample,
        links=links,
        own=own,
        # The multipliers: each target's for counts, its own for light students, and a constant.
        cluster=np.where(kind == HEAVY_STUDENT, 2 * n, target + n * of_students).astype(np.int32),
        clustering=np.r_[sample.clustering, _ratio(exact - covered, total**2 + covered), 0],
        shared=_only(kept, np.zeros(len(kept.copies), bool)),
        backflow_cell=new_cell(HEAVY_COUNT)[sample.backflow_cell],
        elsewhere=sample.elsewhere.plus(*losses),
        classes=classes,
        merged=Merged(
            cells=kind >= LIGHT_COUNTS,
            flow=share * inflow[target],
            group=group,
            share=(_ratio(link_share, share[cell]) * is_light).astype(np.float32),
            shape=(_ratio(pieces.mean**2, pieces.variance) * is_light).astype(np.float32),
        ),
    )


def _split(records: Shared, heavy: Mask, worth: Floats, light: float) -> tuple[Shared, Shared]:
    """The records that keep a weight of their own, and the light ones."""
    first = records.starts[:-1]
    own = np.add.reduceat(records.amount * worth[records.cell], first) > light
    own |= np.logical_or.reduceat(heavy[records.cell], first)
    return _only(records, own), _only(records, ~own)


def _only(records: Shared, chosen: Mask) -> Shared:
    sizes = np.diff(records.starts)
    entries = np.repeat(chosen, sizes)
    return Shared(
        starts=np.append(0, np.cumsum(sizes[chosen])),
        copies=records.copies[chosen],
        cell=records.cell[entries],
        amount=records.amount[entries],
        target=records.target[chosen],
        weight=records.weight[chosen],
    )


def _pieces(sample: Sample, heavy: Mask, kept: Shared, folded: Shared, group: Index) -> _Pieces:
    """In order of target, then kind, then group. Students stay in the order of their records."""
    own_mean, own_variance, students = sample.own.mean, sample.own.variance, folded.totals()
    by_cell = [sums(folded.cell, students * x, len(heavy)) for x in (1, folded.amount)]
    single = heavy & (own_mean > 0)
    single[sample.backflow_cell] = True
    light, folds = ~heavy & (own_mean > 0), by_cell[0] > 0
    parts: list[tuple[Ints | Index, Floats, Floats]] = [
        (np.flatnonzero(single), own_mean[single], own_variance[single]),
        (kept.cell, kept.totals(), kept.totals() * kept.amount),
        (np.flatnonzero(light), own_mean[light], own_variance[light]),
        (np.flatnonzero(folds), by_cell[0][folds], by_cell[1][folds]),
    ]
    kind = np.repeat(np.array(KINDS, np.int32), [len(part[0]) for part in parts])
    old, mean, variance = (np.concatenate(column) for column in zip(*parts, strict=True))
    begins = kind == HEAVY_COUNT
    begins[single.sum() + kept.starts[:-1]] = True
    key = (len(KINDS) * sample.target()[old] + kind) * (np.int64(group.max()) + 1)
    key += group[sample.source[old]] * (kind >= LIGHT_COUNTS)
    order = np.argsort(key, kind="stable")
    begins = begins[order] | (np.diff(key[order], prepend=-1) > 0)
    cell = np.cumsum(begins, dtype=np.int32) - np.int32(1)
    old = old[order].astype(np.int32)
    return _Pieces(old, kind[order], mean[order], variance[order], np.flatnonzero(begins), cell)


def _without(classes: Classes, folded: Shared, whole: Floats) -> tuple[Classes, Floats]:
    """The number of folded students is regressed on the share of the inflow that they bring.
    Gives the classes, with what that leaves among the unrecorded; and each target's slope."""

    def by_target(values: Floats) -> Floats:
        return sums(folded.target, folded.copies * values, len(classes.total))

    number, inflow, variance = by_target(folded.weight), by_target(whole), by_target(whole**2)
    slope = np.minimum(_ratio(by_target(folded.weight * whole), variance), _ratio(number, inflow))
    rest = number - slope * inflow, by_target(folded.weight**2) - slope**2 * variance
    unrecorded = classes.unrecorded.plus(*(np.maximum(x, 0) for x in rest))
    return replace(classes, unrecorded=unrecorded), slope


def _ratio(above: Floats, below: Floats) -> Floats:
    """0 where `below` is."""
    return np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
