"""Files that released versions wrote must keep opening. Add a folder per format, and change none."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gaitbench import Detector, Recording
from gaitbench.readers.manifest import read_manifest
from gaitbench.report.boards import collect

STORED = Path(__file__).parent / "stored"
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
