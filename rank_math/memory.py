"""Handing freed memory back to the system."""

import ctypes
import sys


def release() -> None:
    """glibc keeps freed arrays of up to 32 MB for reuse, but not by other threads or larger arrays.

    After a step with many such temporaries, they would count against the next step's peak.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
