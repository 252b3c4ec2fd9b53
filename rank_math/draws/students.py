"""The draws of the colleges' side: one weight for each student, and everything counted again."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from rank_math.resampling import Batch, Generator, Sample
from rank_math.types import Columns, Floats, Ints, Sparse

# Students whose weights are drawn at a time.
_BLOCK = 1 << 13


def cell_adder(sample: Sample, admitted: Sparse, rejected: Sparse) -> "csc_array[np.float32]":
    """Turns the students' weights into cells: one for each admission with each rejection."""
    numbers = np.arange(len(sample.source), dtype=np.int32)
    place = csr_array((numbers, (sample.source, sample.target())), shape=(sample.n, sample.n))
    pairs = rejected[admitted.tocoo().row]
    cell = place[np.repeat(admitted.indices, np.diff(pairs.indptr)), pairs.indices]
    entries = np.ones(pairs.nnz, np.float32), cell, pairs.indptr[admitted.indptr]
    return csc_array(entries, shape=(len(numbers), admitted.shape[0]))


def adder(tally: Sparse) -> "csc_array[np.float32]":
    """Turns a column of the students' weights into the bins' totals."""
    entries = np.ones(tally.nnz, np.float32), tally.indices, tally.indptr
    return csc_array(entries, shape=tally.shape[::-1])


@dataclass(frozen=True)
class SelectivityDraws:
    sample: Sample
    weight: Floats
    cells: "csc_array[np.float32]"
    rejected: "csc_array[np.float32]"
    admitted: "csc_array[np.float32]"

    def __call__(self, random: Generator) -> Batch:
        w = _drawn_weights(self.weight, random)
        return _batch(self.sample, self.cells @ w, self.rejected @ w, self.admitted @ w)


@dataclass(frozen=True)
class ApplicantDraws:
    sample: Sample
    weight: Floats
    admitted: "csc_array[np.float32]"
    rejected: "csc_array[np.float32]"
    types: int
    ranked: Ints

    def __call__(self, random: Generator) -> Batch:
        w = _drawn_weights(self.weight, random)
        # By draw, college and type.
        admitted, rejected = (
            np.ascontiguousarray((tally @ w).T, float).reshape(w.shape[1], -1, self.types)
            for tally in (self.admitted, self.rejected)
        )
        passed = rejected.transpose(0, 2, 1) @ (admitted / admitted.sum(axis=2, keepdims=True))
        cells = passed[:, self.ranked[self.sample.source], self.ranked[self.sample.target()]].T
        stayed, left = (table.sum(axis=1)[:, self.ranked].T for table in (admitted, rejected))
        return _batch(self.sample, cells, stayed, left)


def _drawn_weights(weight: Floats, random: Generator) -> NDArray[np.float32]:
    """A row for each student and a column for each draw. None is ever quite zero."""
    blocks = np.split(weight, range(_BLOCK, len(weight), _BLOCK))
    out = np.empty((0, 0), np.float32)
    for k, block in enumerate(blocks):
        drawn = np.maximum(random.gamma(np.ones(len(block))), 1e-9) * block[:, None]
        if k == 0:
            out = np.empty((len(weight), drawn.shape[1]), np.float32)
        out[k * _BLOCK : (k + 1) * _BLOCK] = drawn
    return out


def _batch(sample: Sample, cells: Columns, stayed: Columns, left: Columns) -> Batch:
    cells[sample.backflow_cell] += sample.backflow[:, None]
    return Batch(cells, stayed.max(axis=0) / stayed, left / (stayed + left), None)
