"""Files that released versions wrote must keep opening. Add a folder per format to tests/stored, and change none."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from safetensors import safe_open

from gaitbench import Detector, Recording
from gaitbench.leaderboard.boards import collect
from gaitbench.readers.labels.manifest import read_manifest
from gaitbench.settings import locate
from tests.support.fits import result_in
from tests.support.paths import ROOT

STORED = ROOT / "tests/stored"

# Every `_target_` that a released config has named. Users' YAML files and saved results hold these import paths.
RELEASED_IMPORT_PATHS = [
    *(STORED / "config_targets.txt").read_text().split(),
    # The stored list never changes, so the paths of later releases are added here.
    "gaitbench.data.splits.fixed",
    "gaitbench.models.reservoir.next_generation.NextGeneration",
    "gaitbench.datasets.akhetova.load",
    "gaitbench.datasets.bliss.load",
    "gaitbench.datasets.felius.load",
    "gaitbench.datasets.hapt.load",
    "gaitbench.datasets.pyshoe.load",
    "gaitbench.datasets.semiogram.load",
    "gaitbench.datasets.sle2.load",
    "gaitbench.datasets.uniss.load",
    "gaitbench.models.networks.stateful.SequenceRNN",
    "gaitbench.models.networks.stateful.Stateful",
    "gaitbench.models.networks.with_pendulum.WithPendulum",
    "gaitbench.models.reservoir.delayed_esn.DelayedESN",
    "gaitbench.models.reservoir.delays.DelayRidge",
    "gaitbench.models.rules.mobgap_pipeline.MobgapPipeline",
    "gaitbench.models.rules.mobgap_speed.MobgapSpeed",
    "gaitbench.models.rules.pendulum.Pendulum",
    "gaitbench.models.rules.shank_gyro.ShankGyro",
    "gaitbench.models.rules.wavelet.Wavelet",
    "gaitbench.targets.speed.Speed",
    "gaitbench.targets.steps.Steps",
]


def sine_waves():
    """The input on which each stored detector's output was saved: 2 s of a sine wave on each channel, and gravity."""
    amplitudes = np.array([4, 1, 5, 1, 3, 1])
    gravity = np.array([0, 0, 9.8, 0, 0, 0])
    phases = np.arange(200)[:, None] / 17 + np.arange(6)
    return Recording(signals=amplitudes * np.sin(phases) + gravity, rate_hz=100, side="right")


def header_of(path):
    with safe_open(path, "pt") as file:
        return json.loads(file.metadata()["gaitbench"])


def named_classes(config):
    """Return every `_target_` in a config, at any depth."""
    names = [config["_target_"]] if "_target_" in config else []
    for value in config.values():
        if isinstance(value, dict):
            names += named_classes(value)
    return names


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.safetensors")), ids=lambda path: path.stem)
def test_a_stored_detector_gives_the_output_that_it_gave(path):
    expected = pd.read_csv(path.with_suffix(".csv"))  # every 40th sample
    signal = Detector.load(path).predict_signal(sine_waves())[::40]
    assert list(signal.columns) == list(expected.columns)
    np.testing.assert_allclose(signal, expected, atol=2e-3)


@pytest.mark.parametrize(
    ("name", "stable_names"),
    [("esn", {"esn", "peaks"}), ("cnn_bigru_att", {"network", "recurrent", "stance"}), ("tkeo", {"tkeo", "marks"})],
)
def test_a_format_1_detector_is_saved_again_under_stable_names(name, stable_names, tmp_path):
    old = STORED / f"format1/{name}.safetensors"
    assert header_of(old)["format"] == 1
    for import_path in named_classes(header_of(old)):
        assert import_path.startswith("gaitbench.")

    new = tmp_path / "d.safetensors"
    Detector.load(old).save(new)
    assert header_of(new)["format"] == 2
    assert set(named_classes(header_of(new))) == stable_names

    old_signal = Detector.load(old).predict_signal(sine_waves())
    new_signal = Detector.load(new).predict_signal(sine_waves())
    assert new_signal.equals(old_signal)


@pytest.mark.parametrize("import_path", RELEASED_IMPORT_PATHS)
def test_what_a_released_config_names_still_resolves(import_path):
    assert callable(locate(import_path))


def test_every_import_path_in_the_configs_is_listed_as_released():
    for config in (ROOT / "configs").rglob("*.yaml"):
        for import_path in re.findall(r"_target_: ([\w.]+)", config.read_text()):
            assert import_path in RELEASED_IMPORT_PATHS, f"{config.name} names a new path. Add it to the list."


@pytest.mark.slow
def test_a_stored_result_runs_again_to_its_scores(cli, tmp_path):
    status, _, err = cli("fit", "--from", STORED / "format1/run/result.json", "out=again")
    assert status == 0, err
    before = result_in(STORED / "format1/run")
    after = result_in(tmp_path / "again")
    assert after["folds"][0]["test"] == before["folds"][0]["test"]
    for event in ("HS", "TO"):
        assert after["scores"][event]["n_reference"] == before["scores"][event]["n_reference"]
        assert after["scores"][event]["f1_area"] == pytest.approx(before["scores"][event]["f1_area"], abs=0.02)


def test_a_stored_result_is_ranked():
    (board,), left_out = collect(STORED / "format1/run")
    assert board.entrants[0].label.split()[0] == "esn"
    assert left_out == []


def test_a_stored_manifest_is_read():
    row = read_manifest(STORED / "format1/recordings.csv")[0]
    assert row.subject == "sim01"
    assert row.site == "foot"
    assert row.side == "right"
    assert row.text["events"] == "sim01_slow_right_events.csv"
