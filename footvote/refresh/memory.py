"""Handing freed memory back between stages, so that each one's peak starts from what is live."""

import ctypes
import sys

import pyarrow as pa

# With less data than this, there is too little to gain for the time that it takes.
_LARGE_BYTES = 50_000_000


def release_freed() -> None:
    """Arrow and glibc each keep freed memory for reuse, and neither can use the other's."""
    if pa.total_allocated_bytes() < _LARGE_BYTES:
        return
    pa.default_memory_pool().release_unused()
    # musl, the other C library of Linux, has no such function and no such need.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
