"""Running all the cells of a suite: one after another, in several processes, or as Slurm jobs."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

from gaitbench.errors import InputError, first_line, require
from gaitbench.experiment.config import resolve
from gaitbench.experiment.distributed import check_one_of_many
from gaitbench.experiment.run import ignore_progress
from gaitbench.suites.cells import Status, cell_name, record_failed_cell, run_cell
from gaitbench.suites.suite_file import Cell
from gaitbench.training.setup import Report

Launcher = Literal["local", "joblib", "submitit_local", "slurm"]
CellRunner = Callable[..., Status]  # `run_cell`, with its folders filled in

# What a submitted job gets, unless the user's `slurm.*` settings say otherwise.
JOB_DEFAULTS = {"timeout_min": 120, "name": "gaitbench"}
_SETS_PROCESSES = re.compile(r"\+*trainer\.(devices|num_nodes|strategy)=")


def run_cells(
    cells: Sequence[Cell],
    out: Path,
    *,
    launcher: Launcher = "local",
    jobs: int = 2,
    slurm: Mapping[str, Any] | None = None,
    config_dir: Path | None = None,
    report: Report = ignore_progress,
) -> Iterator[Status]:
    """Run a suite's cells, and yield the status of each as it ends. A cell that fails does not stop the others.

    Args:
        cells: Each cell's overrides.
        out: The suite's folder. Several processes may run the same suite into it at once.
        launcher: `local` runs the cells in this process, `joblib` and `submitit_local` in several processes on this
            machine, and `slurm` as a job array on a cluster.
        jobs: How many cells run at once, under `joblib` and `submitit_local`.
        slurm: Settings for submitit's executor, such as `slurm_partition`.
        config_dir: A folder of the user's configs.
        report: A function that is told of progress within each cell. Only `local` calls it.
    """
    _refuse_distributed(cells, config_dir)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another out.") from error

    run = partial(run_cell, out=out, config_dir=config_dir)
    if launcher == "local":
        yield from _run_in_turn(run, cells, report)
    elif launcher == "joblib":
        yield from _run_with_joblib(run, cells, jobs)
    else:
        yield from _run_with_submitit(run, cells, out, jobs, slurm or {}, on_slurm=launcher == "slurm")


def _refuse_distributed(cells: Sequence[Cell], config_dir: Path | None) -> None:
    """Refuse training in several processes before any cell runs.

    Composing every config would be slow, so only cells whose overrides may ask for it are checked. One that only its
    model's YAML makes distributed fails in its turn.
    """
    for cell in cells:
        if not any(_SETS_PROCESSES.match(override) for override in cell):
            continue
        try:
            config = resolve(cell, config_dir)
        except InputError:
            continue  # recorded when the cell runs
        check_one_of_many(config)


def _run_in_turn(run: CellRunner, cells: Sequence[Cell], report: Report) -> Iterator[Status]:
    def report_cell(number: int, text: str, done: float) -> None:
        report(f"{cell_name(cells[number])}, {text}", (number + done) / len(cells))

    for number, cell in enumerate(cells):
        yield run(cell, report=partial(report_cell, number))


def _run_with_joblib(run: CellRunner, cells: Sequence[Cell], jobs: int) -> Iterator[Status]:
    joblib = require("joblib", "parallel")
    parallel = joblib.Parallel(jobs, return_as="generator_unordered")
    yield from parallel(joblib.delayed(run)(cell) for cell in cells)


def _run_with_submitit(
    run: CellRunner, cells: Sequence[Cell], out: Path, jobs: int, settings: Mapping[str, Any], *, on_slurm: bool
) -> Iterator[Status]:
    submitit = require("submitit", "parallel")
    try:
        executor = submitit.AutoExecutor(out / ".submitit", cluster="slurm" if on_slurm else "local")
        executor.update_parameters(**{**JOB_DEFAULTS, **settings})
    except (RuntimeError, NameError, ValueError, AssertionError) as error:
        raise InputError(f"cannot submit jobs ({first_line(error)}). Check Slurm and the slurm.* settings.") from error

    # Slurm queues the whole array itself. The local executor would start every job at once.
    batch_size = len(cells) if on_slurm else jobs
    for start in range(0, len(cells), batch_size):
        batch = cells[start : start + batch_size]
        try:
            submitted = executor.map_array(run, batch)
        except RuntimeError as error:
            raise InputError(f"Slurm refused the jobs ({first_line(error)}). Check the slurm.* settings.") from error
        for cell, job in zip(batch, submitted, strict=True):
            try:
                yield job.result()
            except Exception as error:  # the job itself died, as when it runs out of time
                yield record_failed_cell(cell, out, error)
