import shutil

import pytest

from gaitbench.cli.main import main
from gaitbench.leaderboard.formats import html
from tests.support.fits import SMALL

SEVEN_PEOPLE = ("data.site=waist", "data.mounting_deg=0", "data.people=7", "data.duration_s=8")
# Two seeds of one model, a model that cannot learn, and a run on other data.
FITS = {"a0": "seed=0", "a1": "seed=1", "weak": "model.ridge=1e15", "other": "data.seed=1"}


@pytest.fixture(scope="session")
def finished_fits(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    for name, override in FITS.items():
        status = main(["fit", *SMALL, *SEVEN_PEOPLE, "split=kfold", "split.k=2", override, f"out={folder / name}"])
        assert status == 0
    return folder


@pytest.fixture
def runs(finished_fits, tmp_path):
    """A folder named `runs` with a copy of each of `FITS`, which the test may change. Such a test is slow."""
    return shutil.copytree(finished_fits, tmp_path / "runs")


@pytest.fixture
def without_figures(monkeypatch):
    """Leave the boards' figures off the web page, since drawing them takes seconds."""
    monkeypatch.setattr(html, "FIGURES", {})
