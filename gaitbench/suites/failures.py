"""Recording why one run of a suite or sweep failed, so that the others can go on."""

import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, first_line
from gaitbench.experiment.result_format import FORMAT
from gaitbench.files import write_json


def failure_path(out: Path, name: str) -> Path:
    """Return the file in `out` that records the failure of the cell or trial `name`. The leaderboard reports these."""
    return out / f"{name}.failed.json"


def record_failure(out: Path, name: str, overrides: Sequence[str], error: Exception) -> str:
    """Write the failed run's overrides and error to its `failure_path`, and return the cause in one line.

    An InputError explains itself. Any other error is unexpected, so its traceback is written too.
    """
    content: dict[str, Any] = {"format": FORMAT, "overrides": overrides}
    if isinstance(error, InputError):
        content["error"] = str(error)
    else:
        content["error"] = f"{type(error).__name__}: {first_line(error)}"
        content["traceback"] = traceback.format_exception(error)
    write_json(failure_path(out, name), content)
    return content["error"]
