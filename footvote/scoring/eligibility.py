"""Who may be ranked before anyone is compared, and what to say when nobody can be."""

from collections.abc import Mapping

import numpy as np

from footvote.core.errors import UsageError
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds import Field
from footvote.kinds.kind import COLLEGES
from footvote.kinds.reduction import Reduction
from rank_math import support
from rank_math.connect import Unrankable

# By name: a reason's code, and the reason in words.
Reasons = Mapping[str, tuple[str, str]]
_LISTED = 20


def ineligible(reduction: Reduction, inputs: Inputs, settings: Settings, strict: bool) -> Reasons:
    """Those whom the data, --min-observations or --only rules out."""
    reasons = dict(reduction.ineligible)
    if least := settings.min_observations:
        seen = support.observations(reduction.evidence)
        what = "wins and losses" if np.allclose(seen, seen.round()) else "weighted wins and losses"
        for i in np.flatnonzero(support.fewer_than(seen, least)):
            detail = f"Its {what} come to {round(seen[i], 2):,g}, under --min-observations {least}."
            reasons.setdefault(reduction.names[i], ("too_few", detail))
    if settings.only:
        listed = _listed(inputs, settings.only, set(reduction.names), strict)
        unlisted = ("not_listed", "It is not on the list given to --only.")
        reasons |= {name: unlisted for name in reduction.names if name not in listed}
        absent = ("disconnected", "It is on the list, but not in the preference data.")
        reasons |= dict.fromkeys(listed - set(reduction.names), absent)
    return reasons


def _listed(inputs: Inputs, only: tuple[str, ...], names: set[str], strict: bool) -> set[str]:
    listed = set()
    for spelling in only:
        try:
            listed.add(spelling if spelling in names else inputs.find(spelling))
        except UsageError:
            if strict:
                raise
            listed.add(spelling)
    return listed


def why_unrankable(error: Unrankable, reduction: Reduction, reasons: Reasons, field: Field) -> str:
    centre = _centre(reduction, field)
    if error.cause == "tie":
        groups = [", ".join(reduction.names[i] for i in group[:4]) for group in error.groups[:3]]
        cause = (
            "groups of the same size and weight are not linked both ways, so there is no main "
            f"one ({' / '.join(groups)}). Add data that links them, or choose one with --only."
        )
    elif len(set(reduction.names).difference(reasons)) < 2:
        cause = f"fewer than two {field.many} are eligible."
    else:
        cause = f"no two {field.many} have each won from the other, directly or through others."
        cause += "" if centre else " Add data in which wins go both ways."
    lines = [f"The data cannot be ranked: {cause}{centre}"]
    # Whatever took choices away may be the cause.
    telling = ("undecided", "period")
    lines += [n.text for n in reduction.notes if n.level == "warning" or n.topic in telling]
    left_out = [(n, d) for n, (reason, d) in sorted(reasons.items()) if reason != "not_listed"]
    lines += [f"  {name}: {detail}" for name, detail in left_out[:_LISTED]]
    if len(left_out) > _LISTED:
        lines.append(f"  ... and {len(left_out) - _LISTED:,} more")
    return "\n".join(lines)


def _centre(reduction: Reduction, field: Field) -> str:
    """More of one office's own records would only rank that college first, so do not ask for it."""
    hubs = support.hubs(reduction.evidence) if field == COLLEGES else {}
    if not hubs:
        return ""
    i = max(hubs, key=hubs.__getitem__)
    return (
        f" {'Every' if hubs[i] > 0.9995 else 'Nearly every'} choice here involves "
        f"{reduction.names[i]}, and one college's records cannot give a ranking: the method needs "
        "other colleges' admits too. Add a survey that covers them."
    )
