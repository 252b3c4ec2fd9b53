"""What if: edit the evidence, and rank again."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from footvote.core.errors import UsageError
from footvote.core.notes import Note, plural
from footvote.scoring.result import Result
from footvote.scoring.stages import compute
from footvote.strategy.lookup import has_admissions, position
from rank_math.types import Evidence

Figures: TypeAlias = Mapping[str, float | str]


@dataclass(frozen=True, eq=False)
class Scenario:
    """`changes` is plain data: `whatif(before, **changes)` gives this scenario again."""

    before: Result
    after: Result
    changes: dict[str, Any]
    notes: tuple[Note, ...]

    @property
    def table(self) -> pd.DataFrame:
        """The columns of `rankings`, and beside them `rank_before` and `score_before`."""
        was = self.before.table[["name", "rank", "score"]]
        return self.after.table.merge(was, "left", "name", suffixes=("", "_before"))

    def __repr__(self) -> str:
        shown = self.table[["rank", "rank_before", "name", "score", "score_before"]]
        return "\n".join([shown.to_string(index=False, max_rows=60), *map(str, self.notes)])


def whatif(
    ranking: Result,
    *,
    yields: Figures | None = None,
    admitted: Figures | None = None,
    enrolled: Figures | None = None,
    shares: Mapping[Any, float | str] | None = None,
    drop: Iterable[str] = (),
) -> Scenario:
    """A key of `shares` is `"A,B"` or `(A, B)`, and its value the share who choose A."""
    editor = _Editor(ranking)
    rates = editor.by_position("--yield", yields, _rate)
    admits = editor.by_position("--admitted", admitted, _count)
    classes = editor.by_position("--enrolled", enrolled, _count)
    for i in sorted({*rates, *admits, *classes}):
        editor.set_stay(i, rates.get(i), admits.get(i), classes.get(i))
    pairs: dict[tuple[int, int], float] = {}
    for key, value in (shares or {}).items():
        a, b = editor.pair(key)
        if (a, b) in pairs or (b, a) in pairs:
            raise UsageError(f"--share gives {key!r} twice. Keep one.")
        pairs[a, b] = _rate("--share", value)
        editor.set_share(a, b, pairs[a, b])
    dropped = sorted({editor.find(name) for name in ([drop] if isinstance(drop, str) else drop)})

    names = editor.names
    changes: dict[str, Any] = {
        "yields": {names[i]: value for i, value in rates.items()},
        "admitted": {names[i]: value for i, value in admits.items()},
        "enrolled": {names[i]: value for i, value in classes.items()},
        "shares": {f"{names[a]},{names[b]}": value for (a, b), value in pairs.items()},
        "drop": [names[i] for i in dropped],
    }
    if not any(changes.values()):
        raise UsageError("Name a change: --yield, --admitted, --enrolled, --share or --drop.")
    if dropped:
        gone = "; ".join(changes["drop"])
        editor.notes.append(Note(f"Dropped: {gone}. Scores sum to 1, so the rest share out more."))
    if ranking.settings.covariates and (rates or admits or classes):
        editor.notes.append(
            Note("The covariates keep their values, even any that follows from admissions.")
        )
    reasons = dict.fromkeys(changes["drop"], ("dropped", "The scenario drops it."))
    base = ranking.reduction
    edited = replace(base, evidence=editor.evidence, ineligible={**base.ineligible, **reasons})
    after = ranking.of(compute(ranking.inputs, ranking.settings, edited, strict=False))
    notes = (*after.notes_on("hub"), *editor.notes)
    return Scenario(ranking, after, {k: v for k, v in changes.items() if v}, notes)


class _Editor:
    """The evidence about everyone in the data, as edited so far, and what was done to it."""

    def __init__(self, ranking: Result) -> None:
        self.ranking, self.field = ranking, ranking.field
        self.names, self.evidence = list(ranking.reduction.names), ranking.reduction.evidence
        self.notes: list[Note] = []

    def find(self, spelling: str) -> int:
        i = position(str(spelling), self.names, self.ranking.unranked, self.ranking.inputs)
        if why := self.ranking.reduction.ineligible.get(self.names[i]):
            raise UsageError(f"{self.names[i]} is not ranked. {why[1]}")
        return i

    def by_position(
        self, flag: str, figures: Figures | None, read: Callable[[str, Any], float]
    ) -> dict[int, float]:
        found: dict[int, float] = {}
        for spelling, value in (figures or {}).items():
            if (i := self.find(spelling)) in found:
                raise UsageError(f"{flag} names {self.names[i]} twice. Keep one.")
            found[i] = read(flag, value)
        return found

    def pair(self, key: str | tuple[str, str]) -> tuple[int, int]:
        """Names hold commas too, so every comma is tried as the one between them."""
        splits = [key]
        if isinstance(key, str):
            splits = [
                (key[:k].strip(), key[k + 1 :].strip()) for k, c in enumerate(key) if c == ","
            ]
        found, errors = set(), []
        for split in splits:
            known = []
            for spelling in split:
                try:
                    known.append(self.find(spelling))
                except UsageError as error:
                    failure = error
            if len(known) == len(split) == 2:
                found.add((known[0], known[1]))
            elif len(known) < len(split):
                errors.append((len(known), failure))
        if errors and not found:
            raise max(errors, key=lambda item: item[0])[1]
        if len(found) != 1 or len({*next(iter(found))}) != 2:
            raise UsageError(
                f"--share needs two different {self.field.many}, as in A,B=60%, not {key!r}. "
                "Commas inside a name may be left out."
            )
        return found.pop()

    def set_stay(
        self, i: int, rate: float | None, admitted: float | None, enrolled: float | None
    ) -> None:
        name, was, field = self.names[i], self.evidence, self.field
        total = was.stayed[i] + was.left[i]
        if was.stay_model in ("games", "ballots"):
            raise UsageError(
                f"For {field.many}, {field.stay} follows from the results and cannot be set. "
                f"Use {'--share or ' * (was.stay_model == 'games')}--drop."
            )
        if has_admissions(self.ranking.inputs):
            admitted, enrolled = _class(name, total, was.stayed[i], rate, admitted, enrolled)
            detail = (
                f", {enrolled:,.0f} enrolled of {admitted:,.0f} admitted "
                f"(was {was.stayed[i]:,.0f} of {total:,.0f})"
            )
        elif rate is None or admitted or enrolled:
            raise UsageError(
                f"This data has no admissions figures. Set the {field.stay} with --yield."
            )
        elif rate == 1:
            raise UsageError(f"A {field.stay} of 100% would absorb every score. Use less.")
        else:
            admitted, enrolled, detail = total, total * rate, ""
        here = np.arange(was.n) == i
        size = was.size
        if size is not None and has_admissions(self.ranking.inputs):
            size = np.where(here, enrolled, size)
        self.evidence = replace(
            self._detached(),
            stayed=np.where(here, enrolled, was.stayed),
            left=np.where(here, admitted - enrolled, was.left),
            size=size,
        )
        change = f"{was.stayed[i] / total:.2%} to {enrolled / admitted:.2%}"
        self.notes.append(Note(f"{name}: {field.stay} from {change}{detail}."))
        scaling = self.ranking.settings.scaling
        if scaling in ("none", "respondents") and detail and enrolled != was.stayed[i]:
            self.notes.append(Note(f"Under --scaling {scaling}, only the yield of {name} counts."))

    def set_share(self, a: int, b: int, share: float) -> None:
        if self.evidence.stay_model in ("exact", "ballots"):
            raise UsageError("--share needs head-to-head choices, and this data has none.")
        observed, evidence = self.evidence.observed(), self._detached()
        total = observed[a, b] + observed[b, a]
        if total == 0:
            raise UsageError(
                f"{self.names[a]} and {self.names[b]} never met, so there is no share to change."
            )
        records = evidence.records
        if records is not None:
            keep = ~(np.isin(records.source, (a, b)) & np.isin(records.target, (a, b)))
            entries = ("record", "source", "target", "amount")
            records = replace(records, **{c: getattr(records, c)[keep] for c in entries})
        cells, shape = ([b, a], [a, b]), observed.shape
        old = csr_array(([evidence.counts[b, a], evidence.counts[a, b]], cells), shape)
        new = csr_array(([share * total, (1 - share) * total], cells), shape)
        self.evidence = replace(evidence, counts=evidence.counts - old + new, records=records)
        self.notes.append(
            Note(
                f"{self.names[a]} against {self.names[b]}: from {observed[b, a] / total:.1%} to "
                f"{share:.1%} of {plural(total, self.field.observation)}."
            )
        )

    def _detached(self) -> Evidence:
        """Once edited, yields are no longer what the records add up to."""
        if self.evidence.stay_model != "surveyed":
            return self.evidence
        self.notes.append(Note("The scenario's ranges treat yields as figures from admissions."))
        return replace(self.evidence, stay_model="binomial")


def _class(
    name: str,
    admitted_now: float,
    enrolled_now: float,
    rate: float | None,
    admitted: float | None,
    enrolled: float | None,
) -> tuple[float, float]:
    """Admitted and enrolled. A yield by itself keeps the class, and changes the admits."""
    if rate is not None and admitted and enrolled:
        raise UsageError(f"Give {name} at most two of --yield, --admitted and --enrolled.")
    if rate in (0, 1):
        raise UsageError(f"{name} could not be ranked at a yield of {rate:.0%}. Use --drop.")
    if rate is not None and admitted:
        return admitted, rate * admitted
    enrolled = enrolled or enrolled_now
    admitted = enrolled / rate if rate is not None else admitted or admitted_now
    if enrolled >= admitted:
        raise UsageError(
            f"{name} would enrol {enrolled:,.0f} of {admitted:,.0f} admits. It must admit more "
            "than it enrols: change --admitted or --enrolled."
        )
    return admitted, enrolled


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _rate(flag: str, value: Any) -> float:
    text = str(value).strip()
    rate = _number(text[:-1]) / 100 if text.endswith("%") else _number(text)
    if not 0 <= rate <= 1 or text.startswith(("+", "-")):
        raise UsageError(f"{flag} needs the new rate, such as 0.45 or 45%, not {value!r}.")
    return rate


def _count(flag: str, value: Any) -> float:
    text = str(value).strip()
    count = _number(text.replace(",", "") if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else text)
    # +100 might mean a hundred more, and 1.200 twelve hundred.
    unclear = isinstance(value, str) and re.fullmatch(r"\+.*|\d{1,3}\.\d{3}", text)
    if not 1 <= count <= 1e12 or unclear:
        raise UsageError(f"{flag} needs the new number of students, such as 1200, not {value!r}.")
    return count
