"""Groups of alternatives that exchange much of their flow, for the solver's coarse step."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from rank_math.types import Floats, Index, Sparse


def groupings(flow: Sparse, nu: Floats) -> Iterator[Index]:
    """Each alternative's group, from one group each to ever fewer, by merging close pairs."""
    flows = csr_array(flow.multiply(nu[:, None]))
    group = np.arange(len(nu), dtype=np.int32)
    while True:
        # Those with the fewest links go last and are eliminated first, which keeps it sparse.
        links = np.diff(flows.indptr) + np.bincount(flows.indices, minlength=len(nu))
        yield np.argsort(np.argsort(-links, kind="stable")).astype(np.int32)[group]
        if len(nu) < 4:
            return
        merged = _pair_off(flows, nu)
        group, nu = merged[group], np.bincount(merged, nu).astype(float)
        member = csr_array((np.ones(len(merged)), (np.arange(len(merged)), merged)))
        flows = csr_array(csr_array(member.T) @ (flows @ member))


def _pair_off(flows: Sparse, nu: Floats) -> Index:
    inflow = csr_array((flows.data / nu[flows.indices], flows.indices, flows.indptr), flows.shape)
    strength = csr_array(inflow + inflow.T)
    merged = np.full(len(nu), -1, np.int32)
    count = 0
    for i in np.argsort(nu, kind="stable"):
        if merged[i] >= 0:
            continue
        row = slice(strength.indptr[i], strength.indptr[i + 1])
        others = strength.indices[row]
        ties = strength.data[row] * (others != i)
        free = ties * (merged[others] < 0)
        # A weak link must stay between groups: only the coarse step can balance it.
        if free.max() >= 0.25 * ties.max():
            merged[i] = merged[others[free.argmax()]] = count
            count += 1
        else:
            merged[i] = merged[others[ties.argmax()]]
    return merged
