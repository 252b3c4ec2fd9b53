"""One ranking of the colleges' side, from its evidence to its rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core.errors import DataError
from footvote.core.notes import Note, plural, warning
from footvote.core.progress import current
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds import Field
from footvote.kinds.reduction import Reduction
from footvote.scoring.cautions import flag_notes
from footvote.scoring.eligibility import Reasons, ineligible
from footvote.scoring.model import Model, unranked_rows
from footvote.scoring.tabulate import ranking_rows
from rank_math import connect, draws
from rank_math.applications import Selectivity, Side, plan_draws, threads
from rank_math.estimators import estimate
from rank_math.solve import solve
from rank_math.types import Ints, MethodError, Solution


@dataclass(frozen=True, eq=False)
class RankedSide:
    """`left_out` has the columns of `unranked`. Each note reads on from the ranking's name."""

    rows: pd.DataFrame
    left_out: pd.DataFrame
    notes: list[Note]


def rank_side(
    side: Side, names: list[str], field: Field, inputs: Inputs, settings: Settings
) -> RankedSide:
    """A DataError's text reads on from "since"."""
    reduction = Reduction(names, side.evidence, _one_sided(side, names))
    reasons = ineligible(reduction, inputs, settings, strict=False)
    eligible = np.array([name not in reasons for name in names], dtype=bool)
    try:
        chosen = connect.select(side.evidence, eligible)
        chain = estimate(chosen.evidence, "ratio")
        solution = solve(chain)
    except connect.Unrankable as error:
        raise DataError(_why_unrankable(error, reasons, int(eligible.sum()), field)) from None
    except MethodError as error:
        raise DataError(f"the scores cannot be found. {str(error).rstrip('.')}") from None

    model = Model(
        names=[names[i] for i in chosen.ranked],
        field=field,
        evidence=chosen.evidence,
        chain=chain,
        unbeaten=chosen.unbeaten,
        assumed_loss=chosen.assumed_loss,
        unranked=unranked_rows(names, reasons, chosen, field),
        notes=(),
        inputs=inputs,
        settings=settings,
        reduction=reduction,
    )
    out = f"; left_out lists {len(model.unranked):,} more, and why" if len(model.unranked) else ""
    notes = [Note(f"ranked {plural(len(model.names), field.one, field.many)}{out}.")]
    notes += map(warning, solution.warnings)
    uncertainty = _uncertainty(side, chosen.ranked, model, solution, notes)
    rows = ranking_rows(model, solution, uncertainty)
    if not isinstance(side, Selectivity):
        rows.loc[:, "id"] = None  # a type is not the college that shares its name
    return RankedSide(rows, model.unranked, notes + flag_notes(rows, model))


def _one_sided(side: Side, names: list[str]) -> dict[str, tuple[str, str]]:
    """Those who lack an admission or a rejection."""
    admitted, rejected, where = side.evidence.left, side.evidence.stayed, ""
    if not isinstance(side, Selectivity):
        admitted, rejected, where = rejected, admitted, " by a college that admitted anyone"
    none_rejected = ("none_rejected", f"None of its applications was rejected{where}.")
    none_admitted = ("none_admitted", "None of its applications was admitted.")
    reasons = {names[i]: none_rejected for i in np.flatnonzero(rejected == 0)}
    return reasons | {names[i]: none_admitted for i in np.flatnonzero(admitted == 0)}


def _why_unrankable(
    error: connect.Unrankable, reasons: Reasons, eligible: int, field: Field
) -> str:
    if eligible < 2:
        causes = {reason for reason, _ in reasons.values()}
        return (
            f"fewer than two {field.many} have both an admission and a rejection"
            + " and reach --min-observations" * ("too_few" in causes)
            + " and are listed in --only" * ("not_listed" in causes)
        )
    if error.cause == "tie":
        return f"the {field.many} fall into equal groups that are not linked both ways"
    return f"no two {field.many} have each won from the other, directly or through others"


def _uncertainty(
    side: Side, ranked: Ints, model: Model, solution: Solution, notes: list[Note]
) -> draws.Uncertainty | None:
    settings = model.settings
    if settings.intervals == "none":
        return None
    try:
        plan = plan_draws(
            side, ranked, model.evidence, model.chain, solution, settings.draws, settings.seed
        )
        current().step("Drawing the colleges' side", plan.draws)
        drawn = draws.draw(plan, 0, plan.draws, threads=threads(side), progress=current().advance)
        found = draws.summarize(plan, [drawn])
    except MethodError as error:
        notes.append(warning(f"there are no intervals. {error}"))
        return None
    if plan.draws < settings.draws or settings.intervals != "bootstrap":
        notes.append(Note(f"ranges come from {plan.draws:,} bootstrap draws of the students."))
    notes += map(warning, found.warnings)
    return found
