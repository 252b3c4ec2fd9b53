"""Who the students are behind rows of offers and rejections, and how much each counts."""

import numpy as np
import pandas as pd

from rank_math.types import Floats, Ints

# Ids are a source's own, and may start again with each year and each appended file.
STUDENT = ("source", "batch", "year", "student")


def student_numbers(*frames: pd.DataFrame) -> list[Ints]:
    """For each frame, the student of each row: from 0, in order of first appearance."""
    numbers = np.zeros(sum(map(len, frames)), np.int64)
    for column in STUDENT:
        codes, distinct = _codes(frames, column)
        if distinct > 1:
            # Numbering afresh at each step keeps the product small.
            numbers = pd.factorize(numbers * distinct + codes)[0] if numbers.any() else codes
    return _split(numbers, frames)


def student_weights(*frames: pd.DataFrame) -> list[Floats]:
    """For each frame, the weight of each row's student, with mean 1 over a source's students.

    A student who has no weight counts as an average one.
    """
    given = np.concatenate([frame["weight"].to_numpy(float, na_value=np.nan) for frame in frames])
    stated = ~np.isnan(given)
    if not stated.any():
        return [np.ones(len(frame)) for frame in frames]
    student = np.concatenate(student_numbers(*frames))
    weight = np.full(student.max() + 1, np.nan)
    weight[student[stated]] = given[stated]
    source = np.zeros(len(weight), np.int64)
    source[student] = _codes(frames, "source")[0]
    mean = pd.Series(weight).groupby(source).transform("mean").to_numpy()
    scaled = np.divide(weight, mean, out=np.zeros(len(weight)), where=mean > 0)
    return _split(np.where(np.isnan(weight), 1.0, scaled)[student], frames)


def _codes(frames: tuple[pd.DataFrame, ...], column: str) -> tuple[Ints, int]:
    cells = pd.concat([frame[column] for frame in frames], ignore_index=True)
    codes, values = pd.factorize(cells, use_na_sentinel=False)
    return codes.astype(np.int64, copy=False), len(values)


def _split(values: np.ndarray, frames: tuple[pd.DataFrame, ...]) -> list[np.ndarray]:
    return np.split(values, np.cumsum([len(frame) for frame in frames])[:-1])
