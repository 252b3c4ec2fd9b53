"""The variants of the method. This module imports no NumPy, so that `--help` can list them."""

from typing import Literal, TypeAlias

Scaling: TypeAlias = Literal["ratio", "length", "bound", "respondents", "none"]
Estimator: TypeAlias = Literal["paper", "pooled"]
Solver: TypeAlias = Literal["auto", "power"]
Intervals: TypeAlias = Literal["bootstrap", "beta", "analytic", "none"]
Convention: TypeAlias = Literal["auto", "wilson", "parchment"]
Truncation: TypeAlias = Literal["renormalize", "leak"]
