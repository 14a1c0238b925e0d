"""Running a suite's cells into one folder: resumably, past failures, and beside other processes."""

import hashlib
import re
import shutil
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from gaitbench.errors import InputError, first_line, require
from gaitbench.experiment.config import resolve
from gaitbench.experiment.distributed import check_one_of_many
from gaitbench.experiment.plan import make_plan
from gaitbench.experiment.result_format import FORMAT, headline, read_result
from gaitbench.experiment.run import run_plan
from gaitbench.files import write_json
from gaitbench.suites.suite_file import Cell
from gaitbench.training.setup import Report

Launcher = Literal["local", "joblib", "submitit_local", "slurm"]


@dataclass(frozen=True)
class Status:
    name: str
    state: Literal["done", "kept", "elsewhere", "failed"]
    detail: str = ""


def cell_name(cell: Cell) -> str:
    """Readable, and with a hash of all the overrides, so that no two cells share it."""
    values = dict(override.partition("=")[::2] for override in cell)
    words = [values[key] for key in ("data", "data.site", "model") if key in values]
    science = [o for o in cell if not o.startswith(("threads=", "wandb.", "reuse=", "data.root=", "data.url="))]
    digest = hashlib.sha256(repr(sorted(science)).encode()).hexdigest()[:6]
    return re.sub(r"[^\w-]", "", "-".join([*words, f"s{values.get('seed', 0)}", digest]))


def run_cell(cell: Cell, out: Path, config_dir: Path | None, report: Report = lambda text, done: None) -> Status:
    """A result's folder ends in its key, so a change of config, data or code makes a new one beside it."""
    name = cell_name(cell)
    failure = out / f"{name}.failed.json"
    try:
        with FileLock(out / f".{name}.lock", timeout=0):
            plan = make_plan(resolve(cell, config_dir))
            folder = out / f"{name}-{plan.key[:8]}"
            with suppress(InputError):
                kept = _summary(read_result(folder / "result.json"))
                failure.unlink(missing_ok=True)
                return Status(name, "kept", kept)
            plan.config.update(out=str(folder), overwrite=True)
            result = run_plan(plan, cell, report, group=out.resolve().name, trials=out / ".trials")
            failure.unlink(missing_ok=True)
            for stale in out.glob(f"{name}-*/.unfinished-*"):
                shutil.rmtree(stale)
            return Status(name, "done", _summary(result))
    except Timeout:
        return Status(name, "elsewhere", "another process is running it")
    except Exception as error:
        return _failed(cell, out, error)


def run_cells(
    cells: Sequence[Cell],
    out: Path,
    *,
    launcher: Launcher = "local",
    jobs: int = 2,
    slurm: Mapping[str, Any] | None = None,
    config_dir: Path | None = None,
    report: Report = lambda text, done: None,
) -> Iterator[Status]:
    _refuse_distributed(cells, config_dir)
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another out.") from error
    work = partial(run_cell, out=out, config_dir=config_dir)
    if launcher == "local":
        for number, cell in enumerate(cells):

            def within_cell(text: str, done: float, number: int = number) -> None:
                report(f"{cell_name(cells[number])}, {text}", (number + done) / len(cells))

            yield work(cell, report=within_cell)
    elif launcher == "joblib":
        joblib = require("joblib", "parallel")
        yield from joblib.Parallel(jobs, return_as="generator_unordered")(map(joblib.delayed(work), cells))
    else:
        yield from _submit(work, cells, out, launcher == "slurm", jobs, slurm or {})


def _refuse_distributed(cells: Sequence[Cell], config_dir: Path | None) -> None:
    """Before any cell runs. One that only its model's YAML makes distributed fails in its turn."""
    for cell in cells:
        if any(re.match(r"\+*trainer\.(devices|num_nodes|strategy)=", override) for override in cell):
            try:
                config = resolve(cell, config_dir)
            except InputError:
                continue  # recorded when the cell runs
            check_one_of_many(config)


def _submit(
    work: Any, cells: Sequence[Cell], out: Path, cluster: bool, jobs: int, settings: Mapping[str, Any]
) -> Iterator[Status]:
    submitit = require("submitit", "parallel")
    try:
        executor = submitit.AutoExecutor(out / ".submitit", cluster="slurm" if cluster else "local")
        executor.update_parameters(**{"timeout_min": 120, "name": "gaitbench", **settings})
    except (RuntimeError, NameError, ValueError, AssertionError) as error:
        raise InputError(f"cannot submit jobs ({first_line(error)}). Check Slurm and the slurm.* settings.") from error
    # Slurm queues the whole array itself. The local executor would start every job at once.
    size = len(cells) if cluster else jobs
    for start in range(0, len(cells), size):
        batch = cells[start : start + size]
        try:
            submitted = executor.map_array(work, batch)
        except RuntimeError as error:
            raise InputError(f"Slurm refused the jobs ({first_line(error)}). Check the slurm.* settings.") from error
        for cell, job in zip(batch, submitted, strict=True):
            try:
                yield job.result()
            except Exception as error:
                yield _failed(cell, out, error)


def record_failure(out: Path, name: str, overrides: Sequence[str], error: Exception) -> str:
    """Write `<name>.failed.json`, which the leaderboard reports, and return the cause in one line."""
    known = isinstance(error, InputError)
    message = str(error) if known else f"{type(error).__name__}: {first_line(error)}"
    details = {} if known else {"traceback": traceback.format_exception(error)}
    write_json(out / f"{name}.failed.json", {"format": FORMAT, "overrides": overrides, "error": message} | details)
    return message


def _failed(cell: Cell, out: Path, error: Exception) -> Status:
    return Status(cell_name(cell), "failed", record_failure(out, cell_name(cell), cell, error))


def _summary(result: Mapping[str, Any]) -> str:
    area = headline(result["scores"])
    return "" if area is None else f"F1 area {area:.3f}" + " (SIMULATED)" * result["data"]["simulated"]
