"""Recording why one run of a suite or sweep failed, so that the others can go on."""

import traceback
from collections.abc import Sequence
from pathlib import Path

from gaitbench.errors import InputError, first_line
from gaitbench.experiment.result_format import FORMAT
from gaitbench.experiment.sharing import shareable_overrides, shareable_text
from gaitbench.files import write_json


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
