"""Doing the same work for many items: one after another, in several processes, or as Slurm jobs."""

import os
import signal
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar

from gaitbench.errors import InputError, first_line, require

Launcher = Literal["local", "joblib", "submitit_local", "slurm"]
Item = TypeVar("Item")
Result = TypeVar("Result")

# What a submitted job gets, unless the user's settings say otherwise.
JOB_DEFAULTS = {"timeout_min": 120, "name": "gaitbench"}
ARRAY_SIZE = 1000  # Slurm refuses a larger array, unless its MaxArraySize was raised.
DIED = "its process died, perhaps for lack of memory"


class _OutOfTime(BaseException):
    """It ends a job's work, which would take any ordinary exception for a fault in its input."""


def run_each(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    *,
    on_death: Callable[[Item, Exception], Result],
    launcher: Launcher,
    jobs: int,
    folder: Path,
    slurm: Mapping[str, Any],
) -> Generator[Result, None, None]:
    """Yield `work(item)` for each item, in the order in which they end. Stopping early cancels the submitted jobs.

    Args:
        work: It must return its failures, and not raise them. It and the items are sent to other processes.
        items: What to work on.
        on_death: It gives the result of an item whose process died, as it does when memory or time runs out.
        launcher: `local` works in this process, `joblib` and `submitit_local` in several processes on this machine,
            and `slurm` in a job array on a cluster.
        jobs: How many items are worked on at once, under `joblib` and `submitit_local`.
        folder: Where submitit keeps its logs. On a cluster, every machine must see it.
        slurm: Settings for submitit's executor, such as `slurm_partition`, and `array_size`, which is the most jobs
            that are submitted at once.
    """
    if launcher == "local":
        yield from map(work, items)
    elif launcher == "joblib":
        yield from _with_joblib(work, items, on_death, jobs)
    elif items:
        settings = dict(slurm)
        array_size = settings.pop("array_size", ARRAY_SIZE)
        if not isinstance(array_size, int) or array_size < 1:
            raise InputError(f"array_size is {array_size!r}. Give a whole number of jobs, such as 100.")
        executor = _executor(folder, settings, on_slurm=launcher == "slurm")
        # Slurm queues a whole array itself. The local executor would start every job at once.
        batch_size = array_size if launcher == "slurm" else jobs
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
        submitted = executor.map_array(partial(_until_out_of_time, work), items)
    except RuntimeError as error:
        raise InputError(
            f"Slurm refused the jobs ({first_line(error)}). Check its settings. If it limits the number of jobs, set "
            "array_size to that limit."
        ) from error
    n_ended = 0
    try:
        for item, job in zip(items, submitted, strict=True):
            try:
                result = job.result()
            except Exception as error:
                timed_out = "timed-out" in str(error) or job.state == "TIMEOUT"
                out_of_time = InputError("its job ran out of time. Raise timeout_min in Slurm's settings.")
                result = on_death(item, out_of_time if timed_out else error)
            n_ended += 1
            yield result
    finally:
        for job in submitted[n_ended:]:
            job.cancel(check=False)


def _until_out_of_time(work: Callable[[Item], Result], item: Item) -> Result:
    """Work in a submitted job. submitit's handler of Slurm's last warning raises its error wherever the work is."""
    import submitit

    warning = signal.Signals[f"SIG{submitit.JobEnvironment.USR_SIG}"]
    handler: Any = signal.getsignal(warning)

    def on_warning(*arguments: object) -> None:
        try:
            handler(*arguments)
        except RuntimeError as error:
            raise _OutOfTime(error) from error

    signal.signal(warning, on_warning)
    try:
        return work(item)
    except _OutOfTime as stop:
        raise stop.args[0] from None
