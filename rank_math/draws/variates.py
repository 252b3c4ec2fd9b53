"""Gamma draws for a whole batch at a time, of any shape: whole, fractional, tiny or huge."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rank_math.draws.constants import LOG_FLOOR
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
from rank_math.types import Columns, Floats, Index, Ints

# Up to here, a whole shape is quickest as minus the log of a product of uniforms.
PRODUCT_LIMIT = 10
FILL_AHEAD = 256

State: TypeAlias = NDArray[np.uint32]
# Of a `Sample`: each cell's own shape and scale, and its cluster.
Own: TypeAlias = tuple[Floats, Floats, Index]
# The arrays of `Shared`: starts, copies, cell, amount, target and weight.
Records: TypeAlias = tuple[Ints, Floats, Index, Floats, Index, Floats]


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
    return _any_gamma(random, spread(shape))


@inner
def _any_gamma(random: Any, shape: Any) -> Any:
    """Marsaglia and Tsang (2000): accept d (1 + t)³, for a normal t of variance 1 / 9d."""
    d = shape + if_less(shape, 1.0, 2 / 3, -1 / 3)
    c = 1.0 / sqrt(9.0 * d)
    out = if_less(d, 1e38, 0.0, 1.0)  # a shape that is not a number must not loop for ever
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
    if any_less(shape, 1.0):
        log_u, tiny = log(uniform(random)), larger(shape, 1e-37)
        floor = larger(fma(log_u, 2.0, log(tiny) + LOG_FLOOR), -80.0)
        out *= if_less(shape, 1.0, exp(larger(log_u / tiny, floor)), 1.0)
    return out


@compiled
def fill(state: State, own: Own, multipliers: Columns, out: Columns, start: int, stop: int) -> None:
    """Rows `start` to `stop` of `out`. Without multipliers, only the shapes are read."""
    shapes, scales, cluster = own
    random = begin(state)
    for k in range(start, stop):
        prefetch(out, k + 16)
        value = _gamma(random, shapes[k])
        if len(multipliers):
            value *= load(multipliers, cluster[k]) * scales[k]
        store(out, k, value)
    end(random, state)


@compiled
def fill_by_lane(state: State, shapes: Columns, out: Columns) -> None:
    """With a positive shape of its own in every lane."""
    random = begin(state)
    for k in range(len(out)):
        store(out, k, _any_gamma(random, load(shapes, k)))
    end(random, state)


@compiled
def fill_with_records(
    state: State,
    record_state: State,
    own: Own,
    multipliers: Columns,
    records: Records,
    cells: Columns,
    recorded: Columns,
) -> None:
    """Give each record one weight, and add it to all the cells that the record feeds."""
    starts, copies, cell, amount, target, survey_weight = records
    random = begin(record_state)
    filled: Any = np.int64(0)  # a literal 0 would make Numba compile `fill` once more
    for r in range(len(copies)):
        weight = _gamma(random, copies[r])
        store(recorded, target[r], fma(weight, survey_weight[r], load(recorded, target[r])))
        for e in range(starts[r], starts[r + 1]):
            if cell[e] >= filled:
                # Only just ahead of the records, so that they find their cells in the cache.
                ahead = min(cell[e] + FILL_AHEAD, len(cells))
                fill(state, own, multipliers, cells, filled, ahead)
                filled = ahead
            store(cells, cell[e], fma(weight, amount[e], load(cells, cell[e])))
    fill(state, own, multipliers, cells, filled, len(cells))
    end(random, record_state)
