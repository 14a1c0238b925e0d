"""Timing work without the compiling or loading of compiled code, which only a process's first fit pays for."""

import threading
import time
from collections import Counter, defaultdict

from numba.core import event


class _CompileTimer(event.Listener):  # type: ignore[misc]
    """Adds up the CPU seconds that each thread spends in numba's compiler.

    Compiling one function compiles those that it calls, so the events nest. Only the outermost is timed.
    """

    def __init__(self) -> None:
        self.depths: Counter[int] = Counter()
        self.began_s: dict[int, float] = {}
        self.spent_s: dict[int, float] = defaultdict(float)

    def on_start(self, compiler_event: event.Event) -> None:
        thread = threading.get_ident()
        self.depths[thread] += 1
        self.began_s.setdefault(thread, time.thread_time())

    def on_end(self, compiler_event: event.Event) -> None:
        thread = threading.get_ident()
        self.depths[thread] -= 1
        if self.depths[thread] == 0:
            self.spent_s[thread] += time.thread_time() - self.began_s.pop(thread)


_COMPILE_TIMER = _CompileTimer()
event.register("numba:compiler_lock", _COMPILE_TIMER)


def working_s() -> tuple[float, float]:
    """Read a wall clock and the process's CPU clock, in seconds. Both stand still while code is compiled."""
    # The values are copied first, because another thread may add one meanwhile.
    compiling_s = sum(list(_COMPILE_TIMER.spent_s.values()))
    return time.perf_counter() - compiling_s, time.process_time() - compiling_s


def thread_working_s() -> float:
    """Read this thread's CPU clock, in seconds. It stands still while this thread compiles code."""
    return time.thread_time() - _COMPILE_TIMER.spent_s[threading.get_ident()]
