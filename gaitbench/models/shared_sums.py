"""Ridge sums that one fold leaves for the next, with what they cost to compute."""

from collections.abc import Callable

from gaitbench.models.stopwatch import thread_working_s
from gaitbench.recording import FloatArray

# Reuse only saves time, so it may not take much memory. Sums that would pass this size are computed each time.
MOST_BYTES = 2**30


class SharedSums:
    """A store of ridge sums. The key is a hash of all that went into them, so a hit in another fold cannot leak.

    >>> import numpy as np
    >>> shared = SharedSums()
    >>> first = shared.get(b"one person", lambda: np.eye(2))
    >>> shared.get(b"one person", lambda: np.eye(2)) is first
    True
    """

    def __init__(self) -> None:
        self._sums_and_cost_s: dict[bytes, tuple[FloatArray, float]] = {}
        self._savings_s: list[float] = []  # a list, because several threads can safely append to one

    def get(self, key: bytes, compute: Callable[[], FloatArray]) -> FloatArray:
        """Return the sums stored under `key`. If there are none, call `compute`, and store its result if it fits."""
        if key in self._sums_and_cost_s:
            sums, cost_s = self._sums_and_cost_s[key]
            self._savings_s.append(cost_s)
            return sums
        began_s = thread_working_s()
        sums = compute()
        if (len(self._sums_and_cost_s) + 1) * sums.nbytes <= MOST_BYTES:
            cost_s = thread_working_s() - began_s
            self._sums_and_cost_s[key] = (sums, cost_s)
        return sums

    def settle_up(self) -> float:
        """Return the CPU seconds that reuse has saved since the last call. A fit's cost includes them."""
        saved_s = sum(self._savings_s)
        self._savings_s = []
        return saved_s
