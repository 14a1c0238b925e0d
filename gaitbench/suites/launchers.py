"""Running all the cells of a suite: one after another, in several processes, or as Slurm jobs."""

import re
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.distributed import check_one_of_many
from gaitbench.experiment.run import ignore_progress
from gaitbench.launching import Launcher, run_each
from gaitbench.suites.cells import Status, cell_name, record_failed_cell, run_cell
from gaitbench.suites.suite_file import Cell
from gaitbench.training.setup import Report

CellRunner = Callable[..., Status]  # `run_cell`, with its folders filled in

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
        return

    # submitit's files name machines and folders, so they stay only to explain a failure. Another process may be
    # running the same suite, and has its own.
    job_folder = out / f".submitit-{uuid.uuid4().hex[:8]}"
    statuses = run_each(
        run,
        cells,
        on_death=lambda cell, error: record_failed_cell(cell, out, error),
        launcher=launcher,
        jobs=jobs,
        folder=job_folder,
        slurm=slurm or {},
    )
    any_failed = False
    with closing(statuses):
        for status in statuses:
            any_failed |= status.state == "failed"
            yield status
    if not any_failed:
        shutil.rmtree(job_folder, ignore_errors=True)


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
