"""Why one alternative scores as it does, and what would move it."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from footvote.core.errors import DataError, UsageError
from footvote.core.notes import Note, warning
from footvote.scoring.flags import FLAGS
from footvote.scoring.result import Result
from footvote.strategy.lookup import has_admissions, position
from footvote.strategy.support import carrying, hub_warnings, record
from rank_math import strategy
from rank_math.ranks import ranks
from rank_math.types import MethodError

MOST_STEPS = 10_000


@dataclass(frozen=True)
class Overtake:
    """The stay at which the two draw level, all else equal; None if there is none.

    For a college, `admitted` is the number of admits that gives its present class that yield.
    """

    rival: str
    ahead: bool
    stay: float | None
    admitted: float | None = None


@dataclass(frozen=True, eq=False)
class Explanation:
    """`summary` is its row of `rankings` with its elasticities; `partners` are best first.

    `links` has a row for everyone ranked, itself included:

    - `draws_from`: the share of its inflow that comes from there;
    - `losses`, `loses_to`: the count and the share of its observed losses that go there;
    - `view`, `view_rank`: its row of P, which is the ranking as its own admits see it;
    - `draws_from_in_steps`, `view_in_steps`: the share of its score, and its row, under Pᵐ.

    `record` is `rival, won, lost, share, low, high`, the most met first, with a Wilson interval.
    `carried_by` is `rival, count, share`: the wins on which its score hangs most.
    """

    name: str
    summary: dict[str, Any]
    steps: int
    links: pd.DataFrame
    partners: pd.DataFrame
    overtake: Overtake | None
    notes: tuple[Note, ...]
    record: pd.DataFrame = field(default_factory=pd.DataFrame)
    carried_by: pd.DataFrame = field(default_factory=pd.DataFrame)


def explain(ranking: Result, name: str, overtake: str | None = None, steps: int = 3) -> Explanation:
    if not isinstance(steps, Integral) or not 1 <= steps <= MOST_STEPS:
        raise UsageError(f"steps must be a whole number from 1 to {MOST_STEPS:,}, not {steps!r}.")
    i = _position(ranking, name)
    name = ranking.model.names[i]
    row = ranking.table.merge(ranking.sensitivities.drop(columns="version"), "left", "name")
    summary = row[row["name"] == name].to_dict("records")[0]
    partners = ranking.partners[ranking.partners["source"] == name].drop(columns="version")
    carried = carrying(ranking)
    return Explanation(
        name=name,
        summary={str(key): None if pd.isna(value) else value for key, value in summary.items()},
        steps=steps,
        links=_links(ranking, i, steps),
        partners=partners.sort_values("source_elasticity", ascending=False, ignore_index=True),
        overtake=None if overtake is None else _overtake(ranking, i, _position(ranking, overtake)),
        notes=_notes(ranking, name, summary["flags"]),
        record=record(ranking, name).drop(columns="name"),
        carried_by=carried[carried["name"] == name].drop(columns="name").reset_index(drop=True),
    )


def effects(ranking: Result, source: str, target: str) -> pd.DataFrame:
    """Everyone's elasticity to P[source, target], the greatest gain first."""
    j, i = _position(ranking, source), _position(ranking, target)
    names, chain = ranking.model.names, ranking.model.chain
    if i == j or chain.flow[j, i] == 0:
        raise UsageError(
            f"Nothing flows from {names[j]} to {names[i]}, so there is no flow to raise by 1%. "
            f"Name another {ranking.field.one} that it loses to."
        )
    try:
        found = strategy.respond(chain, ranking.solution.scores).to_flow(j, i)
    except MethodError as error:
        raise DataError(f"The effects cannot be found: {error}.") from None
    if np.isnan(found).any():
        raise UsageError(f"{names[j]} loses only to {names[i]}, so that flow cannot rise.")
    rows = pd.DataFrame({"name": names, "elasticity": found})
    return rows.sort_values("elasticity", ascending=False, ignore_index=True)


def _position(ranking: Result, name: str) -> int:
    return position(str(name), ranking.model.names, ranking.unranked, ranking.inputs)


def _links(ranking: Result, i: int, steps: int) -> pd.DataFrame:
    model, scores = ranking.model, ranking.solution.scores
    inflow = strategy.authority(model.chain, scores)[:, [i]].toarray().ravel()
    losses = model.evidence.observed()[[i]].toarray().ravel()
    leaked = 0 if model.evidence.leaked is None else model.evidence.leaked[i]
    view = model.chain.matrix()[[i]].toarray().ravel()
    origins, ends = strategy.influence(model.chain, scores, i, steps)
    links = pd.DataFrame(
        {
            "rank": ranks(scores),
            "name": model.names,
            "draws_from": inflow / inflow.sum(),
            "losses": losses,
            "loses_to": losses / (losses.sum() + leaked or 1),
            "view": view,
            "view_rank": ranks(view),
            "draws_from_in_steps": origins,
            "view_in_steps": ends,
        }
    )
    return links.sort_values(["view_rank", "rank"], ignore_index=True)


def _overtake(ranking: Result, i: int, j: int) -> Overtake:
    model, scores = ranking.model, ranking.solution.scores
    if i == j:
        raise UsageError(f"{model.names[i]} cannot overtake itself. Name another.")
    place = ranks(scores)
    rival, ahead = model.names[j], bool(place[i] < place[j])
    leave = strategy.leave_to_draw_level(model.chain, scores, i, j)
    if not 0 < 1 - leave < 1:
        return Overtake(rival, ahead, None)
    if not has_admissions(ranking.inputs):
        return Overtake(rival, ahead, 1 - leave)
    admitted = float(model.evidence.stayed[i]) / (1 - leave)
    # Admits are whole people, and a college that nobody declines is not ranked.
    if admitted * leave < 1 - 1e-9:
        return Overtake(rival, ahead, None)
    return Overtake(rival, ahead, 1 - leave, admitted)


def _notes(ranking: Result, name: str, flags: str) -> tuple[Note, ...]:
    notes = [*hub_warnings(ranking), *ranking.notes_on("partners")]
    if ranking.partners.empty and not ranking.notes_on("partners"):
        notes.append(Note("This version lists no partners; its notes say why."))
    if cautions := [flag for flag in flags.split(",") if flag in FLAGS]:
        meanings = "; ".join(f"{flag}, with {FLAGS[flag]}" for flag in cautions)
        notes.append(warning(f"{name} is flagged {meanings}.", "flag"))
    return tuple(notes)
