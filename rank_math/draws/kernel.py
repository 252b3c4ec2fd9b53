"""The steps that solve a batch of chains. Flows are only ever added, so none turns negative.

The unknown x balances the flows: x[j] out[j] = Σ x[i] W[i,j], where out is the row sum of W.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from rank_math.draws.elementary import exp, log
from rank_math.draws.lanes import (
    any_less,
    compiled,
    fma,
    if_less,
    inner,
    larger,
    load,
    prefetch,
    spread,
    sqrt,
    store,
)
from rank_math.types import Columns, Index, Ints

# The passes are bound by memory, and go faster when they ask this many cells ahead.
AHEAD = 32

# The arrays of `Links`: starts, first, source and part.
Graph: TypeAlias = tuple[Ints, Index, Index, Columns]


@compiled
def add_rows(graph: Graph, cells: Columns, pull: Columns, out: Columns) -> None:
    starts, first, source, part = graph
    for j in range(len(pull)):
        for c in range(starts[j], starts[j + 1]):
            prefetch(cells, c + AHEAD)
            cell = load(cells, c) * load(pull, j)
            for k in range(np.uint64(first[c]), np.uint64(first[c + 1])):
                store(out, source[k], fma(cell, part[k], load(out, source[k])))


@compiled
def sweep(graph: Graph, cells: Columns, gain: Columns, extra: Columns, x: Columns) -> None:
    """Gauss-Seidel: balance each alternative in turn. `gain` is pull / out."""
    starts, first, source, part = graph
    for j in range(len(x)):
        inflow = spread(0.0)
        for c in range(starts[j], starts[j + 1]):
            prefetch(cells, c + AHEAD)
            sources = spread(0.0)
            for k in range(np.uint64(first[c]), np.uint64(first[c + 1])):
                sources = fma(load(x, source[k]), part[k], sources)
            inflow = fma(load(cells, c), sources, inflow)
        store(x, j, fma(inflow, load(gain, j), load(extra, j)))


@compiled
def add_flows(
    graph: Graph, cells: Columns, pull: Columns, x: Columns, group: Index, flows: Columns
) -> None:
    """Add to `flows[b, a]` all that flows from group a to group b."""
    starts, first, source, part = graph
    groups = len(flows)
    for j in range(len(x)):
        row = group[j] * groups
        for c in range(starts[j], starts[j + 1]):
            prefetch(cells, c + AHEAD)
            cell = load(cells, c) * load(pull, j)
            for k in range(np.uint64(first[c]), np.uint64(first[c + 1])):
                i = source[k]
                place = row + group[i]
                store(flows, place, fma(cell * part[k], load(x, i), load(flows, place)))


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
def advance(x: Columns, weight: Columns, before: Columns, moves: Columns, size: Columns) -> None:
    """Scale x so that the scores, x * weight, sum to 1. Note how far each log x has moved."""
    total, longest = spread(0.0), spread(0.0)
    for j in range(len(x)):
        total = fma(load(x, j), load(weight, j), total)
    scale = 1.0 / total
    for j in range(len(x)):
        new = load(x, j) * scale
        move = log(new / load(before, j))
        longest = larger(larger(move, 0.0 - move), longest)
        store(x, j, new)
        store(moves, j, move)
    store(size, 0, longest)


@compiled
def deflate(
    x: Columns,
    weight: Columns,
    before: Columns,
    moves: Columns,
    size: Columns,
    modes: Columns,
    shares: Columns,
) -> None:
    """Advance the rest of the way along the estimated chain's slow modes. `shares` is scratch."""
    advance(x, weight, before, moves, size)
    for m in range(len(modes)):
        share = spread(0.0)
        for j in range(len(x)):
            share = fma(load(moves, j), modes[m, 0, j], share)
        store(shares, m, share)
    for j in range(len(x)):
        jump = spread(0.0)
        for m in range(len(modes)):
            jump = fma(load(shares, m), modes[m, 1, j], jump)
        jump = jump / larger(larger(jump, 0.0 - jump), 1.0)
        store(x, j, load(x, j) * exp(jump - 1.0) * math.e)
    advance(x, weight, before, moves, size)


@compiled
def accelerate(x: Columns, moves: Columns, past: Columns, cycle: int, size: Columns) -> None:
    """Anderson acceleration: jump to where the last few cycles say that log x would not move.

    `past` holds the last moves and the last jump, then pairs of differences between cycles: in
    the moves, kept orthonormal, and in log x.
    """
    n, depth = len(x), len(past) // 2 - 1
    known = min(cycle, depth)
    new = 2 * n * (1 + (cycle + depth - 1) % depth)
    for j in range(n):
        move = load(moves, j)
        store(past, new + j, move - load(past, j))
        store(past, new + n + j, move + load(past, n + j))
        store(past, j, move)
        store(past, n + j, 0.0)
    for old in range(2 * n, 2 * n * (known + 1), 2 * n):
        if old != new:
            overlap = 0.0 - _dot(past, old, new, n)
            for j in range(2 * n):
                store(past, new + j, fma(overlap, load(past, old + j), load(past, new + j)))
    # Differences that are mere rounding error must not be stretched to unit length.
    scale = 1.0 / sqrt(_dot(past, new, new, n) + 1e-13 * n)
    for j in range(2 * n):
        store(past, new + j, load(past, new + j) * scale)
    for old in range(2 * n, 2 * n * (known + 1), 2 * n):
        share = 0.0 - _dot(past, old, 0, n)
        for j in range(n):
            store(past, n + j, fma(share, load(past, old + n + j), load(past, n + j)))
    longest = spread(1e-30)
    for j in range(n):
        jump = load(past, n + j)
        longest = larger(larger(jump, 0.0 - jump), longest)
    scale = 1.0 / larger(longest, 1.0)
    for j in range(n):
        jump = load(past, n + j) * scale
        store(past, n + j, jump)
        store(x, j, load(x, j) * exp(jump - 1.0) * math.e)
    store(size, 1, longest)


@compiled
def harvest(x: Columns, size: Columns, limits: Columns, to_come: float, found: Columns) -> bool:
    """Keep x in `found` for each lane that has just settled. Says whether any lane goes on.

    A lane has settled if its error is below the first row of `limits`, or its move the second.
    """
    move, done = load(size, 0), load(found, 0)
    error = larger(move * to_come, 2.0 * load(size, 1))
    close = if_less(error, load(limits, 0), 1.0, if_less(move, load(limits, 1), 1.0, 0.0))
    fresh = if_less(0.0, done, 0.0, close)
    if any_less(0.0, fresh):
        for j in range(len(x)):
            store(found, j, if_less(0.0, fresh, load(x, j), load(found, j)))
    # A lane that has overflowed will never settle.
    return bool(any_less(if_less(move, 1e30, load(found, 0), 1.0), 1e-38))


@inner
def _dot(rows: Columns, a: int, b: int, n: int) -> Any:
    total = spread(0.0)
    for j in range(n):
        total = fma(load(rows, a + j), load(rows, b + j), total)
    return total
