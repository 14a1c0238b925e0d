"""Keeping a training step's freed memory for the next step."""

import ctypes
import platform

# The numbers by which glibc's `mallopt` knows two of its settings, from malloc.h.
M_TRIM_THRESHOLD = -1  # how much free memory it holds before it gives any back to the system
M_MMAP_THRESHOLD = -3  # the size from which a block comes straight from the system, and goes straight back
KEPT_BYTES = 512 * 2**20  # more than a training step's workspace


def keep_freed_memory() -> None:
    """Have the C library keep freed memory for reuse, for the rest of the process. This does nothing without glibc.

    glibc hands blocks over 32 MB straight back to the system. An LSTM's workspace is one, so every
    step would fault it in again, which takes a quarter of the step.

    Only commands call this, since a library must not change the allocator of the program that uses it.
    """
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(M_MMAP_THRESHOLD, KEPT_BYTES)
    libc.mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)
