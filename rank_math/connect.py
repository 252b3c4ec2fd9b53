"""Who can be ranked: the main group, and whoever wins from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from rank_math.types import Evidence, Floats, Ints, Mask, MethodError, Sparse

# What an unbeaten group is taken to have lost, in all.
BACKFLOW = 0.5

_CAUSES = {
    "empty": "Nobody is eligible to be ranked.",
    "single": "No two alternatives have each won from the other, directly or through others.",
    "tie": "Groups of the same size and weight are not linked both ways, so none is the main one.",
}


class Unrankable(MethodError):
    """There is no main group. `groups` holds the contenders, as indices into the evidence."""

    def __init__(
        self, cause: Literal["empty", "single", "tie"], groups: Sequence[Ints] = ()
    ) -> None:
        super().__init__(cause, groups)
        self.cause, self.groups = cause, list(groups)

    def __str__(self) -> str:
        return _CAUSES[self.cause]


@dataclass(frozen=True)
class Selection:
    """Indices ascend. The masks and `evidence` cover the ranked alone, in that order.

    A group that never loses to the main one is `unbeaten`. In games and ballots that goes only to
    those with no loss at all, and the rest of the group has `assumed_loss`.
    """

    ranked: Ints
    never_chosen: Ints
    disconnected: Ints
    unbeaten: Mask
    assumed_loss: Mask
    evidence: Evidence


def select(evidence: Evidence, eligible: Mask, *, leak: bool = False) -> Selection:
    """With `leak`, each ranked row's losses to anyone else are kept in `Evidence.leaked`."""
    candidates = np.flatnonzero(eligible)
    if len(candidates) == 0:
        raise Unrankable("empty")
    observed = evidence.observed()
    counts = _among(observed, candidates)
    group = connected_components(counts, connection="strong")[1].astype(np.int64)
    main = _main_group(counts, group, candidates)
    depth = _depths(counts, group, main)
    reached = np.isfinite(depth)
    island = connected_components(counts, connection="weak")[1]
    linked = island == island[np.argmax(group == main)]

    ranked = candidates[reached]
    leaked = None
    if leak:
        outside = np.ones(evidence.n)
        outside[ranked] = 0
        leaked = np.asarray(observed @ outside)[ranked]
        if evidence.leaked is not None:
            leaked += evidence.leaked[ranked]
    backflow = _backflow(_among(observed, ranked), group[reached], depth[reached])
    apart = depth[reached] > 0
    lost = (observed.sum(axis=1)[ranked] > 0) & (evidence.stay_model in ("games", "ballots"))
    return Selection(
        ranked=ranked,
        never_chosen=candidates[~reached & linked],
        disconnected=candidates[~linked],
        unbeaten=apart & ~lost,
        assumed_loss=apart & lost,
        evidence=replace(evidence.among(ranked), backflow=backflow, leaked=leaked),
    )


def _among(counts: Sparse, members: Ints) -> Sparse:
    return counts if len(members) == counts.shape[0] else counts[members][:, members]


def _main_group(counts: Sparse, group: Ints, candidates: Ints) -> int:
    members = np.bincount(group)
    if members.max() == 1:
        raise Unrankable("single", list(candidates[:, None]))
    cells = counts.tocoo()
    inside = group[cells.row] == group[cells.col]
    weight = np.bincount(group[cells.row[inside]], cells.data[inside], len(members))
    weight[members < members.max()] = 0
    best = np.flatnonzero(weight >= weight.max() * (1 - 1e-12))
    if len(best) > 1:
        groups = [candidates[group == label] for label in best]
        raise Unrankable("tie", sorted(groups, key=lambda members: members[0]))
    return int(best[0])


def _depths(counts: Sparse, group: Ints, main: int) -> Floats:
    """The round in which each alternative joins: 0 for the main group, infinite for never."""
    cells, number = counts.tocoo(), int(group.max()) + 1
    source, target = (group[end].astype(np.int32) for end in cells.coords)
    between = csr_array((cells.data, (source, target)), shape=(number, number))
    return np.asarray(dijkstra(between, indices=[main], unweighted=True)[0, group])


def _backflow(counts: Sparse, group: Ints, depth: Floats) -> "Sparse | None":
    """Each group's half observation, spread over its wins from those who joined before it."""
    if not depth.any():
        return None
    cells = counts.tocoo()
    joins = depth[cells.row] < depth[cells.col]
    loser, winner, wins = cells.row[joins], cells.col[joins], cells.data[joins]
    amount = BACKFLOW * wins / np.bincount(group[winner], wins)[group[winner]]
    return csr_array((amount, (winner, loser)), shape=counts.shape)
