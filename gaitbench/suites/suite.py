"""Running the cells of a suite: one after another, in several processes, or as Slurm jobs.

A cell is skipped if it is done already, or if another process is running it.
"""

import hashlib
import re
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.distributed import check_one_of_many
from gaitbench.experiment.output_folder import WORK_FOLDERS, failure_path, record_failure
from gaitbench.experiment.plan import make_plan
from gaitbench.experiment.result_format import read_result
from gaitbench.experiment.run import run_plan
from gaitbench.files import try_lock
from gaitbench.launching import Launcher, run_each
from gaitbench.progress import Progress, no_progress, part_of
from gaitbench.scoring.events import headline
from gaitbench.suites.suite_file import Cell

_SETS_PROCESSES = re.compile(r"\+*trainer\.(devices|num_nodes|strategy)=")
# An override that starts like this changes no score, so a cell keeps its name with or without it.
BOOKKEEPING_PREFIXES = ("threads=", "wandb.", "reuse=", "data.root=", "data.url=")


@dataclass(frozen=True)
class Status:
    """How a cell ended.

    Attributes:
        name: The cell's name.
        state: `done` if it was run, `kept` if its result was there already, `elsewhere` if another process is running
            it, or `failed`.
        detail: Its score or the cause of its failure, in one line.
    """

    name: str
    state: Literal["done", "kept", "elsewhere", "failed"]
    detail: str = ""


CellRunner = Callable[..., Status]  # `run_cell`, with its folders filled in


def run_cells(
    cells: Sequence[Cell],
    out: Path,
    *,
    launcher: Launcher = "local",
    jobs: int = 2,
    slurm: Mapping[str, Any] | None = None,
    config_dir: Path | None = None,
    progress: Progress = no_progress,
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
        progress: Is told how far the cells have come. Only `local` calls it.
    """
    _refuse_distributed(cells, config_dir)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another out.") from error

    run = partial(run_cell, out=out, config_dir=config_dir)
    if launcher == "local":
        yield from _run_in_turn(run, cells, progress)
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


def cell_name(cell: Cell) -> str:
    """Return a name for a cell's files: its dataset, site, model and seed, and a hash that sets it apart from others.

    >>> cell_name(("model=esn", "data=tripod", "seed=1"))
    'tripod-esn-s1-d612bd'
    """
    value_of = {}
    for override in cell:
        key, _, value = override.partition("=")
        value_of[key] = value
    words = [value_of[key] for key in ("data", "data.site", "model") if key in value_of]
    seed = value_of.get("seed", "0")

    deciding_overrides = sorted(override for override in cell if not override.startswith(BOOKKEEPING_PREFIXES))
    digest = hashlib.sha256(repr(deciding_overrides).encode()).hexdigest()[:6]
    name = "-".join([*words, f"s{seed}", digest])
    return re.sub(r"[^\w-]", "", name)


def run_cell(cell: Cell, out: Path, config_dir: Path | None, progress: Progress = no_progress) -> Status:
    """Run a cell and say how it ended. A failure is recorded in `out`, and not raised.

    The name of a result's folder ends in the plan's key, so a change of config, data or code makes a new one beside it.
    """
    name = cell_name(cell)
    try:
        with try_lock(out / f".{name}.lock") as is_ours:
            if not is_ours:
                return Status(name, "elsewhere", "another process is running it")
            status = _keep_or_run(cell, name, out, config_dir, progress)
            failure_path(out, name).unlink(missing_ok=True)
            return status
    except Exception as error:
        return record_failed_cell(cell, out, error)


def record_failed_cell(cell: Cell, out: Path, error: Exception) -> Status:
    """Record in the suite's folder `out` that a cell failed with `error`, and return its status."""
    name = cell_name(cell)
    cause = record_failure(out, name, cell, error)
    return Status(name, "failed", cause)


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


def _run_in_turn(run: CellRunner, cells: Sequence[Cell], progress: Progress) -> Iterator[Status]:
    for number, cell in enumerate(cells):
        yield run(cell, progress=part_of(progress, number, number + 1, len(cells), name=cell_name(cell)))


def _keep_or_run(cell: Cell, name: str, out: Path, config_dir: Path | None, progress: Progress) -> Status:
    plan = make_plan(resolve(cell, config_dir))
    folder = out / f"{name}-{plan.key[:8]}"
    with suppress(InputError):  # a result that is missing or damaged is made anew
        earlier_result = read_result(folder / "result.json")
        return Status(name, "kept", _score_text(earlier_result))

    plan.config.update(out=str(folder), overwrite=True)
    result = run_plan(plan, cell, progress, group=out.resolve().name, trials=out / ".trials")
    # Work that this cell left unfinished under another key will never be resumed.
    for stale in out.glob(f"{name}-*/{WORK_FOLDERS}"):
        shutil.rmtree(stale)
    return Status(name, "done", _score_text(result))


def _score_text(result: Mapping[str, Any]) -> str:
    f1_area = headline(result["scores"])
    if f1_area is None:
        return ""
    caveat = " (SIMULATED)" if result["data"]["simulated"] else ""
    return f"F1 area {f1_area:.3f}{caveat}"
