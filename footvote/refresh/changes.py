"""Measures of how far new snapshots depart from those before them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from footvote.ingest.snapshot import Snapshot
from footvote.inputs import Inputs
from footvote.inputs.names.unmatched import choices, share_at_stake, unmatched_names
from footvote.kinds import KINDS
from footvote.kinds.reduction import Reduction
from footvote.warehouse.config import Config, Threshold

# A smaller class of admits swings by chance alone.
_FEWEST_ADMITS = 100


@dataclass(frozen=True)
class Change:
    check: str
    size: float
    text: str
    threshold: Threshold
    # The new snapshots that a block rejects.
    blamed: tuple[int, ...]


def row_collapses(
    new: Sequence[Snapshot], old: Sequence[Snapshot], config: Config
) -> Iterable[Change]:
    """Each batch of new files against the batch before it, of the same kind and source."""
    batches: dict[tuple[object, ...], list[Snapshot]] = {}
    for snapshot in new:
        if not snapshot.is_append and snapshot.kind not in ("aliases", "attributes"):
            batches.setdefault((snapshot.kind, snapshot.source, snapshot.as_of), []).append(
                snapshot
            )
    for (kind, source, as_of), batch in batches.items():
        peers = [s for s in (*old, *new) if (s.kind, s.source) == (kind, source)]
        starts = [s.as_of for s in peers if s.as_of < batch[0].as_of and not s.is_append]
        if not starts or any(s.as_of > batch[0].as_of and not s.is_append for s in peers):
            continue
        before = sum(s.row_count for s in peers if max(starts) <= s.as_of < batch[0].as_of)
        rows = sum(s.row_count for s in peers if s.as_of == as_of)
        threshold = config.threshold("row_collapse")
        text = f"{batch[0].file} has {rows:,} rows where the snapshot before had {before:,}"
        if KINDS[str(kind)].reduce is None:
            text += "; what it leaves out keeps its older figures"
            if "block" not in config.checks.get("row_collapse", {}):
                threshold = replace(threshold, block=None)
        else:
            text += ", and replaces it whole unless --append is given"
        yield Change("row_collapse", 1 - rows / before, text, threshold, _numbers(batch))


def departures(
    before: tuple[Inputs, Reduction],
    after: tuple[Inputs, Reduction],
    new: Sequence[Snapshot],
    config: Config,
) -> Iterable[Change]:
    """The merged data with the new snapshots against the same without them."""
    preferences = [s for s in new if KINDS[str(s.kind)].field] or new
    was, is_now = (float(reduction.evidence.observed().sum()) for _, reduction in (before, after))
    if was > 0:
        text = f"the observations went from {was:,.0f} to {is_now:,.0f}"
        threshold = config.threshold("survey_shrank")
        yield Change("survey_shrank", 1 - is_now / was, text, threshold, _numbers(preferences))
    if after[0].field.name != "colleges":
        return
    was, is_now = (_lost_share(inputs) for inputs, _ in (before, after))
    text = f"the share of the survey with unmatched names went from {was:.0%} to {is_now:.0%}"
    yield Change(
        "unknown_names", is_now - was, text, config.threshold("unknown_names"), _numbers(new)
    )
    yield from _yield_jumps(before[0], after[0], new, config)


def _lost_share(inputs: Inputs) -> float:
    names = unmatched_names(inputs)
    return share_at_stake(choices(inputs), names) if names else 0.0


def _yield_jumps(
    before: Inputs, after: Inputs, new: Sequence[Snapshot], config: Config
) -> Iterable[Change]:
    both = after["admissions"].merge(before["admissions"], on="college", suffixes=("", "_before"))
    both = both[
        both["college"].isin(after["names"]["name"])
        & both["snapshot"].isin(_numbers(new))
        & (both[["admitted", "admitted_before"]].max(axis=1) >= _FEWEST_ADMITS)
    ]
    both = both.assign(
        now=both["enrolled"] / both["admitted"],
        was=both["enrolled_before"] / both["admitted_before"],
    )
    both = both.assign(jump=(both["now"] - both["was"]).abs()).dropna(subset="jump")
    threshold = config.threshold("yield_jump")
    for _, rows in both.sort_values("jump", ascending=False).groupby("snapshot"):
        top = rows.iloc[0]
        text = f"the yield of {top['college']} went from {top['was']:.1%} to {top['now']:.1%}"
        if others := int((rows["jump"].iloc[1:] > (threshold.warn or threshold.block or 1)).sum()):
            text += f", and {others:,} more jumped"
        yield Change("yield_jump", float(top["jump"]), text, threshold, (int(top["snapshot"]),))


def _numbers(snapshots: Iterable[Snapshot]) -> tuple[int, ...]:
    return tuple(s.snapshot for s in snapshots)
