"""Keeping the draws until they are summarised.

A job of many scores keeps each in one byte: its place between the lowest and the highest that the
same alternative drew in the same batch. That rounds by under a seventieth of a standard deviation,
up as often as down, and it depends on nothing outside the batch, so chunks change no bit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rank_math.types import Ints

Logs: TypeAlias = NDArray[np.float32]
Rows: TypeAlias = slice | Ints

# Up to this many drawn scores (a quarter of a gigabyte) are kept in single precision.
EXACT_LIMIT = 1 << 26
_STEPS = 255


@dataclass(frozen=True)
class Grid:
    """Byte k stands for `low + k * step`; a column for each batch of `width` draws."""

    width: int
    low: Logs
    step: Logs


@dataclass(frozen=True)
class Draws:
    """Draws from number `start` on: a row for each alternative and a column for each draw.

    `values` are log scores, or bytes on the `grid`.
    """

    start: int
    values: NDArray[np.float32] | NDArray[np.uint8]
    doubtful: int = 0
    grid: Grid | None = None

    @classmethod
    def empty(cls, n: int, start: int, stop: int, *, width: int, planned: int) -> "Draws":
        """Room for some of a job's `planned` draws, which come in batches of `width`."""
        if n * planned <= EXACT_LIMIT:
            return cls(start, np.empty((n, stop - start), np.float32))
        low, step = np.empty((2, n, -(-stop // width) - start // width), np.float32)
        return cls(start, np.empty((n, stop - start), np.uint8), grid=Grid(width, low, step))

    @property
    def stop(self) -> int:
        return self.start + int(self.values.shape[1])

    @property
    def log_scores(self) -> Logs:
        return self.read(slice(None), self.start, self.stop)

    def put(self, first: int, batch: NDArray[np.floating]) -> int:
        """Keep what falls here of a whole batch that begins at draw `first`, and say how many."""
        if (grid := self.grid) is not None:
            column = first // grid.width - self.start // grid.width
            batch = batch.astype(np.float32, copy=False)
            grid.low[:, column] = low = batch.min(axis=1)
            grid.step[:, column] = step = np.maximum((batch.max(axis=1) - low) / _STEPS, 1e-30)
            batch = np.rint((batch - low[:, None]) / step[:, None])
        start, stop = max(self.start, first), min(self.stop, first + batch.shape[1])
        self.values[:, start - self.start : stop - self.start] = batch[
            :, start - first : stop - first
        ]
        return stop - start

    def read(self, rows: Rows, start: int, stop: int) -> Logs:
        """The log scores of draws `start` up to `stop`, which may be a view of what is kept."""
        values = self.values[rows, start - self.start : stop - self.start]
        if (grid := self.grid) is None:
            return np.asarray(values, np.float32)
        batch = np.arange(start, stop) // grid.width - self.start // grid.width
        used, repeats = slice(batch[0], batch[-1] + 1), np.bincount(batch - batch[0])
        logs = np.repeat(grid.step[rows, used], repeats, axis=1)
        logs *= values
        logs += np.repeat(grid.low[rows, used], repeats, axis=1)
        return logs


class AllDraws:
    """A job's parts, read as one table of `n` rows and `draws` columns."""

    def __init__(self, parts: Sequence[Draws], draws: int) -> None:
        self.parts = sorted((p for p in parts if p.stop > p.start), key=lambda p: p.start)
        if [0, *(p.stop for p in self.parts)] != [*(p.start for p in self.parts), draws]:
            raise ValueError(f"The parts do not hold each of the {draws:,} draws exactly once.")
        self.n, self.draws = len(self.parts[0].values), draws

    def read(self, rows: Rows = slice(None), start: int = 0, stop: int | None = None) -> Logs:
        """Log scores, not to be written to."""
        stop = self.draws if stop is None else stop
        pieces = [
            p.read(rows, max(start, p.start), min(stop, p.stop))
            for p in self.parts
            if p.start < stop and start < p.stop
        ]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)
