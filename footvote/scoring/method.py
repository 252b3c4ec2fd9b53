"""Which settings of the method suit which data, and what a run says about those that it used."""

from dataclasses import replace

import numpy as np

from footvote.core.errors import UsageError
from footvote.core.notes import Note, listing, plural, warning
from footvote.core.settings import Settings
from footvote.inputs import Inputs
from footvote.kinds import Field
from footvote.kinds.kind import COLLEGES
from footvote.scoring.cohorts import has_period
from rank_math import design
from rank_math.types import Chain, Evidence


def refuse_unsuited(inputs: Inputs, settings: Settings) -> None:
    """A setting that cannot be honoured is refused, never passed over."""
    field = inputs.field
    if has_period(settings) and field.name not in ("games", "colleges"):
        raise UsageError(
            "--since, --until and --half-life apply to games and colleges only. Leave them out, "
            "or set them to none."
        )
    if settings.estimator == "pooled":
        if field != COLLEGES:
            raise UsageError(
                f"--estimator pooled is for colleges, and this data is about {field.many}. "
                "Use --estimator paper."
            )
        if settings.scaling == "respondents":
            raise UsageError(
                "--estimator pooled does not combine with --scaling respondents. Use --scaling "
                "ratio, with a weight column to even out the response, or --estimator paper."
            )
        if settings.intervals in ("beta", "analytic"):
            raise UsageError(
                f"--estimator pooled has no {settings.intervals} intervals. "
                "Use --intervals bootstrap, or --estimator paper."
            )
    if settings.scaling == "respondents" and inputs.preferences != ["offers"]:
        others = " and ".join(kind for kind in inputs.preferences if kind != "offers")
        cure = "Rank the offers alone, or use" if "offers" in inputs.preferences else "Use"
        raise UsageError(
            f"--scaling respondents needs offers, which show how many students of each college "
            f"answered. This data has {others}, which cannot show that. {cure} --scaling ratio."
        )


def with_design_effect(evidence: Evidence, field: Field, settings: Settings) -> Evidence:
    """`evidence` is about the ranked, since `auto` goes by their admissions."""
    if not _has_counts(evidence):
        return evidence
    if settings.design_effect != "auto":
        return replace(evidence, design_effect=settings.design_effect)
    if field != COLLEGES:
        return evidence
    return replace(evidence, design_effect=design.expected_effect(evidence))


def _has_counts(evidence: Evidence) -> bool:
    """Whether there are sampled counts, which do not show who is behind them."""
    return evidence.stay_model in ("binomial", "surveyed") and evidence.counts.nnz > 0


def design_effect_notes(
    evidence: Evidence, chain: Chain, field: Field, settings: Settings
) -> list[Note]:
    """For a run with intervals."""
    given, value = settings.design_effect != "auto", f"{evidence.design_effect:.3g}"
    if not _has_counts(evidence) or settings.intervals == "beta":
        return _without_design_effect(evidence, chain, settings)
    if field != COLLEGES:
        text = f"Ranges allow for a design effect of {value} (--design-effect)." if given else ""
    elif given and evidence.design_effect == 1:
        text = (
            "Counts and shares are taken as independent choices (--design-effect 1). If one "
            "student is behind several, the ranges are too narrow."
        )
    elif given:
        text = (
            f"Ranges allow for a design effect of {value} in counts and shares (--design-effect)."
        )
    else:
        text = (
            "One student is often behind several counted choices, so ranges allow for a design "
            f"effect of {value}: the admits for each student enrolled. If you know your survey's, "
            "set --design-effect; 1 means independent choices."
        )
    return [Note(text, topic="design_effect")] if text else []


def _without_design_effect(evidence: Evidence, chain: Chain, settings: Settings) -> list[Note]:
    notes = []
    if settings.design_effect not in ("auto", 1):
        why = (
            "--intervals beta takes every choice as independent"
            if _has_counts(evidence)
            else "it is for counts and shares, and here each student, game or ballot is known"
        )
        notes.append(warning(f"--design-effect is not used: {why}.", "design_effect"))
    if chain.estimator == "pooled":
        measured = design.overall_effect(evidence)
        text = f"Ranges allow for a design effect of {measured:.3g}, measured from the offers."
        notes.append(Note(text, topic="design_effect"))
    return notes


def method_notes(evidence: Evidence, chain: Chain, field: Field, names: list[str]) -> list[Note]:
    notes = _regression_notes(evidence, chain, names)
    if evidence.size is not None:
        texts = {
            "none": f"Wins are not scaled for size, which favours big {field.many}.",
            "respondents": "Wins are scaled by each college's respondents (--scaling respondents).",
        }
        scaled = f"Wins are scaled for size (--scaling {chain.scaling})."
        notes.append(Note(texts.get(chain.scaling, scaled), topic="scaling"))
    if chain.fallbacks:
        notes.append(
            Note(
                f"--scaling bound is undefined or unstable for {plural(chain.fallbacks, 'pair')}, "
                "which use length instead.",
                topic="scaling",
            )
        )
    if chain.kept is not None:
        notes.append(
            Note(f"Losses to {field.many} outside the ranking leak away (--truncation leak).")
        )
    return notes


def _regression_notes(evidence: Evidence, chain: Chain, names: list[str]) -> list[Note]:
    if (fit := chain.regression) is None:
        return []
    using = f" on {', '.join(fit.covariates)}" if fit.covariates else ""
    notes = [
        Note(
            f"Each pair's share borrows from a logistic regression{using}, which counts as "
            f"{plural(fit.kappa, 'student')} in it (--estimator pooled; τ = {fit.tau:.3g}).",
            topic="estimator",
        )
    ]
    for label, values in evidence.covariates.items():
        if lacking := [names[i] for i in np.flatnonzero(np.isnan(values))]:
            notes.append(
                warning(
                    f"There is no {label} for {plural(len(lacking), 'college')}, so the mean "
                    f"stands in: {listing(lacking)}.",
                    "covariate",
                )
            )
    return notes
