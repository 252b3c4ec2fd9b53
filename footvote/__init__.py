"""Rank colleges, or anything else that people choose between, by the choices they really made.

The names in `__all__` are the library's public interface. The submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from footvote.core.errors import DataError, DataWarning, FootvoteError, UsageError, WarehouseError

if TYPE_CHECKING:
    from footvote.api import Ranking, load, rank

__all__ = [
    "DataError",
    "DataWarning",
    "FootvoteError",
    "Ranking",
    "UsageError",
    "WarehouseError",
    "load",
    "rank",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `footvote --help` does not wait for pandas and SciPy.
    if name in ("Ranking", "load", "rank"):
        return getattr(import_module("footvote.api"), name)
    raise AttributeError(f"module 'footvote' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
