"""Where the checkout and the real datasets are."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("GAITBENCH_DATA", "no-data")).resolve()
ROOT = Path(__file__).parents[2]


def needs(*datasets):
    """Return a pytest mark that skips a test unless these real datasets are in $GAITBENCH_DATA."""
    absent = [name for name in datasets if not (DATA / name).is_dir()]
    return pytest.mark.skipif(bool(absent), reason=f"{', '.join(absent)} is not in $GAITBENCH_DATA")
