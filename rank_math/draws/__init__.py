"""Intervals for scores and ranks: `prepare` once, `draw` in any chunks, then `summarize`."""

from rank_math.draws.plan import Plan, chunks, draw, prepare
from rank_math.draws.store import Draws
from rank_math.draws.summary import Uncertainty, summarize

__all__ = ["Draws", "Plan", "Uncertainty", "chunks", "draw", "prepare", "summarize"]
