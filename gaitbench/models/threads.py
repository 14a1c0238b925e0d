"""Running jobs in threads, with BLAS and torch held to one thread each so that the two kinds do not compete."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Result = TypeVar("Result")


@cache
def _controller() -> ThreadpoolController:
    """Making one scans the loaded libraries, so it is made once."""
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """Return a context in which numpy's and scipy's matrix operations use a single thread."""
    return _controller().limit(limits=1, user_api="blas")


def in_threads(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
    """Yield `work(job)` for each job in order, on as many threads as torch, or else BLAS, is set to use.

    Only a few jobs run ahead of the caller, which bounds memory.

    >>> list(in_threads(len, ["heel", "toe"]))
    [4, 3]
    """
    torch = sys.modules.get("torch")  # it is loaded only if a model runs on it
    n_allowed = 1
    if len(jobs) > 1:  # asking BLAS is slow beside one small job
        n_allowed = torch.get_num_threads() if torch else blas_threads()
    n_threads = min(n_allowed, len(jobs))
    if n_threads <= 1:
        yield from map(work, jobs)
        return
    n_ahead = 4 * n_threads  # so that one long job leaves no thread idle
    initializer = partial(torch.set_num_threads, 1) if torch else None
    try:
        with one_blas_thread(), ThreadPoolExecutor(n_threads, initializer=initializer) as pool:
            running = [pool.submit(work, job) for job in jobs[:n_ahead]]
            for job in jobs[n_ahead:]:
                yield running.pop(0).result()
                running.append(pool.submit(work, job))
            while running:
                yield running.pop(0).result()
    finally:
        if torch:
            torch.set_num_threads(n_allowed)  # the workers' setting is also what later threads would start with


def blas_threads() -> int:
    """As many as there are cores, unless OMP_NUM_THREADS says fewer. Apple's BLAS cannot be asked."""
    libraries = _controller().select(user_api="blas").info()
    return min((library["num_threads"] for library in libraries), default=os.cpu_count() or 1)
