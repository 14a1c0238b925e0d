"""torch and Lightning take seconds to import, so a command that can do without them must."""

import shutil
import subprocess
import sys
from textwrap import dedent

import numpy as np
import pandas as pd
import pytest

from gaitbench.datasets.example import signal_csv
from tests.support.commands import process
from tests.support.fits import plan_for, trained
from tests.support.paths import ROOT
from tests.support.small_models import small
from tests.support.walks import walk_of


def run_script(script, folder):
    """Run Python code in a fresh process, in which nothing has been imported yet, and check that it succeeds."""
    done = subprocess.run([sys.executable, "-c", dedent(script)], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_help_does_not_import_numpy():
    list_of_imports = process("fit", "--help", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "numpy" not in list_of_imports


@pytest.mark.slow
def test_measuring_gait_loads_no_torch_lightning_hydra_or_numba(tmp_path):
    (tmp_path / "e.csv").write_text("time_s,event,side\n1,HS,left\n")
    (tmp_path / "w.csv").write_text(signal_csv(walk_of("simulated", seconds=15)))
    (tmp_path / "people").mkdir()
    shutil.copy(tmp_path / "w.csv", tmp_path / "people")
    results = str(ROOT / "results/standard")
    script = f"""
        import sys
        import gaitbench
        from gaitbench.cli.main import main
        from gaitbench.detector.ready import READY

        assert main(["inspect", "w.csv"]) == 0
        assert main(["score", "e.csv", "e.csv"]) == 0
        assert main(["predict", "waist", "w.csv", "-o", "events.csv", "--strides", "strides.csv"]) == 0
        assert not {{"scipy.signal", "scipy.ndimage"}} & set(sys.modules)
        assert main(["leaderboard", {results!r}]) == 0
        assert main(["study", "people", "-o", "study", "--site", "waist"]) == 0
        walk = gaitbench.read("w.csv")
        assert gaitbench.Detector.load("waist-live").stream(rate_hz=walk.rate_hz).push(walk.signals)
        for name in READY:
            gaitbench.Detector.load(name).save(name + ".safetensors")
        assert not {{"torch", "pytorch_lightning", "hydra", "numba"}} & set(sys.modules)
    """
    run_script(script, tmp_path)
    assert pd.read_csv(tmp_path / "strides.csv")["speed_mps"].notna().any()


@pytest.mark.slow
def test_only_training_imports_lightning(tmp_path):
    """One fresh process loads, predicts, streams and exports, and its events are this process's."""
    detectors = {}
    for name in ("esn_live", "ed_fnn"):
        detectors[name], _ = trained(*small(name))
        detectors[name].save(tmp_path / name)
    walk = plan_for(*small("esn_live")).folds[0].test[0]
    (tmp_path / "w.csv").write_text(signal_csv(walk))
    script = f"""
        import sys
        import gaitbench
        from gaitbench.cli.main import main

        for name in {list(detectors)}:
            stream = gaitbench.Detector.load(name).stream(side="left")
            assert stream.push(gaitbench.read("w.csv").signals)
            assert main(["predict", name, "w.csv", "-o", name + ".csv", "--side", "{walk.side}"]) == 0
            assert main(["export", name, "--to", "c", "-o", name + "_c"]) == 0
        assert main(["export", "ed_fnn", "--to", "onnx", "-o", "ed_fnn.onnx"]) == 0

        lightning_modules = [name for name in sys.modules if "lightning" in name]
        assert not lightning_modules, lightning_modules[:5]
    """
    run_script(script, tmp_path)
    for name, detector in detectors.items():
        np.testing.assert_allclose(pd.read_csv(tmp_path / f"{name}.csv")["time_s"], detector.predict(walk)["time_s"])
