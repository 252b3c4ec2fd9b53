"""N as a list of head-to-head records."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rank_math.types import Columns, Floats, Index, Ints, Sparse


@dataclass(frozen=True)
class Pairs:
    """Each pair that met, once: `b` was chosen over `a` `won` times, and `a` over `b` `lost`.

    Pairs are in order of `a`, then of `b`, which is the greater.
    """

    n: int
    a: Index
    b: Index
    won: Floats
    lost: Floats

    @classmethod
    def of(cls, counts: Sparse) -> "Pairs":
        # As the two parts of a complex number, both directions come out in the same order.
        both = csr_array(counts.astype(complex) + counts.T.astype(complex) * 1j)
        both.sum_duplicates()
        a, b = both.tocoo().coords
        once = (a < b) & (both.data != 0)
        won, lost = np.real(both.data)[once], np.imag(both.data)[once]
        return cls(counts.shape[0], a[once].astype(np.int32), b[once].astype(np.int32), won, lost)

    def __getitem__(self, which: Ints | slice) -> "Pairs":
        return Pairs(self.n, self.a[which], self.b[which], self.won[which], self.lost[which])

    def lead(self, strength: Columns) -> Columns:
        """How much stronger `b` is."""
        return strength[self.b] - strength[self.a]

    def matrix(self, values: Columns) -> Sparse:
        """One value per pair, above the diagonal."""
        starts = np.searchsorted(self.a, np.arange(self.n + 1, dtype=np.int32)).astype(np.int32)
        return csr_array((values.astype(float, copy=False), self.b, starts), (self.n, self.n))

    def both_ways(self, to_b: Columns, to_a: Columns) -> Sparse:
        """One value for each direction of each pair, in the cells that N has them in."""
        return csr_array(self.matrix(to_b) + self.matrix(to_a).T)
