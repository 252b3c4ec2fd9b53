"""Using every core without letting their number change a result."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, which must be loaded to be found)
from threadpoolctl import ThreadpoolController

_controller = cache(ThreadpoolController)
_lock, _limit, _holders = threading.Lock(), ExitStack(), 0


@contextmanager
def serial_blas() -> Iterator[None]:
    """BLAS splits its sums by its number of threads, and their last bits change with the split.

    The limit is the whole process's, so it is lifted only when the last holder leaves.
    """
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


def in_slices(work: Callable[[slice], None], length: int, step: int) -> None:
    """Share out slices of a fixed length, which no number of cores can change."""
    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(work, (slice(k, min(length, k + step)) for k in range(0, length, step))))


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
