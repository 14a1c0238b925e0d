"""Keeping a training step's freed memory for the next step."""

import ctypes
import platform

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
KEPT_BYTES = 2**29


def keep_freed_memory() -> None:
    """For the rest of the process, on glibc alone. Only commands call it: a library must not change its host's.

    glibc hands blocks over 32 MB straight back to the system. An LSTM's workspace is one, so every
    step would fault it in again, which takes a quarter of the step.
    """
    if platform.libc_ver()[0] == "glibc":
        for setting in (M_MMAP_THRESHOLD, M_TRIM_THRESHOLD):
            ctypes.CDLL(None).mallopt(setting, KEPT_BYTES)
