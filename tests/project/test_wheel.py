"""The wheel holds every file, and runs away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.commands import process
from tests.support.fits import SMALL, result_in
from tests.support.paths import ROOT

pytestmark = pytest.mark.slow

# Where each folder of the checkout is in the wheel.
PLACE_IN_WHEEL = {"gaitbench": "gaitbench", "configs": "gaitbench/configs"}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The path of a wheel. It is built from a copy, so that the checkout gains no build folders."""
    folder = tmp_path_factory.mktemp("wheel")
    source = folder / "source"
    for name in PLACE_IN_WHEEL:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file_of_the_package_and_the_configs(wheel):
    expected = set()
    for name, place in PLACE_IN_WHEEL.items():
        folder = wheel.parent / "source" / name
        expected |= {f"{place}/{path.relative_to(folder).as_posix()}" for path in folder.rglob("*.*")}
    with zipfile.ZipFile(wheel) as archive:
        missing = expected - set(archive.namelist())
    assert missing == set()


def test_the_wheel_runs_outside_the_checkout_with_nowhere_to_cache(wheel, tmp_path):
    installed = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)
    # Files where numba wants folders: as good as a read-only install, even for root.
    (installed / "gaitbench/models/reservoir/__pycache__").touch()
    env = {
        "PYTHONPATH": str(installed),
        "XDG_CACHE_HOME": os.devnull,
        "MPLCONFIGDIR": str(tmp_path / "mpl"),
        "NUMBA_OPT": "0",  # every kernel is compiled afresh, and need not be fast
    }
    done = process("fit", *SMALL, "data.condition=fast", "out=run", cwd=tmp_path, env=env)
    assert done.returncode == 0, done.stderr
    assert result_in(tmp_path / "run")["commit"] is None
