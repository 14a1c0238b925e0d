"""`gaitbench export`."""

import re

import numpy as np
import pytest

from gaitbench.datasets.example import signal_csv
from tests.support.fits import trained
from tests.support.live_detectors import live
from tests.support.paths import ROOT
from tests.support.small_models import small


def test_the_papers_reservoir_as_make_fit_trains_it_is_exported(cli, tmp_path):
    detector, _ = trained()
    detector.save(tmp_path / "d.safetensors")
    status, out, _ = cli("export", "d.safetensors", "--to", "c", "-o", "gait")
    assert status == 0
    assert "SIMULATED" in out
    assert (tmp_path / "gait/detector.c").exists()


@pytest.fixture
def ready_file(tmp_path, monkeypatch):
    """A small detector that stands in for the ready `foot-live`."""
    monkeypatch.setattr("gaitbench.detector.ready.FOLDER", tmp_path / "ready")
    path = tmp_path / "ready/foot-live.safetensors"
    detector, _ = live("tcn_live")
    detector.save(path)
    return path


@pytest.mark.slow
def test_a_ready_detector_is_exported_by_name_and_only_once(cli, ready_file):
    status, _, _ = cli("export", "foot-live", "--to", "c", "-o", "foot-live")
    assert status == 0
    _, _, err = cli("export", "foot-live", "--to", "c", "-o", "foot-live")
    assert "already exists" in err


@pytest.mark.slow
def test_a_ready_detector_is_never_written_over(cli, ready_file):
    _, _, err = cli("export", "foot-live", "--to", "onnx", "-o", ready_file, "--overwrite")
    assert "is also an input" in err


@pytest.mark.slow
def test_the_docs_onnx_example_gets_the_detectors_events(cli, tmp_path):
    detector, fold = trained(*small("tcn"))
    walk = next(walk for walk in fold.test if walk.condition == "fast" and walk.side == "right")
    detector.save(tmp_path / "d.safetensors")
    (tmp_path / "walk.csv").write_text(signal_csv(walk))
    status, _, _ = cli("export", "d.safetensors", "--to", "onnx", "-o", "gait.onnx")
    assert status == 0
    _, _, err = cli("export", "d.safetensors", "--to", "onnx", "-o", "gait.onnx")
    assert "already exists" in err

    example = re.search(r"```python\n(import json.*?)```", (ROOT / "docs/devices.md").read_text(), re.DOTALL)[1]
    variables = {}
    exec(example, variables)
    strikes_s = detector.predict(walk).query("event == 'HS'")["time_s"]
    np.testing.assert_allclose(variables["events"]["HS_own"], strikes_s)
