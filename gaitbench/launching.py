"""Doing the same work for many items: one after another, in several processes, or as Slurm jobs."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any, Literal, TypeVar

from gaitbench.errors import InputError, first_line, require

Launcher = Literal["local", "joblib", "submitit_local", "slurm"]
Item = TypeVar("Item")
Result = TypeVar("Result")

# What a submitted job gets, unless the user's settings say otherwise.
JOB_DEFAULTS = {"timeout_min": 120, "name": "gaitbench"}
LARGEST_JOB_ARRAY = 1000  # Slurm refuses a larger one, unless its MaxArraySize was raised.
DIED = "its process died, perhaps for lack of memory"


def run_each(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    on_death: Callable[[Item, Exception], Result],
    launcher: Launcher,
    jobs: int,
    folder: Path,
    slurm: Mapping[str, Any],
) -> Iterator[Result]:
    """Yield `work(item)` for each item, in the order in which they end.

    Args:
        work: It must return its failures, and not raise them. It and the items are sent to other processes.
        items: What to work on.
        on_death: It gives the result of an item whose process died, as it does when memory or time runs out.
        launcher: `local` works in this process, `joblib` and `submitit_local` in several processes on this machine,
            and `slurm` in a job array on a cluster.
        jobs: How many items are worked on at once, under `joblib` and `submitit_local`.
        folder: Where submitit keeps its logs. On a cluster, every machine must see it.
        slurm: Settings for submitit's executor, such as `slurm_partition`.
    """
    if launcher == "local":
        yield from map(work, items)
    elif launcher == "joblib":
        yield from _with_joblib(work, items, on_death, jobs)
    elif items:
        executor = _executor(folder, slurm, on_slurm=launcher == "slurm")
        # Slurm queues a whole array itself. The local executor would start every job at once.
        batch_size = LARGEST_JOB_ARRAY if launcher == "slurm" else jobs
        for start in range(0, len(items), batch_size):
            yield from _with_submitit(executor, work, items[start : start + batch_size], on_death)


def _with_joblib(
    work: Callable[[Item], Result], items: Sequence[Item], on_death: Callable[[Item, Exception], Result], jobs: int
) -> Iterator[Result]:
    joblib = require("joblib", "parallel")
    waiting = dict(enumerate(items))

    def run_together(numbers: Sequence[int]) -> Iterator[Result]:
        parallel = joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)
        calls = [joblib.delayed(_numbered)(work, number, waiting[number], Path.cwd()) for number in numbers]
        for number, result in parallel(calls):
            del waiting[number]
            yield result

    while waiting:
        try:
            yield from run_together(list(waiting))
        except BrokenExecutor:
            # One death ends all the processes. To find its cause, each item that was under way is tried alone.
            for number in list(waiting)[:jobs]:
                try:
                    yield from run_together([number])
                except BrokenExecutor:
                    yield on_death(waiting.pop(number), InputError(DIED))


def _numbered(work: Callable[[Item], Result], number: int, item: Item, working_folder: Path) -> tuple[int, Result]:
    os.chdir(working_folder)  # joblib reuses its processes, which would stay in the folder that they were started in.
    return number, work(item)


def _executor(folder: Path, settings: Mapping[str, Any], *, on_slurm: bool) -> Any:
    submitit = require("submitit", "parallel")
    try:
        executor = submitit.AutoExecutor(folder, cluster="slurm" if on_slurm else "local")
        executor.update_parameters(**{**JOB_DEFAULTS, **settings})
    except (RuntimeError, NameError, ValueError, AssertionError) as error:
        raise InputError(f"cannot submit jobs ({first_line(error)}). Check Slurm and its settings.") from error
    return executor


def _with_submitit(
    executor: Any, work: Callable[[Item], Result], items: Sequence[Item], on_death: Callable[[Item, Exception], Result]
) -> Iterator[Result]:
    try:
        submitted = executor.map_array(work, items)
    except RuntimeError as error:
        raise InputError(f"Slurm refused the jobs ({first_line(error)}). Check its settings.") from error
    for item, job in zip(items, submitted, strict=True):
        try:
            result = job.result()
        except Exception as error:
            result = on_death(item, error)
        yield result
