"""Finding what the fits left in a folder: finished results, failures and unfinished work."""

import json
from pathlib import Path

from gaitbench.experiment.result_format import DEVICE_FILE, DEVICE_KEYS, PREDICTED_FILE, read_device_file

# A folder with this file is a study: its results are ranked apart, under the file's one line.
STUDY_FILE = "study.txt"
RESULT_FILE = "result.json"
FAILURE_SUFFIX = ".failed.json"
# A fit works in a folder whose name starts with this, until it is done.
WORKING_FOLDER_PREFIX = ".unfinished"
# Any of these, with no result beside it, shows that a fit began and did not end.
SIGNS_OF_A_FIT = (f"{WORKING_FOLDER_PREFIX}-*", "matches.csv", "detector*.safetensors")


def finished_results(folder: Path) -> list[Path]:
    """Return the result files at any depth under `folder`, sorted by path."""
    return [path for path in sorted(folder.rglob(RESULT_FILE)) if not _is_in_working_folder(path)]


def device_cost(result_path: Path) -> dict[str, int]:
    """Return the `DEVICE_KEYS` that were measured for a result's detector, or {} if none were."""
    content = read_device_file(result_path.parent)
    return {key: content[key] for key in DEVICE_KEYS if content}


def files_read(folder: Path) -> list[Path]:
    """Return every file under `folder` that a leaderboard is made from, or that it can be rescored from."""
    patterns = (RESULT_FILE, PREDICTED_FILE, DEVICE_FILE, STUDY_FILE, f"*{FAILURE_SUFFIX}")
    return [path for pattern in patterns for path in folder.rglob(pattern)]


def failed_fits(folder: Path) -> list[str]:
    """Return a line for each fit under `folder` that failed, with its name and the cause."""
    lines = []
    for path in folder.rglob(f"*{FAILURE_SUFFIX}"):
        name = path.relative_to(folder).as_posix().removesuffix(FAILURE_SUFFIX)
        try:
            cause = json.loads(path.read_text(encoding="utf-8"))["error"]
        except (OSError, ValueError, KeyError, TypeError):
            cause = "its record cannot be read"
        lines.append(f"{name}: failed: {cause}")
    return lines


def unfinished_fits(folder: Path) -> list[str]:
    """Return a line for each sign of a fit under `folder` that has no result. One fit may give the same line twice."""
    lines = []
    for pattern in SIGNS_OF_A_FIT:
        for path in folder.rglob(pattern):
            if (path.parent / RESULT_FILE).exists() or _is_in_working_folder(path) or _is_copy_for_wandb(path):
                continue
            lines.append(f"{fit_name(path, folder)}: unfinished. Run it again to resume.")
    return lines


def fit_name(path: Path, folder: Path) -> str:
    """Return the name of the fit that wrote the file `path`, which is its folder as seen from `folder`.

    >>> fit_name(Path("runs/standard/esn/result.json"), Path("runs"))
    'standard/esn'
    """
    return path.parent.relative_to(folder).as_posix()


def study_of(path: Path, folder: Path) -> str:
    """Return the text of the nearest study file above `path` and within `folder`, as one line, or else ""."""
    for parent in path.parents:
        study_file = parent / STUDY_FILE
        if parent.is_relative_to(folder) and study_file.is_file():
            text = study_file.read_text(encoding="utf-8", errors="replace")
            return " ".join(text.split())
    return ""


def _is_in_working_folder(path: Path) -> bool:
    return path.parent.name.startswith(WORKING_FOLDER_PREFIX)


def _is_copy_for_wandb(path: Path) -> bool:
    """A fit copies its detectors into its W&B run's folder, to be uploaded from there."""
    return path.match("wandb/*run-*/*")
