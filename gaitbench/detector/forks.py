"""Sharing a long recording's parts among the cores, in forked processes that see its signals with no copy.

Threads cannot do this, since most steps are so small that they would only wait for Python's lock. A fork is safe only
in a process whose libraries we know, so `gaitbench predict` alone allows it, and only on Linux.
"""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from threading import Thread
from typing import Any, TypeVar

from gaitbench.errors import InputError
from gaitbench.models.threads import blas_threads, one_blas_thread

Job = TypeVar("Job")
Result = TypeVar("Result")
LEAST_JOBS = 3  # fewer are done before the processes have started
MOST_PROCESSES = 4  # each needs 32 MB of its own, and a week must fit in 1.8 GB

_allowed = False
_work: Callable[[int], Any]  # in a forked process, it does the job of that number


def allow_forks() -> None:
    """Let `in_forks` fork from now on."""
    global _allowed
    _allowed = True


def in_forks(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
    """Yield `work(job)` for each job in order. What `work` changes or prints may be lost, so it must only return."""
    can_fork = _allowed and sys.platform == "linux" and "torch" not in sys.modules and len(jobs) >= LEAST_JOBS
    n_processes = min(blas_threads(), len(jobs), MOST_PROCESSES) if can_fork else 1
    if n_processes == 1:
        yield from map(work, jobs)
        return
    fork = multiprocessing.get_context("fork")
    with (
        one_blas_thread(),
        ProcessPoolExecutor(n_processes, fork, _start, (lambda number: work(jobs[number]),)) as pool,
    ):
        try:
            yield from pool.map(_do, range(len(jobs)))
        except BrokenExecutor as error:
            raise InputError(
                "a worker process was killed, most likely for lack of memory. Free some, or set OMP_NUM_THREADS=1."
            ) from error


def _start(work: Callable[[int], Any]) -> None:
    global _work
    _work = work
    sys.stdout = sys.stderr = None  # the progress bar's thread may have held their locks at the fork
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the first process answers Ctrl-C
    Thread(target=_exit_with_parent, daemon=True).start()


def _do(number: int) -> Any:
    return _work(number)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
