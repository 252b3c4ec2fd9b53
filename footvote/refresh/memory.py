"""Handing freed memory back between stages, so that each one's peak starts from what is live."""

import ctypes
import sys

import pyarrow as pa

# With less data than this, there is too little to gain for the time that it takes.
_LARGE_BYTES = 50_000_000
# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def release_freed() -> None:
    """Arrow and glibc each keep freed memory for reuse, and neither can use the other's."""
    if pa.total_allocated_bytes() < _LARGE_BYTES:
        return
    pa.default_memory_pool().release_unused()
    # musl, the other C library of Linux, has no such function and no such need.
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
        libc.malloc_trim(0)
        # From here on, a large array goes back to the system as soon as it is freed.
        libc.mallopt(_M_MMAP_THRESHOLD, 4_000_000)
        libc.mallopt(_M_TRIM_THRESHOLD, 16_000_000)
