"""Write a simulated market, and its known answer, as files that `refresh` reads."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from footvote.core import limits
from footvote.core.errors import UsageError
from rank_math.market import market

# From this many offers on, they are written as Parquet.
PARQUET_FROM = 500_000
MAX_STUDENTS = 20_000_000
FILES = ("admissions.csv", "offers.csv", "offers.parquet", "_truth.csv")


def simulate(folder: Path, colleges: int, students: int, seed: int = 0) -> list[Path]:
    """Write admissions, offers and `_truth.csv`: the scores that an endless survey would give."""
    folder = Path(folder)
    _require("colleges", colleges, 2, limits.ALTERNATIVES)
    _require("students", students, 1, MAX_STUDENTS)
    _require("seed", seed, 0, 2**64 - 1)
    try:
        if taken := [p.name for p in sorted(folder.glob("*")) if p.name.lower() in FILES]:
            raise UsageError(
                f"{folder} already holds {', '.join(taken)}, and simulate overwrites nothing. "
                "Give it a new folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        # Written out of sight first, so that a watcher never reads half a file.
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as hidden:
            written = _write(Path(hidden), colleges, students, np.random.default_rng(seed))
            return [path.rename(folder / path.name) for path in written]
    except OSError as error:
        raise UsageError(
            f"Cannot write to the folder {folder}: {error.strerror or error}. Give another one."
        ) from error


def _require(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, int | np.integer) or not low <= int(value) <= high:
        raise UsageError(f"{name} must be a whole number from {low:,} to {high:,}; got {value!r}.")


def _write(folder: Path, colleges: int, students: int, rng: np.random.Generator) -> list[Path]:
    world = market(colleges, rng)
    survey, scores = world.survey(students, rng), world.scores()
    # Numbered at random, so that a name gives no hint of the answer.
    numbers = rng.permutation(colleges) + 1
    names = pd.Index([f"Simulated College {k:0{len(str(colleges))}}" for k in numbers])

    admissions = pd.DataFrame(
        {"admitted": survey.admitted, "enrolled": survey.enrolled, "tuition": world.tuition},
        index=names.rename("college"),
    )
    offers = pd.DataFrame(
        {
            "student": survey.student + 1,
            "college": pd.Categorical.from_codes(survey.college, names),
            "enrolled": survey.accepted.astype(np.int8),
        }
    )
    truth = pd.DataFrame({"name": names, "score": scores}).sort_values("score", ascending=False)
    truth.insert(1, "rank", np.arange(1, colleges + 1))

    big = len(offers) >= PARQUET_FROM
    paths = [folder / name for name in (FILES[0], FILES[2] if big else FILES[1], FILES[3])]
    admissions.astype(int).sort_index().to_csv(paths[0])
    if big:
        offers.to_parquet(paths[1], index=False)
    else:
        offers.to_csv(paths[1], index=False)
    truth.to_csv(paths[2], index=False)
    return paths
