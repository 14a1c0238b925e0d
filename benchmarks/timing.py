"""Timing that a noisy machine cannot tip: the contenders take turns, and the median ratio counts."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import Any

# Something to be timed.
Work = Callable[[], Any]
# By contender, its seconds in each round.
Times = dict[str, list[float]]

# Runs the command that it is given, and prints its peak memory in bytes. The system keeps only each process's own
# peak, so the memory that forked processes do not share is added to the first one's ten times a second.
REPORT_PEAK_MEMORY = """
import contextlib, resource, subprocess, sys, time, psutil
first = psutil.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
peak = 0
while first.poll() is None:
    with contextlib.suppress(psutil.NoSuchProcess):
        peak = max(peak, sum(fork.memory_full_info().uss for fork in first.children()) + first.memory_info().rss)
    time.sleep(0.1)
own_peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(max(peak, own_peak if sys.platform == "darwin" else 1024 * own_peak))  # Linux counts kibibytes
sys.exit(first.returncode)
"""


def once_s(work: Work) -> float:
    """Run `work` once, and return the seconds that it took by the clock."""
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s


def best_s(work: Work, repeats: int) -> float:
    """Run `work` `repeats` times, and return the seconds of the fastest run."""
    return min(once_s(work) for _ in range(repeats))


def fastest(contenders: Mapping[str, Work]) -> str:
    """Run each contender once, and return the name of the fastest."""
    return min(contenders, key=lambda name: once_s(contenders[name]))


def in_turns(contenders: Mapping[str, Work], rounds: int) -> Times:
    """Return each contender's seconds in each of `rounds` rounds, after one more that only warms them up."""
    for work in contenders.values():
        work()
    return in_warm_turns(contenders, rounds)


def in_warm_turns(contenders: Mapping[str, Work], rounds: int) -> Times:
    """Return each contender's seconds in each of `rounds` rounds. They must have been warmed up already."""
    times: Times = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, work in contenders.items():
            times[name].append(round(once_s(work), 4))
    return times


def ratio(times: Times, numerator: str, denominator: str) -> float:
    """Return the median, over the rounds, of one contender's time divided by another's."""
    return median(top_s / bottom_s for top_s, bottom_s in zip(times[numerator], times[denominator], strict=True))


def python_process(arguments: Sequence[object], environment: Mapping[str, str] | None = None) -> Work:
    """Return work that runs a fresh Python with `arguments` and any further `environment`. It raises if that fails."""
    command = [sys.executable, *map(str, arguments)]
    # pip compiles what it installs, as it has the peers. A checkout is compiled by its first run, if Python may write.
    variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **(environment or {})}
    return lambda: subprocess.run(command, check=True, capture_output=True, env=variables)


def time_and_memory(arguments: Sequence[object]) -> dict[str, float]:
    """Run a fresh Python with `arguments`, and return its `seconds` and its `peak_mb`. This needs Linux or macOS."""
    # A child's peak starts at its parent's, so start it from a small process. Watching it slows it, so it runs twice.
    peak_bytes = int(python_process(["-c", REPORT_PEAK_MEMORY, sys.executable, *arguments])().stdout)
    return {"seconds": round(once_s(python_process(arguments)), 1), "peak_mb": round(peak_bytes / 1e6)}
