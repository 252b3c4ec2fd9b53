"""Rank colleges, or anything else that people choose between, by the choices they really made.

The names in `__all__` are the library's public interface. The submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from footvote.errors import DataError, DataWarning, FootvoteError, UsageError, WarehouseError

if TYPE_CHECKING:
    from footvote.api import rank
    from footvote.ranking import Ranking
    from footvote.warehouse.reader import load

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

# Loaded on first use, so that `footvote --help` does not wait for pandas and SciPy.
_HOMES = {"rank": "api", "Ranking": "ranking", "load": "warehouse.reader"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"footvote.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'footvote' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
