"""Timing work without the compiling or loading of compiled code, which only a process's first fit pays for."""

import threading
import time
from collections import Counter, defaultdict

from numba.core import event


class _Compiling(event.Listener):  # type: ignore[misc]
    """Adds up the CPU seconds that each thread spends in numba's compiler."""

    def __init__(self) -> None:
        self.depths: Counter[int] = Counter()
        self.began_s: dict[int, float] = {}
        self.spent_s: dict[int, float] = defaultdict(float)

    def on_start(self, happening: event.Event) -> None:
        self.depths[thread := threading.get_ident()] += 1
        self.began_s.setdefault(thread, time.thread_time())

    def on_end(self, happening: event.Event) -> None:
        self.depths[thread := threading.get_ident()] -= 1
        if not self.depths[thread]:
            self.spent_s[thread] += time.thread_time() - self.began_s.pop(thread)


_COMPILING = _Compiling()
event.register("numba:compiler_lock", _COMPILING)


def working_s() -> tuple[float, float]:
    """A wall clock and the process's CPU clock, both of which stand still while code is compiled."""
    compiling_s = sum(list(_COMPILING.spent_s.values()))
    return time.perf_counter() - compiling_s, time.process_time() - compiling_s


def thread_working_s() -> float:
    """The same for this thread's CPU clock."""
    return time.thread_time() - _COMPILING.spent_s[threading.get_ident()]
