"""From merged inputs to P: who is ranked, who is left out and why."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.core.progress import current
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.inputs.attributes import attribute_values
from footvote.inputs.segments import require_columns
from footvote.kinds import KINDS, Field
from footvote.kinds.reduction import Period, Reduction
from footvote.scoring.cohorts import admissions_until, in_period
from footvote.scoring.colleges import Survey, reduce_colleges
from footvote.scoring.eligibility import Reasons, ineligible, why_unrankable
from footvote.scoring.hubs import Hub, hub_notes, hubs_of, hubs_of_sources
from footvote.scoring.method import method_notes, refuse_unsuited, with_design_effect
from rank_math import connect, estimators
from rank_math.ranks import ranks
from rank_math.solve import solve as solve_chain
from rank_math.types import Chain, Evidence, Floats, Mask, MethodError, Solution


@dataclass(frozen=True, eq=False)
class Model:
    """`names`, `evidence`, `chain` and the arrays cover the ranked, in the order of their names."""

    names: list[str]
    field: Field
    evidence: Evidence
    chain: Chain
    unbeaten: Mask
    assumed_loss: Mask
    unranked: pd.DataFrame
    notes: tuple[Note, ...]
    # What it was estimated from.
    inputs: Inputs
    settings: Settings
    reduction: Reduction
    hubs: tuple[str, ...] = ()
    # What one counted win of each weighs, where --half-life has faded some.
    worth: Floats | None = None

    def attribute(self, label: str) -> Floats:
        """A figure for each of the ranked, from the same admissions as their yields."""
        return attribute_values(admissions_until(self.inputs, self.settings)[0], label, self.names)


def reduce(inputs: Inputs, settings: Settings) -> Reduction:
    """Any field's data as counts, stay and size."""
    if not inputs.preferences:
        raise DataError(
            "There is no preference data to rank by. Add a file of matchups, counts or offers, "
            "or a matrix."
        )
    refuse_unsuited(inputs, settings)
    spellings = inputs["names"]["name"].nunique()
    if spellings > limits.ALTERNATIVES:
        raise DataError(
            f"The data names {spellings:,} {inputs.field.many}; the limit is "
            f"{limits.ALTERNATIVES:,}. Check that the right columns hold the names (--column)."
        )
    kind = KINDS[inputs.preferences[0]]
    period = Period(since=settings.since, until=settings.until, half_life=settings.half_life)
    reduction: Reduction = (
        kind.reduce(inputs[kind.name], period) if kind.reduce else reduce_colleges(inputs, settings)
    )
    if settings.by:
        require_columns(in_period(inputs, settings), settings.by)
    return reduction


def estimate(
    inputs: Inputs, settings: Settings, reduction: Reduction | None = None, *, strict: bool = True
) -> Model:
    """`reduction` takes the place of the one that the inputs give.

    A name in `only` that the data lacks is taken for a slip. Without `strict` it is listed as
    unranked instead: the data of an earlier day may not have it yet.
    """
    current().step("Estimating P")
    reduction = reduction or reduce(inputs, settings)
    reasons = ineligible(reduction, inputs, settings, strict)
    hubs = hubs_of(reduction.evidence, reduction.names)
    hubs += reduction.hubs if isinstance(reduction, Survey) else hubs_of_sources(inputs, reduction)
    model = _model(reduction, reasons, hubs, inputs, settings, leak=settings.top is None)
    if settings.top is None:
        return model
    place = dict(zip(model.names, ranks(solve_chain(model.chain).scores), strict=True))
    reasons = {r[0]: (r[1], r[2]) for r in model.unranked[["name", "reason", "detail"]].values} | {
        name: ("not_listed", f"It ranks {rank} among all, outside --top {settings.top}.")
        for name, rank in place.items()
        if rank > settings.top
    }
    return _model(reduction, reasons, hubs, inputs, settings, leak=True)


def solve(model: Model) -> Solution:
    current().step("Solving")
    try:
        return solve_chain(model.chain, model.settings.solver)
    except MethodError as error:
        raise DataError(str(error)) from None


def _model(
    reduction: Reduction,
    reasons: Reasons,
    hubs: list[Hub],
    inputs: Inputs,
    settings: Settings,
    leak: bool,
) -> Model:
    field = inputs.field
    eligible = np.array([name not in reasons for name in reduction.names], dtype=bool)
    leak = leak and settings.truncation == "leak"
    try:
        selection = connect.select(reduction.evidence, eligible, leak=leak)
        evidence = with_design_effect(selection.evidence, field, settings)
        chain = estimators.estimate(evidence, settings.scaling, settings.estimator)
    except connect.Unrankable as error:
        raise DataError(why_unrankable(error, reduction, reasons, field)) from None
    except MethodError as error:
        raise DataError(str(error)) from None

    names = [reduction.names[i] for i in selection.ranked]
    # The first of each name is the broadest: the whole, then a source, then a file.
    broadest = {hub.name: hub for hub in reversed(hubs)}
    hubs = [broadest[name] for name in names if name in broadest]
    notes = [*hub_notes(hubs, field), *reduction.notes]
    notes += method_notes(evidence, chain, field, names)
    if len(selection.disconnected) * 4 >= len(names):
        notes.append(
            warning(
                f"The data falls into groups that never meet. Only the main one, of "
                f"{plural(len(names), field.one, field.many)}, is ranked; "
                f"{len(selection.disconnected):,} more cannot be compared with it.",
                "groups",
            )
        )
    worth = reduction.worth if isinstance(reduction, Survey) else None
    return Model(
        names=names,
        field=field,
        evidence=evidence,
        chain=chain,
        unbeaten=selection.unbeaten,
        assumed_loss=selection.assumed_loss,
        unranked=unranked_rows(reduction.names, reasons, selection, field),
        notes=tuple(notes),
        inputs=inputs,
        settings=settings,
        reduction=reduction,
        hubs=tuple(hub.name for hub in hubs),
        worth=None if worth is None else worth[selection.ranked],
    )


def unranked_rows(
    names: list[str], ruled_out: Reasons, selection: connect.Selection, field: Field
) -> pd.DataFrame:
    never = f"No ranked {field.one} ever lost to it, directly or through others."
    apart = f"Nothing links it to the ranked {field.many}, so it cannot be compared with them."
    reasons = dict(ruled_out)
    reasons |= {names[i]: ("never_chosen", never) for i in selection.never_chosen}
    reasons |= {names[i]: ("disconnected", apart) for i in selection.disconnected}
    rows = [(name, *reasons[name]) for name in sorted(reasons)]
    return tables()["unranked"].frame(pd.DataFrame(rows, columns=["name", "reason", "detail"]))
