"""Which alternatives each drawn number connects."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rank_math.types import Columns, Floats, Index, Ints, Sparse


@dataclass(frozen=True)
class Links:
    """Cells `starts[j]` to `starts[j + 1]` hold the wins of j.

    Cell c stands for links `first[c]` to `first[c + 1]`: link k takes the share `part[k]` of it,
    as wins over `source[k]`. Until cells are merged (see `merge`), each is one link.
    """

    starts: Ints
    first: Index
    source: Index
    part: NDArray[np.float32]

    @classmethod
    def single(cls, starts: Ints, source: Index) -> "Links":
        first = np.arange(len(source) + 1, dtype=np.int32)
        return cls(starts, first, source, np.ones(len(source), np.float32))

    @property
    def n(self) -> int:
        return len(self.starts) - 1

    @property
    def cells(self) -> int:
        return len(self.first) - 1

    def target(self) -> Index:
        """Of each cell."""
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.starts))

    def of_links(self, cells: Columns) -> Floats:
        """What each link takes of one value per cell."""
        return np.asarray(np.repeat(cells.astype(float), np.diff(self.first)) * self.part)

    def matrix(self, cells: Columns) -> Sparse:
        """One value per cell, as an n-by-n matrix."""
        by_target = (self.of_links(cells), self.source, self.first[self.starts])
        matrix = csr_array(csr_array(by_target, (self.n, self.n)).T)
        matrix.sum_duplicates()
        return matrix

    def only(self, cells: NDArray[np.bool_]) -> "Links":
        """The same cells, of which only those marked keep their links."""
        sizes = np.diff(self.first)
        kept = np.repeat(cells, sizes)
        first = np.append(0, np.cumsum(sizes * cells)).astype(np.int32)
        return Links(self.starts, first, self.source[kept], self.part[kept])
