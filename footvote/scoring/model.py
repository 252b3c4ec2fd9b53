"""From merged inputs to P: who is ranked, who is left out and why."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from footvote.core import limits
from footvote.core.errors import DataError, UsageError
from footvote.core.notes import Note, plural, warning
from footvote.core.progress import current
from footvote.core.schema import tables
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds import KINDS, Field
from footvote.kinds.reduction import Period, Reduction
from footvote.scoring.colleges import reduce_colleges
from rank_math import connect
from rank_math.estimate import estimate as estimate_chain
from rank_math.ranks import ranks
from rank_math.solve import solve as solve_chain
from rank_math.types import Chain, Evidence, Mask, MethodError, Solution

Reasons = Mapping[str, tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Model:
    """`names`, `evidence`, `chain` and the masks cover the ranked, in the order of their names."""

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


def reduce(inputs: Inputs, settings: Settings) -> Reduction:
    """Any field's data as counts, stay and size."""
    if not inputs.preferences:
        raise DataError(
            "There is no preference data to rank by. Add a file of matchups, counts or offers, "
            "or a matrix."
        )
    period = Period(since=settings.since, until=settings.until, half_life=settings.half_life)
    if inputs.field.name != "games" and (settings.since or settings.until or settings.half_life):
        raise UsageError(
            "--since, --until and --half-life apply to games only. Leave them out, or set them "
            "to none."
        )
    spellings = inputs["names"]["name"].nunique()
    if spellings > limits.ALTERNATIVES:
        raise DataError(
            f"The data names {spellings:,} {inputs.field.many}; the limit is "
            f"{limits.ALTERNATIVES:,}. Check that the right columns hold the names (--column)."
        )
    kind = KINDS[inputs.preferences[0]]
    return kind.reduce(inputs[kind.name], period) if kind.reduce else reduce_colleges(inputs)


def estimate(
    inputs: Inputs, settings: Settings, reduction: Reduction | None = None, *, strict: bool = True
) -> Model:
    """`reduction` takes the place of the one that the inputs give.

    A name in `only` that the data lacks is taken for a slip. Without `strict` it is listed as
    unranked instead: the data of an earlier day may not have it yet.
    """
    current().step("Estimating P")
    reduction = reduction or reduce(inputs, settings)
    reasons = dict(reduction.ineligible)
    if settings.only:
        listed = {_listed(inputs, name, strict) for name in settings.only}
        unlisted = ("not_listed", "It is not on the list given to --only.")
        reasons |= {name: unlisted for name in reduction.names if name not in listed}
        absent = ("disconnected", "It is on the list, but not in the preference data.")
        reasons |= dict.fromkeys(listed - set(reduction.names), absent)
    model = _model(reduction, reasons, inputs, settings, leak=settings.top is None)
    if settings.top is not None:
        place = dict(zip(model.names, ranks(solve_chain(model.chain).scores), strict=True))
        reasons = {r[0]: (r[1], r[2]) for r in model.unranked[["name", "reason", "detail"]].values}
        reasons |= {
            name: ("not_listed", f"It ranks {rank} among all, outside --top {settings.top}.")
            for name, rank in place.items()
            if rank > settings.top
        }
        model = _model(reduction, reasons, inputs, settings, leak=True)
    return model


def _listed(inputs: Inputs, spelling: str, strict: bool) -> str:
    try:
        return inputs.find(spelling)
    except UsageError:
        if strict:
            raise
        return spelling


def solve(model: Model) -> Solution:
    current().step("Solving")
    try:
        return solve_chain(model.chain, model.settings.solver)
    except MethodError as error:
        raise DataError(str(error)) from None


def _model(
    reduction: Reduction, ineligible: Reasons, inputs: Inputs, settings: Settings, leak: bool
) -> Model:
    names, field = reduction.names, inputs.field
    eligible = np.array([name not in ineligible for name in names], dtype=bool)
    leak = leak and settings.truncation == "leak"
    try:
        selection = connect.select(reduction.evidence, eligible, leak=leak)
        chain = estimate_chain(selection.evidence, settings.scaling)
    except connect.Unrankable as error:
        raise DataError(_why_unrankable(error, reduction, ineligible, field)) from None
    except MethodError as error:
        raise DataError(str(error)) from None

    reasons = dict(ineligible)
    never = f"No ranked {field.one} ever lost to it, directly or through others."
    apart = f"Nothing links it to the ranked {field.many}, so it cannot be compared with them."
    reasons |= {names[i]: ("never_chosen", never) for i in selection.never_chosen}
    reasons |= {names[i]: ("disconnected", apart) for i in selection.disconnected}
    unranked = pd.DataFrame(
        [(name, *reasons[name]) for name in sorted(reasons)], columns=["name", "reason", "detail"]
    )
    notes = [*reduction.notes, *_method_notes(selection.evidence, chain, field)]
    if len(selection.disconnected) * 4 >= len(selection.ranked):
        notes.append(
            warning(
                f"The data falls into groups that never meet. Only the main one, of "
                f"{plural(len(selection.ranked), field.one, field.many)}, is ranked; "
                f"{len(selection.disconnected):,} more cannot be compared with it."
            )
        )
    return Model(
        names=[names[i] for i in selection.ranked],
        field=field,
        evidence=selection.evidence,
        chain=chain,
        unbeaten=selection.unbeaten,
        assumed_loss=selection.assumed_loss,
        unranked=tables()["unranked"].frame(unranked),
        notes=tuple(notes),
        inputs=inputs,
        settings=settings,
        reduction=reduction,
    )


def _method_notes(evidence: Evidence, chain: Chain, field: Field) -> list[Note]:
    notes = []
    if evidence.size is not None:
        scaled = f"Wins are scaled for size (--scaling {chain.scaling})."
        unscaled = f"Wins are not scaled for size, which favours big {field.many}."
        notes.append(Note(unscaled if chain.scaling == "none" else scaled))
    if chain.fallbacks:
        notes.append(
            Note(
                f"--scaling bound is undefined or unstable for {plural(chain.fallbacks, 'pair')}, "
                "which use length instead."
            )
        )
    if chain.kept is not None:
        notes.append(
            Note(f"Losses to {field.many} outside the ranking leak away (--truncation leak).")
        )
    return notes


def _why_unrankable(
    error: connect.Unrankable, reduction: Reduction, ineligible: Reasons, field: Field
) -> str:
    if error.cause == "tie":
        groups = [", ".join(reduction.names[i] for i in group[:4]) for group in error.groups[:3]]
        cause = (
            "groups of the same size and weight are not linked both ways, so there is no main "
            f"one ({' / '.join(groups)}). Add data that links them, or choose one with --only"
        )
    elif len(reduction.names) - len(ineligible) < 2:
        cause = f"fewer than two {field.many} are eligible"
    else:
        cause = (
            f"no two {field.many} have each won from the other, directly or through others. "
            "Add data in which wins go both ways"
        )
    lines = [f"The data cannot be ranked: {cause}."]
    lines += [note.text for note in reduction.notes if note.level == "warning"]
    left_out = [(n, d) for n, (reason, d) in sorted(ineligible.items()) if reason != "not_listed"]
    lines += [f"  {name}: {detail}" for name, detail in left_out[:20]]
    if len(left_out) > 20:
        lines.append(f"  ... and {len(left_out) - 20:,} more")
    return "\n".join(lines)
