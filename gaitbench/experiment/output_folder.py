"""A run's output folder: choosing it, locking it, and moving the finished files into it.

A run writes into a hidden work folder inside its output folder, and moves its files out only when all are there. So a
run that fails leaves an earlier result as it was, and one that is interrupted resumes from its work folder.
"""

import os
import shutil
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from gaitbench.detector.ready import path_of
from gaitbench.errors import InputError, first_line
from gaitbench.experiment.cross_validation import detector_names
from gaitbench.experiment.data import dataset_files
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.result_format import (
    DEVICE_FILE,
    FORMAT,
    PREDICTED_FILE,
    is_external,
    read_device_file,
    read_result,
)
from gaitbench.experiment.sharing import shareable_overrides, shareable_text
from gaitbench.files import refuse_overwrite, try_lock, write_json

# This matches a `work_folder` digit by digit, so that no folder of the user's is taken for one.
WORK_FOLDERS = ".unfinished-" + 16 * "[0-9a-f]"
LOCK_FILE = ".gaitbench.lock"


@contextmanager
def locked_output_folder(plan: Plan) -> Iterator[Path]:
    """Yield the run's output folder, locked against other runs.

    It is the config's `out`, which must be free. Without `out`, it is the first free one of `outputs/<name>`,
    `outputs/<name>-2` and so on.
    """
    chosen_by_user = plan.config["out"]
    candidates = [Path(os.path.expanduser(chosen_by_user))] if chosen_by_user else _default_folders(plan)
    for out in candidates:
        is_new = not out.exists()
        try:
            with try_lock(out / LOCK_FILE, remove=True) as is_ours:
                if is_ours:
                    check_chosen_folder(plan, out)
                    if plan.config["overwrite"] or not _replaced_files(plan, out):
                        yield out
                        return
                elif chosen_by_user:
                    raise InputError(f"{out}: another run is writing here. Choose another out.")
        finally:
            if is_new:
                with suppress(OSError):
                    out.rmdir()  # this succeeds only if a failed run left the folder empty


def check_chosen_folder(plan: Plan, out: Path) -> None:
    """Raise an InputError if the folder `out` holds files that this run would replace, and may not."""
    replaced = _replaced_files(plan, out)
    built_on = [path_of(name) for name in (plan.training.start_from, plan.training.teacher) if name]
    refuse_overwrite(*replaced, overwrite=True, inputs=built_on)
    # An earlier run's files may lie in the dataset's folder, and are no part of the data.
    if users_files := set(replaced) - set(_earlier_files(out)):
        refuse_overwrite(*users_files, overwrite=True, inputs=dataset_files(plan.config["data"]))
    if replaced and plan.config["out"] and not plan.config["overwrite"]:
        names = ", ".join(path.name for path in replaced)
        raise InputError(f"{out}: already holds {names}. Choose another out, or pass overwrite=true to replace that.")


def work_folder(plan: Plan, out: Path) -> Path:
    """Return the folder of the run's unfinished files. It is named by the plan's key, so no other run resumes them."""
    return out / f".unfinished-{plan.key}"


def publish(plan: Plan, out: Path) -> list[Path]:
    """Replace any earlier run's files in `out` with the finished ones, return those, and remove all unfinished work.

    The old result.json goes first and the new one comes last, so that neither ever stands beside another run's files.
    """
    work = work_folder(plan, out)
    for earlier in _earlier_files(out):
        earlier.unlink(missing_ok=True)
    names = [name for name in reversed(_planned_names(plan)) if (work / name).exists()]
    published = [(work / name).replace(out / name) for name in names]
    for unfinished in out.glob(WORK_FOLDERS):
        shutil.rmtree(unfinished)
    return published


def failure_path(out: Path, name: str) -> Path:
    """Return the file in `out` that records the failure of the cell or trial `name`. The leaderboard reports these."""
    return out / f"{name}.failed.json"


def record_failure(out: Path, name: str, overrides: Sequence[str], error: Exception) -> str:
    """Write the failed run's overrides and error to its `failure_path`, and return the cause in one line.

    An InputError explains itself. Any other error is unexpected, so its traceback is written too.
    """
    is_expected = isinstance(error, InputError)
    cause = str(error) if is_expected else f"{type(error).__name__}: {first_line(error)}"
    content = {"format": FORMAT, "overrides": shareable_overrides(overrides), "error": shareable_text(cause)}
    if not is_expected:
        content["traceback"] = [shareable_text(lines) for lines in traceback.format_exception(error)]
    write_json(failure_path(out, name), content)
    return cause


def _default_folders(plan: Plan) -> Iterator[Path]:
    model = plan.config["model"]["name"]
    dataset = plan.config["data"]["name"]
    name = f"outputs/{model}-{dataset}-{plan.recordings[0].site}-{plan.key[:6]}"
    yield Path(name)
    for number in count(2):
        yield Path(f"{name}-{number}")


def _replaced_files(plan: Plan, out: Path) -> list[Path]:
    """The files in `out` that this run would write over or remove."""
    paths = [out / name for name in _planned_names(plan)] + _earlier_files(out)
    return [path for path in dict.fromkeys(paths) if os.path.lexists(path)]


def _planned_names(plan: Plan) -> list[str]:
    is_tested = plan.config["test"] and any(fold.test for fold in plan.folds)
    return _file_names(plan.config, len(plan.folds), is_tested=is_tested)


def _earlier_files(out: Path) -> list[Path]:
    """The files that an earlier run's result.json shows it to have written, and its detector's cost on a device."""
    names = []
    with suppress(InputError):
        result = read_result(out / "result.json")
        names = _file_names(result["config"], len(result["folds"]), is_tested=bool(result["scores"]))
        if is_external(result):
            names = ["result.json", "matches.csv", PREDICTED_FILE]
    if {"format", "versions", "commit"} <= read_device_file(out).keys():
        names.append(DEVICE_FILE)
    return [out / name for name in names]


def _file_names(config: Mapping[str, Any], n_folds: int, *, is_tested: bool) -> list[str]:
    """What a run writes, with result.json first."""
    names = ["result.json", *detector_names(n_folds), "detections.png"]
    if is_tested:
        names += ["matches.csv", PREDICTED_FILE]
    net = config["model"].get("net")
    if isinstance(net, Mapping) and net.get("attention"):
        names.append("attention.png")
    return names
