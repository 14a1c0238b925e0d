"""A run's output folder: choosing it, locking it, and moving the finished files into it.

A run writes into a hidden work folder inside its output folder, and moves its files out only when all are there. So a
run that fails leaves an earlier result as it was, and one that is interrupted resumes from its work folder.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from gaitbench.errors import InputError
from gaitbench.experiment.plan import Plan

# What a run may write besides result.json. Folds are matched digit by digit, so that a file of the user's, such as
# `detector-best.safetensors`, is never removed.
OUTPUT_PATTERNS = (
    "detector.safetensors",
    "detector-[0-9].safetensors",
    "detector-[0-9][0-9].safetensors",
    "detector-[0-9][0-9][0-9].safetensors",
    "detector-[0-9][0-9][0-9][0-9].safetensors",
    "matches.csv",
    "detections.png",
    "attention.png",
    "device.json",  # measured later, on the detector that a new run replaces
)


@contextmanager
def locked_output_folder(plan: Plan) -> Iterator[Path]:
    """Yield the run's output folder, locked against other runs.

    It is the config's `out`, which must be free. Without `out`, it is the first free one of `outputs/<name>`,
    `outputs/<name>-2` and so on.
    """
    chosen_by_user = plan.config["out"]
    candidates = [Path(os.path.expanduser(chosen_by_user))] if chosen_by_user else _default_folders(plan)
    for out in candidates:
        lock = _try_lock(out)
        if lock is None:
            if chosen_by_user:
                raise InputError(f"{out}: another run is writing here. Choose another out.")
            continue
        try:
            check_chosen_folder(plan, out)
            if _is_free(plan, out):
                yield out
                return
        finally:
            _unlock(out, lock)


def check_chosen_folder(plan: Plan, out: Path) -> None:
    """Raise an InputError if the user chose the folder `out`, and it holds files that this run may not replace."""
    if plan.config["out"] and not _is_free(plan, out):
        earlier = _earlier_outputs(out)[0]
        raise InputError(f"{out}: already holds {earlier.name}. Choose another out, or pass overwrite=true.")


def work_folder(plan: Plan, out: Path) -> Path:
    """Return the folder of the run's unfinished files. It is named by the plan's key, so no other run resumes them."""
    return out / f".unfinished-{plan.key}"


def publish(work: Path, out: Path, detector_names: Sequence[str]) -> None:
    """Replace any earlier run's files in `out` with the finished ones in `work`, and remove all unfinished work.

    The old result.json goes first and the new one comes last, so that neither ever stands beside another run's files.
    """
    (out / "result.json").unlink(missing_ok=True)
    for earlier in _earlier_outputs(out):
        earlier.unlink()
    detectors = [work / name for name in detector_names]
    for path in (*work.glob("*.csv"), *work.glob("*.png"), *detectors, work / "result.json"):
        path.replace(out / path.name)
    for unfinished in out.glob(".unfinished-*"):
        shutil.rmtree(unfinished)


def _default_folders(plan: Plan) -> Iterator[Path]:
    model = plan.config["model"]["name"]
    dataset = plan.config["data"]["name"]
    name = f"outputs/{model}-{dataset}-{plan.recordings[0].site}-{plan.key[:6]}"
    yield Path(name)
    for number in count(2):
        yield Path(f"{name}-{number}")


def _is_free(plan: Plan, out: Path) -> bool:
    return plan.config["overwrite"] or not _earlier_outputs(out)


def _earlier_outputs(out: Path) -> list[Path]:
    paths: list[Path] = []
    for pattern in ("result.json", *OUTPUT_PATTERNS):
        paths.extend(out.glob(pattern))
    return paths


def _try_lock(out: Path) -> FileLock | None:
    """Make the folder and lock it. Return None if another run holds its lock."""
    lock = FileLock(out / ".lock", timeout=0)
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        return None
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}). Choose another out.") from error
    return lock


def _unlock(out: Path, lock: FileLock) -> None:
    with suppress(OSError):
        (out / ".lock").unlink()
    lock.release()
    with suppress(OSError):
        out.rmdir()  # this succeeds only if a failed run left the folder empty
