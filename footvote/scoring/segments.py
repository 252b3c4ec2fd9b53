"""A ranking for each value of a survey column, by the same stages as the overall one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from footvote.core.errors import DataError, UsageError
from footvote.core.notes import Note, listing, plural, warning
from footvote.core.progress import current
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.inputs.segments import NOWHERE, Division, divide
from footvote.kinds.kind import COLLEGES
from footvote.scoring.audit import require_sound
from footvote.scoring.cautions import is_thin, thin_advice, uneven_response
from footvote.scoring.cohorts import in_period
from footvote.scoring.flags import FLAGS, flagged
from footvote.scoring.model import estimate, solve
from footvote.scoring.result import Result
from footvote.scoring.segment_yields import Basis, reduce_segment, with_overall_weights
from footvote.scoring.stages import draw, plan_draws
from footvote.scoring.tabulate import ranking_rows
from rank_math import draws
from rank_math.audit import audit

TOPIC = "segments"
# A segment's draw costs about as much as the whole's, so a column's segments share --draws, down to
# this many each. The seed then moves an interval's end by about 1.5% of its width.
FEWEST_DRAWS = 2_000
# Warnings about a segment give no figures, so that all those with one doubt can share it.
_GROUPS = "the data falls into groups that never meet, and only the main one is ranked."
_UNEVEN = (
    "response rates are very uneven, and a college whose students answer more gains by it. "
    "--scaling respondents corrects for that; so does a weight column."
)


@dataclass(frozen=True, eq=False)
class Segment:
    """`rows` is None for one that cannot be ranked."""

    value: str
    rows: pd.DataFrame | None
    left_out: pd.DataFrame
    basis: Basis | None = None
    doubts: tuple[str, ...] = ()


def rank_segments(whole: Result, column: str) -> tuple[dict[str, list[pd.DataFrame]], list[Note]]:
    """The rows of `segments` and `left_out` for one column of --by."""
    counted = in_period(whole.inputs, whole.settings)
    counted = with_overall_weights(counted, whole.settings)
    division, segments = divide(counted, column), []
    asked = whole.settings.draws
    each = max(min(asked, FEWEST_DRAWS), asked // len(division.values))
    settings = replace(whole.settings, by=(), draws=each)
    for value, inputs in division.segments(counted):
        current().step(f"Ranking {column} {value}")
        segments.append(_ranked(whole, inputs, settings, column, value))
    found: dict[str, list[pd.DataFrame]] = {"segments": [], "left_out": []}
    for segment in segments:
        which = {"ranking": TOPIC, "dimension": column, "segment": segment.value}
        found["left_out"].append(segment.left_out.assign(**which))
        if segment.rows is not None:
            found["segments"].append(segment.rows.assign(**which))
    return found, [*_notes(column, segments, each), *_overall_only(counted, division)]


def _ranked(whole: Result, inputs: Inputs, settings: Settings, column: str, value: str) -> Segment:
    reduction, basis = None, None
    try:
        if not inputs.preferences:
            raise DataError("Each of its students has another value of the column as well.")
        if whole.field == COLLEGES:
            inputs, reduction, basis = reduce_segment(
                inputs, column, value, whole.reduction, settings
            )
        model = estimate(inputs, settings, reduction, strict=False)
        solution = solve(model)
        plan = plan_draws(model, solution)
        uncertainty = draws.summarize(plan, [draw(plan, (0, plan.draws))]) if plan else None
    except (DataError, UsageError) as error:
        why = {"name": None, "reason": "unrankable", "detail": str(error).splitlines()[0]}
        return Segment(value, None, pd.DataFrame([why]))
    require_sound(audit(model.chain, solution))
    rows = ranking_rows(model, solution, uncertainty)
    doubts = [*solution.warnings, *(uncertainty.warnings if uncertainty else ())]
    doubts += [note.text for note in model.notes if note.topic == "covariate"]
    doubts += [_GROUPS for note in model.notes if note.topic == "groups"]
    if is_thin(rows, model) and not is_thin(whole.table, whole.model):
        doubts.append(f"the data is thin. {thin_advice(model)}")
    # Only its own admissions show how many of a segment's students could have answered.
    if basis == Basis.OWN and uneven_response(model) and not whole.notes_on("response"):
        doubts.append(_UNEVEN)
    said = {note.text for note in whole.notes}
    return Segment(value, rows, model.unranked, basis, tuple(d for d in doubts if d not in said))


def _notes(column: str, segments: list[Segment], draws_each: int) -> Iterable[Note]:
    ranked = [s for s in segments if s.rows is not None]
    by = f"By {column}"
    drawn = any(s.rows is not None and s.rows["score_low"].notna().any() for s in ranked)
    count = plural(len(ranked), "segment") + f", with {draws_each:,} draws each" * drawn
    if ranked:
        yield Note(f"{by}: ranked {count}. Scores sum to 1 within each.", topic=TOPIC)
    values_by: dict[Basis | str, list[str]] = defaultdict(list)
    for segment in ranked:
        for key in filter(None, (segment.basis, *segment.doubts)):
            values_by[key].append(segment.value)
    for key, values in values_by.items():
        where = by if len(values) == len(ranked) else f"{by} ({listing(values)})"
        if isinstance(key, Basis):
            say = warning if key in (Basis.OVERALL, Basis.EARLIER_YEAR) else Note
            yield replace(say(f"{where}: {key.value}."), topic=TOPIC)
        else:
            yield warning(f"{where}: {key}", TOPIC)
    if failed := [s for s in segments if s.rows is None]:
        yield warning(
            f"{by}: {plural(len(failed), 'segment')} could not be ranked "
            f"({listing(s.value for s in failed)}). The table left_out has each reason. For "
            f"{failed[0].value}: {failed[0].left_out['detail'].iloc[0]}",
            TOPIC,
        )
    if ranked:
        yield from _flag_notes(by, pd.concat(s.rows for s in segments if s.rows is not None))


def _flag_notes(by: str, rows: pd.DataFrame) -> Iterable[Note]:
    counts = {flag: len(flagged(rows, flag)) for flag in FLAGS}
    if told := [f"{count:,} {flag}" for flag, count in counts.items() if count]:
        hubs = " A hub's score cannot be trusted." * bool(counts["hub"])
        yield warning(
            f"{by}: of {plural(len(rows), 'score')}, some are flagged: {', '.join(told)}. Look at "
            f"flags and intervals before comparing segments.{hubs}",
            TOPIC,
        )


def _overall_only(inputs: Inputs, division: Division) -> Iterable[Note]:
    blank_rows = sum(
        int((codes == NOWHERE).sum()) for kind, codes in division.codes.items() if kind != "offers"
    )
    parts = [
        f"{plural(count, what)} with {which}"
        for count, what, which in (
            (division.blank_students, "student", "no value"),
            (division.mixed_students, "student", "two or more values"),
            (blank_rows, "row", "no value"),
        )
        if count
    ]
    if not parts:
        return
    text = f"By {division.column}: counted overall only: {' and '.join(parts)}."
    lost = sum(int((codes == NOWHERE).sum()) for codes in division.codes.values())
    if lost * 4 < sum(len(inputs[kind]) for kind in division.codes):
        yield Note(text, topic=TOPIC)
    else:
        hint = " Check that the column describes the student, not the college or the offer."
        yield warning(text + hint * bool(division.mixed_students), TOPIC)
