"""Ridge sums that one fold leaves for the next, with what they cost."""

from collections.abc import Callable

from gaitbench.models.stopwatch import thread_working_s
from gaitbench.recording import FloatArray

MOST_BYTES = 2**30


class SharedSums:
    """Keyed by a hash of all that went into them, so that a hit in another fold cannot leak."""

    def __init__(self) -> None:
        self._kept: dict[bytes, tuple[FloatArray, float]] = {}
        self._saved_s: list[float] = []

    def get(self, key: bytes, compute: Callable[[], FloatArray]) -> FloatArray:
        if key in self._kept:
            sums, cost_s = self._kept[key]
            self._saved_s.append(cost_s)
            return sums
        began_s = thread_working_s()
        sums = compute()
        if (len(self._kept) + 1) * sums.nbytes <= MOST_BYTES:
            self._kept[key] = sums, thread_working_s() - began_s
        return sums

    def settle_up(self) -> float:
        """The CPU seconds that reuse has saved since the last call. A fit's cost includes them."""
        saved_s, self._saved_s = sum(self._saved_s), []
        return saved_s
