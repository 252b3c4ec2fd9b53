"""From the published shares of one snapshot back to counts of students."""

import numpy as np

from footvote.core.errors import DataError, Problem
from footvote.core.notes import Note, plural, warning
from footvote.ingest.snapshot import Loaded
from rank_math import convention as conventions
from rank_math.choices import Convention
from rank_math.wilson import Z, z_for

_VAGUE = 2
_NAMES = {"wilson": "textbook Wilson intervals", "parchment": "Parchment's convention"}


def invert(loaded: Loaded, convention: Convention) -> Loaded:
    """Add `chose_a`, `chose_b` and `convention` to matchups. Other kinds pass through."""
    if loaded.snapshot.kind != "matchups":
        return loaded
    rows = loaded.rows.reset_index(drop=True)
    rows = rows.assign(
        chose_a=rows["share_a"] * rows["sample_size"],
        chose_b=(1 - rows["share_a"]) * rows["sample_size"],
        convention="sample_size",
    )
    shares = rows[rows["sample_size"].isna()]
    if shares.empty:
        return Loaded(loaded.snapshot, rows)

    levels = shares["confidence"].astype(float)
    z = levels.map({level: float(z_for(level)) for level in levels.dropna().unique()}).fillna(Z)
    share, lower, upper = (shares[c].to_numpy(float) for c in ("share_a", "lower", "upper"))
    found = conventions.invert(share, lower, upper, convention, z.to_numpy(float))
    rows.loc[shares.index, ["chose_a", "chose_b"]] = np.column_stack([found.chose_a, found.chose_b])
    rows.loc[shares.index, "convention"] = found.convention

    file, name = loaded.snapshot.file, _NAMES[found.convention]
    students = (found.chose_a + found.chose_b)[found.fits].sum()
    notes = [
        Note(
            f"{file}: read as {name}; {plural(found.fits.sum(), 'matchup')} "
            f"hold {plural(students, 'choice')}."
        )
    ]
    if found.tied:
        notes.append(
            warning(
                f"{file} fits Parchment's convention as well as textbook Wilson intervals, and "
                "they give different survey sizes. Settle it with --convention wilson or parchment."
            )
        )
    if vague := int((found.fits & (found.n_max > _VAGUE * found.n_min)).sum()):
        notes.append(
            warning(
                f"{file}: for {plural(vague, 'matchup')} the bounds are rounded so coarsely that "
                "the survey's size is not known within a factor of two. Add decimals, or a "
                "sample_size column."
            )
        )
    if not found.fits.all():
        problems = [
            Problem(
                file,
                int(line),
                "share_a",
                f"{share[i]:g} ({lower[i]:g} to {upper[i]:g})",
                f"no number of students gives this interval under {name}",
            )
            for i, line in enumerate(shares["line"])
            if not found.fits[i]
        ]
        rows = rows.drop(shares.index[~found.fits])
        if rows.empty or not loaded.snapshot.read_with.get("skip_bad_rows"):
            raise DataError(
                f"{file} has {plural(len(problems), 'bad row')}. Correct the figures, add a "
                "sample_size or confidence column, or choose another --convention; "
                "--skip-bad-rows leaves them out.",
                problems,
            )
        shown = "; ".join(f"line {p.line}" for p in problems[:10])
        notes.append(
            warning(f"{file}: left out {plural(len(problems), 'row')} not fitting {name}: {shown}.")
        )
    return Loaded(loaded.snapshot, rows, tuple(notes))
