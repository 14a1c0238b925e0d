"""One experiment, from overrides to a finished result folder."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import torch
from filelock import FileLock, Timeout
from threadpoolctl import threadpool_limits

from gaitbench.errors import InputError
from gaitbench.experiment.config import as_override, resolve
from gaitbench.experiment.figures import draw_run
from gaitbench.experiment.folds import detector_name, fit_fold, run_folds
from gaitbench.experiment.plan import Plan, make_plan
from gaitbench.experiment.result import assemble
from gaitbench.experiment.tracking import log_result
from gaitbench.files import csv_text, write_json, write_text
from gaitbench.training.setup import Report

# DDP starts the command again for each further process, which must find the first one's checkpoints.
WORK_VARIABLE = "GAITBENCH_WORK_FOLDER"
NUMBERED = tuple(f"detector-{'[0-9]' * digits}.safetensors" for digits in range(1, 5))
PRODUCTS = ("detector.safetensors", *NUMBERED, "matches.csv", "detections.png", "attention.png")


def fit(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **settings: Any) -> dict[str, Any]:
    """Run `gaitbench fit` and return the content of its result.json.

    `fit("data.site=foot", model="esn", out="run")` is `gaitbench fit data.site=foot model=esn out=run`.
    The folder that was written is `result["config"]["out"]`.
    """
    arguments = [*overrides, *(as_override(key, value) for key, value in settings.items())]
    return run_plan(make_plan(resolve(arguments, None if config_dir is None else Path(config_dir))), arguments)


def run_plan(plan: Plan, overrides: Sequence[str], report: Report = lambda text, done: None) -> dict[str, Any]:
    with _threads(plan.config["threads"]):
        if int(os.environ.get("LOCAL_RANK", 0)) > 0 and WORK_VARIABLE in os.environ:
            for number in range(len(plan.folds)):
                fit_fold(plan, number, Path(os.environ[WORK_VARIABLE]), None, report, leader=False)
            raise SystemExit(0)
        with _claimed(plan) as out:
            plan.config["out"] = str(out)
            work = out / f".unfinished-{plan.key}"
            os.environ[WORK_VARIABLE] = str(work)
            outcome = run_folds(plan, work, report)
            report("writing", 1)
            result = assemble(plan, outcome, overrides)
            if outcome.test:
                write_text(work / "matches.csv", csv_text(outcome.test.events.table()))
            shown = outcome.shown
            draw_run(work, shown.detector, shown.recording, shown.outputs, shown.found, result)
            write_json(work / "result.json", result)
            _publish(plan, work, out)
            log_result(result, out)
    return result


def _publish(plan: Plan, work: Path, out: Path) -> None:
    """result.json goes first and comes last, so that it never stands beside another run's files."""
    (out / "result.json").unlink(missing_ok=True)
    for pattern in PRODUCTS:
        for old in out.glob(pattern):
            old.unlink()
    detectors = [work / detector_name(plan, number) for number in range(len(plan.folds))]
    for path in (*work.glob("*.csv"), *work.glob("*.png"), *detectors, work / "result.json"):
        path.replace(out / path.name)
    for unfinished in out.glob(".unfinished-*"):
        shutil.rmtree(unfinished)


@contextmanager
def _claimed(plan: Plan) -> Iterator[Path]:
    """The output folder, locked against other runs. Without `out`, the first free one under outputs/."""
    config = plan.config
    stem = f"outputs/{config['model']['name']}-{config['data']['name']}-{plan.recordings[0].site}-{plan.key[:6]}"
    for attempt in count(1):
        out = Path(config["out"] or stem + f"-{attempt}" * (attempt > 1)).expanduser()
        lock = FileLock(out / ".lock", timeout=0)
        try:
            out.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout as error:
            if config["out"]:
                raise InputError(f"{out}: another run is writing here. Choose another out.") from error
            continue
        except OSError as error:
            raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another out.") from error
        try:
            taken = [path for pattern in ("result.json", *PRODUCTS) for path in out.glob(pattern)]
            if not taken or config["overwrite"]:
                yield out
                return
            if config["out"]:
                raise InputError(f"{out}: already holds {taken[0].name}. Choose another out, or pass overwrite=true.")
        finally:
            with suppress(OSError):
                (out / ".lock").unlink()
            lock.release()
            with suppress(OSError):
                out.rmdir()  # only if a failed run left it empty


@contextmanager
def _threads(threads: int | None) -> Iterator[None]:
    before = torch.get_num_threads()
    torch.set_num_threads(threads or before)
    try:
        with threadpool_limits(threads, "blas"):
            yield
    finally:
        torch.set_num_threads(before)
