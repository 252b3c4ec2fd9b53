"""The steps that solve a batch of chains. No step subtracts, so no score turns negative.

The unknown x balances the flows: x[j] out[j] = Σ x[i] W[i,j], where out is the row sum of W.
"""

from rank_math.draws.lanes import any_less, compiled, fma, larger, load, spread, store
from rank_math.draws.sample import Columns, Index
from rank_math.model import Ints


@compiled
def add_rows(starts: Ints, source: Index, cells: Columns, pull: Columns, out: Columns) -> None:
    for j in range(len(pull)):
        scale = load(pull, j)
        for e in range(starts[j], starts[j + 1]):
            store(out, source[e], fma(load(cells, e), scale, load(out, source[e])))


@compiled
def sweep(
    starts: Ints, source: Index, cells: Columns, gain: Columns, extra: Columns, x: Columns
) -> None:
    """Gauss-Seidel: balance each alternative in turn. `gain` is pull / out."""
    for j in range(len(x)):
        inflow = spread(0.0)
        for e in range(starts[j], starts[j + 1]):
            inflow = fma(load(cells, e), load(x, source[e]), inflow)
        store(x, j, fma(inflow, load(gain, j), load(extra, j)))


@compiled
def add_flows(
    starts: Ints,
    source: Index,
    cells: Columns,
    pull: Columns,
    x: Columns,
    group: Index,
    flows: Columns,
) -> None:
    """Add to `flows[b, a]` all that flows from group a to group b."""
    groups = len(flows)
    for j in range(len(x)):
        scale, row = load(pull, j), group[j] * groups
        for e in range(starts[j], starts[j + 1]):
            i = source[e]
            place = row + group[i]
            store(flows, place, fma(load(cells, e) * scale, load(x, i), load(flows, place)))


@compiled
def eliminate(flows: Columns, factors: Columns, linked: Index) -> int:
    """The factor for each group that balances `flows`, by Grassmann-Taksar-Heyman elimination.

    Groups that never met are skipped. Returns the number of products; `linked` is scratch.
    """
    groups, work = len(flows), 0
    for k in range(groups - 1, 0, -1):
        total, count = spread(0.0), 0
        for b in range(k):
            total += load(flows, b * groups + k)
        scale = 1.0 / total
        for a in range(k):
            inflow = load(flows, k * groups + a)
            if any_less(0.0, inflow):
                linked[count] = a
                count += 1
        for b in range(k):
            share = load(flows, b * groups + k) * scale
            if any_less(0.0, share):
                work += count
                for m in range(count):
                    place, a = b * groups + linked[m], k * groups + linked[m]
                    store(flows, place, fma(share, load(flows, a), load(flows, place)))
        store(factors, k, scale)
    store(factors, 0, 1.0)
    for k in range(1, groups):
        inflow = spread(0.0)
        for a in range(k):
            inflow = fma(load(flows, k * groups + a), load(factors, a), inflow)
        store(factors, k, inflow * load(factors, k))
    return work


@compiled
def advance(x: Columns, weight: Columns, before: Columns, step: Columns) -> None:
    """Scale x so that the scores, x * weight, sum to 1; then note its largest relative change."""
    total, ratio = spread(0.0), spread(1.0)
    for j in range(len(x)):
        total = fma(load(x, j), load(weight, j), total)
    scale = 1.0 / total
    for j in range(len(x)):
        new, old = load(x, j) * scale, load(before, j)
        ratio = larger(larger(new / old, old / new), ratio)
        store(x, j, new)
        store(before, j, new)
    store(step, 0, ratio - 1.0)
