"""Timing that a noisy machine cannot tip: the sides take turns, and the median ratio counts."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from statistics import median
from typing import Any

Work = Callable[[], Any]
Times = dict[str, list[float]]


def once_s(work: Work) -> float:
    began_s = time.perf_counter()
    work()
    return time.perf_counter() - began_s


def in_turns(sides: Mapping[str, Work], rounds: int) -> Times:
    """Each side's seconds in each round, after one round of warming up."""
    times = [{name: once_s(work) for name, work in sides.items()} for _ in range(rounds + 1)]
    return {name: [round(own[name], 4) for own in times[1:]] for name in sides}


def ratio(times: Times, top: str, bottom: str) -> float:
    return median(a / b for a, b in zip(times[top], times[bottom], strict=True))


def process(command: Sequence[object]) -> Work:
    return lambda: subprocess.run([sys.executable, *map(str, command)], check=True, capture_output=True)


def peak(command: Sequence[object]) -> dict[str, float]:
    """A Python process's seconds and peak memory. It needs Linux or macOS."""
    # A child's peak starts at its parent's, so start it from a small process.
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    began_s = time.perf_counter()
    most = int(process(["-c", script, sys.executable, *command])().stdout)
    unit = 1 if sys.platform == "darwin" else 1024
    return {"seconds": round(time.perf_counter() - began_s, 1), "peak_mb": round(most * unit / 1e6)}
