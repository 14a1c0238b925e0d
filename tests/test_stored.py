"""Files that released versions wrote must keep opening. Add a folder per format, and change none."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from safetensors import safe_open

from gaitbench import Detector, Recording
from gaitbench.leaderboard.boards import collect
from gaitbench.parts import PARTS, stable_name
from gaitbench.readers.labels.manifest import read_manifest
from gaitbench.settings import locate

STORED = Path(__file__).parent / "stored"
CONFIGS = Path(__file__).parent.parent / "configs"
WAVES = Recording(
    signals=[4, 1, 5, 1, 3, 1] * np.sin(np.arange(200)[:, None] / 17 + np.arange(6)) + [0, 0, 9.8, 0, 0, 0],
    rate_hz=100,
    side="right",
)


@pytest.mark.parametrize("path", sorted(STORED.glob("*/*.safetensors")), ids=lambda path: path.stem)
def test_a_stored_detector_gives_the_output_that_it_gave(path):
    expected = pd.read_csv(path.with_suffix(".csv"))
    signal = Detector.load(path).predict_signal(WAVES)[::40]
    assert list(signal) == list(expected)
    np.testing.assert_allclose(signal, expected, atol=2e-3)


def header_of(path):
    with safe_open(path, "pt") as file:
        return json.loads(file.metadata()["gaitbench"])


def classes(config):
    nested = [name for value in config.values() if isinstance(value, dict) for name in classes(value)]
    return [config["_target_"], *nested] if "_target_" in config else nested


@pytest.mark.parametrize(
    ("name", "parts"),
    [("esn", {"esn", "peaks"}), ("cnn_bigru_att", {"network", "recurrent", "stance"}), ("tkeo", {"tkeo", "marks"})],
)
def test_a_format_1_detector_is_saved_again_under_stable_names(name, parts, tmp_path):
    old, new = STORED / f"format1/{name}.safetensors", tmp_path / "d.safetensors"
    assert header_of(old)["format"] == 1
    assert all(path.startswith("gaitbench.") for path in classes(header_of(old)))
    Detector.load(old).save(new)
    assert (header_of(new)["format"], set(classes(header_of(new)))) == (2, parts)
    assert Detector.load(new).predict_signal(WAVES).equals(Detector.load(old).predict_signal(WAVES))


def test_no_stable_name_is_lost_and_every_built_in_part_has_one():
    given = "esn esn_kernel network mlp cnn recurrent ed_fnn tcn tkeo mobgap peaks stance percent force marks"
    assert {*given.split(), "events_and_force", "steps"} <= set(PARTS)
    assert all(isinstance(locate(name), type) for name in PARTS)
    named = (CONFIGS / group for group in ("model", "target"))
    texts = "".join(path.read_text() for folder in named for path in folder.glob("*.yaml"))
    assert {stable_name(path) for path in re.findall(r"_target_: (\S+)", texts)} == set(PARTS)


@pytest.mark.parametrize("path", (STORED / "config_targets.txt").read_text().split())
def test_what_a_released_config_names_still_resolves(path):
    """Users' own YAML files and saved results hold these paths."""
    assert callable(locate(path))


def test_a_stored_result_runs_again_to_its_scores(cli, tmp_path):
    stored = STORED / "format1/run/result.json"
    status, _, err = cli("fit", "--from", stored, "out=again")
    assert status == 0, err
    before, after = (json.loads(path.read_text()) for path in (stored, tmp_path / "again/result.json"))
    assert after["folds"][0]["test"] == before["folds"][0]["test"]
    for event in ("HS", "TO"):
        assert after["scores"][event]["n_reference"] == before["scores"][event]["n_reference"]
        assert after["scores"][event]["f1_area"] == pytest.approx(before["scores"][event]["f1_area"], abs=0.02)


def test_a_stored_result_is_ranked():
    (board,), left_out = collect(STORED / "format1/run")
    assert (board.entrants[0].label.split()[0], left_out) == ("esn", [])


def test_a_stored_manifest_is_read():
    row = read_manifest(STORED / "format1/recordings.csv")[0]
    assert (row.subject, row.site, row.side, row.text["events"]) == (
        "sim01",
        "foot",
        "right",
        "sim01_slow_right_events.csv",
    )
