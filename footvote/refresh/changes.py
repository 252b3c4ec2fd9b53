"""Measures of how far new snapshots depart from those before them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from footvote.ingest.load import years_of
from footvote.ingest.snapshot import Loaded, Snapshot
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
    # Another way out than accepting it, as sentences that end in a space.
    cure: str = ""


def row_collapses(
    new: Sequence[Snapshot], old: Sequence[Snapshot], config: Config
) -> Iterable[Change]:
    """Each batch of new files against the batch before it, of the same kind, source and years."""
    batches: dict[tuple[object, ...], list[Snapshot]] = {}
    for snapshot in new:
        is_exempt = snapshot.is_append or snapshot.kind in ("aliases", "attributes")
        if not (is_exempt or replaces_its_own_rows(snapshot)):
            key = (snapshot.kind, snapshot.source, snapshot.as_of)
            batches.setdefault(key, []).append(snapshot)
    for (kind, source, as_of), batch in batches.items():
        peers = [
            s
            for s in (*old, *new)
            if (s.kind, s.source) == (kind, source) and any(_share_a_year(s, b) for b in batch)
        ]
        starts = [s.as_of for s in peers if s.as_of < batch[0].as_of and not s.is_append]
        if not starts or any(s.as_of > batch[0].as_of and not s.is_append for s in peers):
            continue
        before = sum(s.row_count for s in peers if max(starts) <= s.as_of < batch[0].as_of)
        rows = sum(s.row_count for s in peers if s.as_of == as_of)
        threshold = config.threshold("row_collapse")
        text = f"{batch[0].file} has {rows:,} rows where the snapshot before had {before:,}"
        if KINDS[str(kind)].policy.replaces_whole:
            text += ", and replaces it whole unless --append is given"
        else:
            text += "; what it leaves out keeps its older figures"
            if "block" not in config.checks.get("row_collapse", {}):
                threshold = replace(threshold, block=None)
        yield Change("row_collapse", 1 - rows / max(before, 1), text, threshold, _numbers(batch))


def replaces_its_own_rows(snapshot: Snapshot) -> bool:
    """Whether it was saved over itself, and its kind would otherwise keep the rows left out."""
    return bool(snapshot.saved_over) and not KINDS[str(snapshot.kind)].policy.replaces_whole


def own_row_collapse(new: Snapshot, earlier: Iterable[Loaded], config: Config) -> Iterable[Change]:
    """A file that was saved over itself, against the rows of its `earlier` states that go."""
    by_year: dict[int | None, int] = {}
    for state in sorted(earlier, key=lambda state: state.snapshot.as_of):
        if (years := years_of(state.rows)) == (None,):
            by_year = {None: len(state.rows)}
        else:
            counts = state.rows["year"].value_counts().to_dict()
            by_year.pop(None, None)
            by_year |= {year: counts.get(year, 0) for year in years}
    before = sum(n for year, n in by_year.items() if year is None or {year, None} & set(new.years))
    if before and new.kind != "attributes":
        text = (
            f"{new.file} has {new.row_count:,} rows where it had {before:,}, and replaces them "
            "unless --append is given"
        )
        threshold = config.threshold("row_collapse")
        yield Change("row_collapse", 1 - new.row_count / before, text, threshold, (new.snapshot,))


def survey_shrank(
    before: Reduction, after: Reduction, new: Sequence[Snapshot], config: Config
) -> Iterable[Change]:
    was, is_now = (float(reduction.evidence.observed().sum()) for reduction in (before, after))
    if was > 0:
        text = f"the observations went from {was:,.0f} to {is_now:,.0f}"
        blamed = _numbers([s for s in new if KINDS[str(s.kind)].field] or new)
        threshold = config.threshold("survey_shrank")
        yield Change("survey_shrank", 1 - is_now / was, text, threshold, blamed)


def college_changes(
    before: Inputs, after: Inputs, new: Sequence[Snapshot], config: Config
) -> Iterable[Change]:
    """The merged data with the new snapshots against the same without them."""
    was, is_now = _lost_share(before), _lost_share(after)
    text = f"the share of the survey with unmatched names went from {was:.0%} to {is_now:.0%}"
    threshold = config.threshold("unknown_names")
    yield Change("unknown_names", is_now - was, text, threshold, _numbers(new))
    yield from _yield_jumps(before, after, new, config)


def _share_a_year(a: Snapshot, b: Snapshot) -> bool:
    """Cohorts add up, so a small year beside a large one is no collapse."""
    if not KINDS[str(a.kind)].field or not (a.years and b.years):
        return True
    return None in (*a.years, *b.years) or bool(set(a.years) & set(b.years))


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
