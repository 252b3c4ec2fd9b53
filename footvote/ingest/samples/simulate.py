"""Write a simulated market, and its known answers, as files that `refresh` reads."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from footvote.core import limits
from footvote.core.errors import UsageError
from rank_math.market import APPLICANT_TYPES, Market, Survey, market, together, years
from rank_math.types import Floats

# From this many offers on, they are written as Parquet.
PARQUET_FROM = 500_000
MAX_STUDENTS = 20_000_000
YEARS = (2023, 2024, 2025)
FILES = (
    "admissions.csv",
    "offers.csv",
    "offers.parquet",
    "_truth.csv",
    "_truth_segments.csv",
    "_truth_selectivity.csv",
    "_truth_applicants.csv",
)
_TYPES = pd.Index([f"Simulated Band {k + 1}" for k in range(APPLICANT_TYPES)])


def simulate(
    folder: Path, colleges: int, students: int, seed: int = 0, *, plain: bool = False
) -> list[Path]:
    """Write admissions, offers and `_truth*.csv`: the scores that an endless survey would give.

    `plain` writes one year's offers, with no rejections, regions or bands of ability.
    """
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
            tables = (_plain if plain else _full)(colleges, students, np.random.default_rng(seed))
            written = [_write(Path(hidden), stem, table) for stem, table in tables.items()]
            return [path.rename(folder / path.name) for path in written]
    except OSError as error:
        raise UsageError(
            f"Cannot write to the folder {folder}: {error.strerror or error}. Give another one."
        ) from error


def _require(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, int | np.integer) or not low <= int(value) <= high:
        raise UsageError(f"{name} must be a whole number from {low:,} to {high:,}; got {value!r}.")


def _write(folder: Path, stem: str, table: pd.DataFrame) -> Path:
    if stem == "offers" and len(table) >= PARQUET_FROM:
        table.to_parquet(path := folder / f"{stem}.parquet", index=False)
    else:
        table.to_csv(path := folder / f"{stem}.csv", index=False)
    return path


def _plain(colleges: int, students: int, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    world = market(colleges, rng)
    survey = world.survey(students, rng)
    names = _names(colleges, rng)
    return {
        "admissions": _admissions(world, survey, names),
        "offers": _offers(survey, names),
        "_truth": _truth(names, world.scores()),
    }


def _full(colleges: int, students: int, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    cohorts = dict(zip(YEARS, years(colleges, len(YEARS), rng), strict=True))
    everyone, newest = together(list(cohorts.values())), cohorts[YEARS[-1]]
    names = _names(colleges, rng)
    regions = pd.Index([f"Simulated Region {k + 1}" for k in range(newest.region.max() + 1)])

    admissions, offers, before = [], [], 0
    for k, (year, world) in enumerate(cohorts.items()):
        survey = world.survey((students + k) // len(YEARS), rng)
        admissions.append(_admissions(world, survey, names).assign(year=year))
        rows = _applications(world, survey, names, rng)
        student_type = survey.student_type[rows["student"] - 1]
        rows = rows.assign(
            student=rows["student"] + before,
            year=np.int16(year),
            region=pd.Categorical.from_codes(world.region[student_type], regions),
            band=pd.Categorical.from_codes(world.applicant_type[student_type], _TYPES),
        )
        offers.append(rows)
        before += len(survey.student_type)

    # Across the years, yields and sizes are the newest year's.
    segments = {("region", r): everyone.scores(newest, k) for k, r in enumerate(regions)}
    segments |= {("year", str(year)): world.scores() for year, world in cohorts.items()}
    by_segment = {key: _truth(names, scores) for key, scores in segments.items()}
    return {
        "admissions": pd.concat(admissions),
        "offers": pd.concat(offers),
        "_truth": _truth(names, everyone.scores(newest)),
        "_truth_segments": pd.concat(by_segment, names=["dimension", "segment"]).reset_index(
            [0, 1]
        ),
        "_truth_selectivity": _truth(names, everyone.selectivity()),
        "_truth_applicants": _truth(_TYPES, everyone.applicants()),
    }


def _names(colleges: int, rng: np.random.Generator) -> "pd.Index[str]":
    # Numbered at random, so that a name gives no hint of the answer.
    numbers = rng.permutation(colleges) + 1
    return pd.Index([f"Simulated College {k:0{len(str(colleges))}}" for k in numbers])


def _admissions(world: Market, survey: Survey, names: "pd.Index[str]") -> pd.DataFrame:
    figures = {"admitted": survey.admitted, "enrolled": survey.enrolled, "tuition": world.tuition}
    return pd.DataFrame(figures, names.rename("college")).astype(int).sort_index().reset_index()


def _offers(survey: Survey, names: "pd.Index[str]") -> pd.DataFrame:
    return pd.DataFrame(
        {
            "student": survey.student + 1,
            "college": pd.Categorical.from_codes(survey.college, names),
            "enrolled": survey.accepted.astype(np.int8),
        }
    )


def _applications(
    world: Market, survey: Survey, names: "pd.Index[str]", rng: np.random.Generator
) -> pd.DataFrame:
    """Each student's offers, and then their rejections."""
    student, college = world.rejections(survey, rng)
    rejected = replace(survey, student=student, college=college, accepted=student < 0)
    rows = pd.concat([_offers(survey, names), _offers(rejected, names)], ignore_index=True)
    codes = np.repeat([0, 1], [len(survey.student), len(student)])
    rows["decision"] = pd.Categorical.from_codes(codes, pd.Index(["admitted", "rejected"]))
    return rows.sort_values("student", kind="stable")


def _truth(names: "pd.Index[str]", scores: Floats) -> pd.DataFrame:
    """Whoever could never win has no score."""
    truth = pd.DataFrame({"name": names, "score": scores})[scores > 0]
    truth = truth.sort_values("score", ascending=False)
    truth.insert(1, "rank", np.arange(1, len(truth) + 1))
    return truth
