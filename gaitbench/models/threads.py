"""Running jobs in threads, with BLAS and torch held to one thread each so that the two kinds do not compete."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import torch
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
    """Yield `work(job)` for each job in order, using as many threads as torch is set to use.

    Only a few jobs run ahead of the caller, which bounds memory.

    >>> list(in_threads(len, ["heel", "toe"]))
    [4, 3]
    """
    torch_threads = torch.get_num_threads()
    n_threads = min(torch_threads, len(jobs))
    if n_threads <= 1:
        yield from map(work, jobs)
        return
    n_ahead = n_threads + 1
    try:
        with one_blas_thread(), ThreadPoolExecutor(n_threads, initializer=torch.set_num_threads, initargs=(1,)) as pool:
            running = [pool.submit(work, job) for job in jobs[:n_ahead]]
            for job in jobs[n_ahead:]:
                yield running.pop(0).result()
                running.append(pool.submit(work, job))
            while running:
                yield running.pop(0).result()
    finally:
        torch.set_num_threads(torch_threads)  # the workers' setting is also what later threads would start with
