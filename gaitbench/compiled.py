"""Compiling with numba: without the GIL, and cached on disk where that is possible."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return a decorator that compiles a function with `numba.njit`, to which `options` are passed on.

    The compiled function releases Python's global lock (the GIL), so several threads can run it at once.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(nogil=True, cache=True, **options)(function)
        except RuntimeError:  # neither the install nor the user's cache folder is writable
            return numba.njit(nogil=True, **options)(function)

    return decorate
