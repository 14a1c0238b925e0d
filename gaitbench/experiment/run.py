"""One experiment, from overrides to a finished result folder."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import torch
from filelock import FileLock, Timeout
from threadpoolctl import threadpool_limits

from gaitbench.errors import InputError
from gaitbench.experiment.build_result import assemble
from gaitbench.experiment.config import resolve
from gaitbench.experiment.cross_validation import detector_name, fit_fold, run_folds
from gaitbench.experiment.distributed import WORK_VARIABLE, check_one_of_many, check_single, is_distributed
from gaitbench.experiment.figures import draw_run
from gaitbench.experiment.overrides import as_override
from gaitbench.experiment.plan import Plan, make_plan
from gaitbench.experiment.tracking import Tracker
from gaitbench.files import csv_text, write_json, write_text
from gaitbench.training import processes
from gaitbench.training.setup import Report

NUMBERED = tuple(f"detector-{'[0-9]' * digits}.safetensors" for digits in range(1, 5))
PRODUCTS = ("detector.safetensors", *NUMBERED, "matches.csv", "detections.png", "attention.png")


def fit(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **settings: Any) -> dict[str, Any]:
    """Run `gaitbench fit` and return the content of its result.json.

    `fit("data.site=foot", model="esn", out="run")` is `gaitbench fit data.site=foot model=esn out=run`.
    The folder that was written is `result["config"]["out"]`.
    """
    arguments = [*overrides, *(as_override(key, value) for key, value in settings.items())]
    return run_plan(make_plan(resolve(arguments, None if config_dir is None else Path(config_dir))), arguments)


def run_plan(
    plan: Plan,
    overrides: Sequence[str],
    report: Report = lambda text, done: None,
    *,
    group: str | None = None,
    trials: Path | None = None,
) -> dict[str, Any]:
    """`group` names the suite, sweep or multirun that this run is one of, and `trials` their folder for tuning."""
    (check_single if group is None else check_one_of_many)(plan.config)
    distributed = is_distributed(plan.config)
    with _threads(plan.config["threads"]):
        if distributed and processes.follows():
            _follow(plan)
        with _claimed(plan) as out:
            plan.config["out"] = str(out)
            if distributed:
                os.environ[WORK_VARIABLE] = str(_work(plan, out))
            with Tracker(plan, out, group) as tracker:
                return _lead(plan, overrides, out, report, tracker, trials)


def _lead(
    plan: Plan, overrides: Sequence[str], out: Path, report: Report, tracker: Tracker, trials: Path | None
) -> dict[str, Any]:
    work = _work(plan, out)
    outcome = run_folds(plan, work, report, tracker.log_of, trials)
    report("writing", 1)
    result = assemble(plan, outcome, overrides)
    if outcome.test:
        write_text(work / "matches.csv", csv_text(outcome.test.events.table()))
    shown = outcome.shown
    draw_run(work, shown.detector, shown.recording, shown.outputs, shown.found, result)
    write_json(work / "result.json", result)
    _publish(plan, work, out)
    tracker.log_result(result, [out / detector_name(plan, number) for number in range(len(plan.folds))])
    return result


def _work(plan: Plan, out: Path) -> Path:
    return out / f".unfinished-{plan.key}"


def _follow(plan: Plan) -> NoReturn:
    """Train beside the first process, which alone scores and writes."""
    if WORK_VARIABLE not in os.environ:
        out = Path(os.path.expanduser(plan.config["out"] or "."))
        _is_free(plan, out)  # or it would wait for a first process that has refused
        os.environ[WORK_VARIABLE] = str(_work(plan, out))
    work = Path(os.environ[WORK_VARIABLE])
    if work != _work(plan, work.parent):
        raise InputError("the processes of this fit differ in config, data or code. Start it as its own command.")
    for number in range(len(plan.folds)):
        fit_fold(plan, number, work, None, lambda text, done: None, leader=False)
    raise SystemExit(0)


def _is_free(plan: Plan, out: Path) -> bool:
    """Whether a run may write here. A folder that the user chose must be."""
    taken = [path for pattern in ("result.json", *PRODUCTS) for path in out.glob(pattern)]
    free = not taken or plan.config["overwrite"]
    if plan.config["out"] and not free:
        raise InputError(f"{out}: already holds {taken[0].name}. Choose another out, or pass overwrite=true.")
    return free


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
        out = Path(os.path.expanduser(config["out"] or stem + f"-{attempt}" * (attempt > 1)))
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
            if _is_free(plan, out):
                yield out
                return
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
