"""What a score rests on: the few choices that carry it, and the record against each rival."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.notes import Note
from footvote.kinds.reduction import Reduction
from footvote.scoring.colleges import Survey
from footvote.scoring.result import Result
from footvote.scoring.support import carriers
from footvote.strategy.lookup import position
from rank_math import wilson
from rank_math.types import Sparse


def hub_warnings(result: Result) -> list[Note]:
    """From the data, since a version may be older than this warning."""
    return [note for note in result.model.notes if note.topic == "hub"]


def carrying(result: Result, most: int = 3) -> pd.DataFrame:
    """`name, rival, count, share`: for each of the ranked, the wins on which its score hangs most.

    `count` is its wins over that rival, 0 for an assumed half loss, and `share` their part of all
    that flows to it. Figures that are not a sample give no rows.
    """
    names = pd.Index(result.model.names, dtype="str")
    found = carriers(result.model, result.solution, most)
    rows = pd.DataFrame(
        {
            "name": names[found.winner],
            "rival": names[found.loser],
            "count": found.count,
            "share": found.share,
        }
    )
    return rows.head(0) if result.model.evidence.stay_model == "exact" else rows


def record(result: Result, name: str | None = None) -> pd.DataFrame:
    """`name, rival, won, lost, share, low, high`, the most met rival first; for all if no name.

    Rivals who are not ranked count too. `low` to `high` is the 95% Wilson interval of the share
    won, NaN where the figures are not a sample. Ballots have no head-to-heads, and give no rows.
    """
    everyone, evidence = result.reduction.names, result.reduction.evidence
    names = pd.Index(everyone, dtype="str")
    if name is None:
        asked = names.get_indexer(pd.Index(result.table["name"]))
    else:
        asked = np.array([position(name, everyone, result.unranked, result.inputs)])
    if evidence.stay_model == "ballots":
        asked = asked[:0]
    counts, squares = evidence.observed(), _squares(result.reduction)
    met = csr_array(counts[asked] + counts[:, asked].T).tocoo()
    own, rival = asked[met.row], met.col
    won, lost = _cells(counts, rival, own), _cells(counts, own, rival)
    # Unequal weights leave fewer effective observations than there are (Kish).
    effective = met.data**2 / (_cells(squares, rival, own) + _cells(squares, own, rival))
    low, high = wilson.interval(won / met.data, effective)
    if evidence.stay_model == "exact":
        low = high = np.full(len(won), np.nan)
    rows = pd.DataFrame(
        {
            "name": names[own],
            "rival": names[rival],
            "won": won,
            "lost": lost,
            "share": won / met.data,
            "low": low,
            "high": high,
        }
    )
    return rows.iloc[np.lexsort((rival, -met.data, met.row))].reset_index(drop=True)


def _cells(matrix: Sparse, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.asarray(matrix[rows, columns]) if len(rows) else np.empty(0)


def _squares(reduction: Reduction) -> Sparse:
    """Both cells of a pair add up to the squared weights of the observations between the two."""
    evidence = reduction.evidence
    counted = evidence.counts
    if isinstance(reduction, Survey) and reduction.worth is not None:
        counted = csr_array(counted.multiply(reduction.worth))
    if (records := evidence.records) is None:
        return counted
    weight = records.amount
    if evidence.stay_model == "games":
        # A game's weight is split between the two cells of its pair.
        weight = np.bincount(records.record, records.amount).astype(float)[records.record]
    each = records.amount * weight * records.copies[records.record]
    return counted + csr_array(
        (each, (records.source, records.target)), shape=evidence.counts.shape
    )
