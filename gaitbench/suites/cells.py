"""Running one cell of a suite into the suite's folder, unless it is done already or another process is running it."""

import hashlib
import re
import shutil
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock, Timeout

from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.output_folder import WORK_FOLDERS
from gaitbench.experiment.plan import make_plan
from gaitbench.experiment.result_format import read_result
from gaitbench.experiment.run import ignore_progress, run_plan
from gaitbench.scoring.headline import headline
from gaitbench.suites.failures import failure_path, record_failure
from gaitbench.suites.suite_file import Cell
from gaitbench.training.setup import Report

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


def run_cell(cell: Cell, out: Path, config_dir: Path | None, report: Report = ignore_progress) -> Status:
    """Run a cell and say how it ended. A failure is recorded in `out`, and not raised.

    The name of a result's folder ends in the plan's key, so a change of config, data or code makes a new one beside it.

    Args:
        cell: The cell's overrides.
        out: The suite's folder.
        config_dir: A folder of the user's configs.
        report: A function that is told of progress, with a description and the share that is done.
    """
    name = cell_name(cell)
    try:
        with FileLock(out / f".{name}.lock", timeout=0):
            status = _keep_or_run(cell, name, out, config_dir, report)
            failure_path(out, name).unlink(missing_ok=True)
            return status
    except Timeout:
        return Status(name, "elsewhere", "another process is running it")
    except Exception as error:
        return record_failed_cell(cell, out, error)


def record_failed_cell(cell: Cell, out: Path, error: Exception) -> Status:
    """Record in the suite's folder `out` that a cell failed with `error`, and return its status."""
    name = cell_name(cell)
    cause = record_failure(out, name, cell, error)
    return Status(name, "failed", cause)


def _keep_or_run(cell: Cell, name: str, out: Path, config_dir: Path | None, report: Report) -> Status:
    plan = make_plan(resolve(cell, config_dir))
    folder = out / f"{name}-{plan.key[:8]}"
    with suppress(InputError):  # a result that is missing or damaged is made anew
        earlier_result = read_result(folder / "result.json")
        return Status(name, "kept", _score_text(earlier_result))

    plan.config.update(out=str(folder), overwrite=True)
    result = run_plan(plan, cell, report, group=out.resolve().name, trials=out / ".trials")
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
