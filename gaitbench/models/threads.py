"""A thread per job, with BLAS and torch held to one thread each so that the two do not compete."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

import torch
from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Done = TypeVar("Done")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    return _controller().limit(limits=1, user_api="blas")


def in_threads(work: Callable[[Job], Done], jobs: Sequence[Job]) -> Iterator[Done]:
    """Results in order. Only a few jobs run ahead of the caller, which bounds memory."""
    most = torch.get_num_threads()
    threads = min(most, len(jobs))
    if threads <= 1:
        yield from map(work, jobs)
        return
    try:
        with one_blas_thread(), ThreadPoolExecutor(threads, initializer=torch.set_num_threads, initargs=(1,)) as pool:
            running = [pool.submit(work, job) for job in jobs[: threads + 1]]
            for job in jobs[threads + 1 :]:
                yield running.pop(0).result()
                running.append(pool.submit(work, job))
            while running:
                yield running.pop(0).result()
    finally:
        torch.set_num_threads(most)  # the workers' setting is also what later threads would start with
