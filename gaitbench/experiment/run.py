"""One experiment, from overrides to a finished result folder."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NoReturn

import pandas as pd
import torch
from threadpoolctl import threadpool_limits

from gaitbench.errors import InputError
from gaitbench.experiment.build_result import assemble
from gaitbench.experiment.config import resolve
from gaitbench.experiment.cross_validation import fit_fold, run_folds
from gaitbench.experiment.distributed import WORK_VARIABLE, check_one_of_many, check_single, is_distributed
from gaitbench.experiment.figures import draw_run
from gaitbench.experiment.model_class import class_overrides
from gaitbench.experiment.output_folder import check_chosen_folder, locked_output_folder, publish, work_folder
from gaitbench.experiment.overrides import as_override
from gaitbench.experiment.plan import Plan, make_plan
from gaitbench.experiment.predicted import write_predicted
from gaitbench.experiment.result_format import PREDICTED_FILE
from gaitbench.experiment.sharing import shareable, shareable_overrides
from gaitbench.experiment.tracking import Tracker
from gaitbench.files import csv_text, write_json, write_text
from gaitbench.progress import Progress, no_progress
from gaitbench.settings import locatable
from gaitbench.training import processes


def fit(*overrides: str, config_dir: str | os.PathLike[str] | None = None, **settings: Any) -> dict[str, Any]:
    """Train a model, score it on people that it has not seen, and save the detector with its result.

    This is the command `gaitbench fit`, except that it prints no scores. With no arguments, it fits a small reservoir
    on simulated gait. docs/reference.md explains every key of the config.

    Args:
        *overrides: Changes to the config as `key=value`, written as on the command line: `"data.site=shank"`.
        config_dir: A folder of your own configs, such as `model/mine.yaml`, to choose from besides the built-in ones.
        **settings: More changes, as Python values: `seed=1` is the same as `"seed=1"`. They are applied after
            `overrides`. The usual ones are `model`, `data`, `split`, `target`, `budget`, `seed` and `out`.
            `model` may also be a class: a torch module, a LightningModule, or a subclass of `gaitbench.Model`.
            docs/own-model.md says what each is given.

    Returns:
        The content of result.json, but with the absolute paths that the file leaves out. Its main keys are:

        - `scores`: the test people's scores for each event, such as `scores["HS"]["f1"]` (a fraction) and
          `scores["HS"]["mae_ms"]`. It is empty if nobody was tested, as with `split=all` or `test=false`.
        - `validation`: the scores on the validation people, on whom the detector was tuned.
        - `cost`: the number of parameters, the time to fit, and how far the detector looks ahead.
        - `config`: the whole config. `config["out"]` is the folder that was written, by default a new one under
          `outputs/`. It holds result.json, matches.csv, predicted.csv.xz, a figure, and detector.safetensors (with
          several folds, `detector-<k>.safetensors` for each).

    Raises:
        InputError: If a setting or the data cannot be used, or if `out` already holds a result and `overwrite` is not
            true. It is a ValueError, and its message says what to change.

    Example:
        This is `gaitbench fit data.site=shank model=esn_live out=run`::

            result = gaitbench.fit("data.site=shank", model="esn_live", out="run")
            heel_strike_f1 = result["scores"]["HS"]["f1"]
            detector = gaitbench.Detector.load("run/detector.safetensors")
    """
    model_class = None if isinstance(settings.get("model"), str | None) else settings.pop("model")
    typed = list(overrides) + [as_override(key, value) for key, value in settings.items()]
    if model_class is None:
        return run_plan(make_plan(resolve(typed, config_dir)), typed)
    config = resolve(class_overrides(model_class) + typed, config_dir)
    with locatable(model_class):
        # A class is edited between one call and the next, and nothing shows that it was.
        return run_plan(make_plan(config), [as_override("model", model_class.__name__), *typed], resume=False)


def run_plan(
    plan: Plan,
    overrides: Sequence[str],
    progress: Progress = no_progress,
    *,
    group: str | None = None,
    trials: Path | None = None,
    resume: bool = True,
) -> dict[str, Any]:
    """Train and score every fold of a plan, write the output folder, and return the content of result.json.

    Args:
        plan: The run, from `make_plan`. Its config's `out` is set to the folder that is written.
        overrides: What the user typed, which is recorded in the result.
        progress: Is told how far the run has come.
        group: The name of the suite, sweep or multirun that this run is part of, if any.
        trials: A folder in which the runs of a suite share the scores of their tuning.
        resume: Whether to go on from the work of an interrupted run, if there is any.
    """
    if group is None:
        check_single(plan.config)
    else:
        check_one_of_many(plan.config)
    distributed = is_distributed(plan.config)
    with _thread_limit(plan.config["threads"]):
        if distributed and processes.follows():
            _train_as_further_process(plan)
        with locked_output_folder(plan) as out:
            plan.config["out"] = str(out)
            if not resume:
                shutil.rmtree(work_folder(plan, out), ignore_errors=True)
            if distributed:
                os.environ[WORK_VARIABLE] = str(work_folder(plan, out))
            with Tracker(plan, out, group) as tracker:
                return _train_score_and_write(plan, overrides, out, progress, tracker, trials)


def _train_score_and_write(
    plan: Plan, overrides: Sequence[str], out: Path, progress: Progress, tracker: Tracker, trials: Path | None
) -> dict[str, Any]:
    work = work_folder(plan, out)
    outcome = run_folds(plan, work, progress, tracker.fold_logger, trials)

    progress("writing", 1, 1)
    result = assemble(plan, outcome, overrides)
    if outcome.test:
        write_text(work / "matches.csv", csv_text(outcome.test.table()))
    if outcome.test and outcome.test.events:
        write_predicted(work / PREDICTED_FILE, pd.concat(outcome.found))
    shown = outcome.shown
    draw_run(work, shown.detector, shown.recording, shown.outputs, shown.found, result)
    stored = result | {"config": shareable(plan.config), "overrides": shareable_overrides(overrides)}
    write_json(work / "result.json", stored)

    tracker.log_result(result, publish(plan, out))
    return result


def _train_as_further_process(plan: Plan) -> NoReturn:
    """Train beside the first process of a distributed fit, and exit. The first process alone scores and writes."""
    if WORK_VARIABLE not in os.environ:
        # A launcher started this process, so it has inherited nothing from the first one.
        out = Path(os.path.expanduser(plan.config["out"] or "."))
        check_chosen_folder(plan, out)  # or it would wait for a first process that has refused
        os.environ[WORK_VARIABLE] = str(work_folder(plan, out))
    work = Path(os.environ[WORK_VARIABLE])
    if work != work_folder(plan, work.parent):
        raise InputError("the processes of this fit differ in config, data or code. Start it as its own command.")
    for fold_number in range(len(plan.folds)):
        fit_fold(plan, fold_number, work, None, no_progress, leader=False)
    raise SystemExit(0)


@contextmanager
def _thread_limit(threads: int | None) -> Iterator[None]:
    """Within the block, torch and numpy's linear algebra use this many threads. None leaves them as they are."""
    threads_before = torch.get_num_threads()
    torch.set_num_threads(threads or threads_before)
    try:
        with threadpool_limits(threads, "blas"):
            yield
    finally:
        torch.set_num_threads(threads_before)
