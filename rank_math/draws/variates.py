"""Gamma draws for a whole batch at a time, of any shape: whole, fractional, tiny or huge."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rank_math.draws.elementary import exp, log, probit_ratio
from rank_math.draws.lanes import (
    any_less,
    begin,
    compiled,
    end,
    fma,
    if_less,
    inner,
    larger,
    load,
    prefetch,
    spread,
    sqrt,
    store,
    uniform,
)
from rank_math.draws.resample import LOG_FLOOR
from rank_math.draws.sample import Columns, Index
from rank_math.types import Floats, Ints

# Up to here, a whole shape is quickest as minus the log of a product of uniforms.
PRODUCT_LIMIT = 10
FILL_AHEAD = 256


@inner
def _gamma(random: Any, shape: float) -> Any:
    if shape <= 0:
        return spread(0.0)
    if shape <= PRODUCT_LIMIT and shape == int(shape):
        product = uniform(random)
        left = shape
        while left > 1:
            product *= uniform(random)
            left -= 1
        return 0.0 - log(product)

    # Marsaglia and Tsang (2000): accept d (1 + t)³, for a normal t of variance 1 / 9d.
    d = shape + (shape < 1) - 1 / 3
    c = 1 / math.sqrt(9 * d)
    out = spread(0.0)
    while True:
        x = fma(uniform(random), 2.0, -1.0)
        t = c * x * probit_ratio(sqrt(0.0 - log((1.0 - x) * (1.0 + x))))
        u, v, square = uniform(random), 1.0 + t, t * t
        value = d * v * v * v
        # This bound settles nearly every lane, and keeps its precision when d is huge.
        room = (1.0 - u) * if_less(v, 1.0, v, 1.0)
        sure = if_less(0.75 * d * square * square, room, value, 0.0)
        out = if_less(0.0, out, out, sure)
        if any_less(out, 1e-37):
            excess = log(larger(v, 1e-30)) - t + square * (0.5 - t * (1 / 3))
            out = if_less(0.0, out, out, if_less(log(u), 3 * d * excess, value, 0.0))
        if not any_less(out, 1e-37):
            break
    if shape < 1:
        log_u = log(uniform(random))
        floor = larger(fma(log_u, 2.0, LOG_FLOOR + math.log(shape)), -80.0)
        out *= exp(larger(log_u / shape, floor))
    return out


@compiled
def fill(state: NDArray[np.uint32], shapes: Floats, out: Columns, start: int, stop: int) -> None:
    random = begin(state)
    for k in range(start, stop):
        prefetch(out, k + 16)
        store(out, k, _gamma(random, shapes[k]))
    end(random, state)


@compiled
def fill_with_records(
    state: NDArray[np.uint32],
    record_state: NDArray[np.uint32],
    counts: Floats,
    starts: Ints,
    copies: Floats,
    target: Index,
    cell: Index,
    amount: Floats,
    cells: Columns,
    winners: Columns,
) -> None:
    """Give each record one weight, and add it to all the cells that the record feeds."""
    random = begin(record_state)
    filled: Any = np.int64(0)  # a literal 0 would make Numba compile `fill` once more
    for r in range(len(copies)):
        weight = _gamma(random, copies[r])
        store(winners, target[r], load(winners, target[r]) + weight)
        for e in range(starts[r], starts[r + 1]):
            if cell[e] >= filled:
                # Only just ahead of the records, so that they find their cells in the cache.
                ahead = min(cell[e] + FILL_AHEAD, len(counts))
                fill(state, counts, cells, filled, ahead)
                filled = ahead
            store(cells, cell[e], fma(weight, amount[e], load(cells, cell[e])))
    fill(state, counts, cells, filled, len(counts))
    end(random, record_state)
