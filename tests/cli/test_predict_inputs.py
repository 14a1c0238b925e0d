"""`predict` with both feet in one file, with a rate that drops, and with outputs that would replace what it reads."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.datasets import synthetic
from tests.support.phone_exports import sensor_logger_files
from tests.support.sensor_files import TEXT, csv_of, write
from tests.support.walks import ready, simulated_feet

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
SIDES = ("--side", "left", "--side", "right")


def write_feet(folder, *names):
    """Save the left and the right foot side by side, under these names in turn."""
    left, right = simulated_feet()
    headings = [f"{name}_{channel}" for name in names for channel in left.channels]
    signals = [(left, right)[number % 2].signals for number in range(len(names))]
    write(folder, csv_of(["time_s", *headings], left.times_s, *signals, float_format="%.5f"), "both.csv")


@pytest.fixture(scope="module")
def expected():
    return ready("foot").analyse(*simulated_feet(), synchronised=True)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (("left", "right"), ()),
        (("L_shank", "R_shank", "L_foot", "R_foot"), ("--side", "right", "--side", "left")),
        (("LF", "RF"), ("--sensor", "RF", "--sensor", "LF")),
        (("imu1", "imu2"), ("both.csv", *SIDES, "--sensor", "imu1", "--sensor", "imu2")),
        (("imu1", "imu2"), (*SIDES, "--columns", "2,3,4,5,6,7", "--columns", "8,9,10,11,12,13")),
    ],
)
def test_both_feet_in_one_file_are_analysed_together(names, words, expected, cli, tmp_path):
    write_feet(tmp_path, *names)
    status, _, err = cli("predict", "foot", "both.csv", *words, "--together", "--summary", "s.csv", "-o", "e.csv")
    assert status == 0, err
    summary = pd.read_csv("s.csv")
    assert summary["steps"].item() == expected.summary["steps"].item()
    for measure, tolerance in (("step_mean_s", 0.002), ("step_asymmetry_pct", 0.5)):
        assert summary[measure].item() == pytest.approx(expected.summary[measure].item(), abs=tolerance)
    left_s, expected_left_s = (e[e["side"] == "left"]["time_s"] for e in (pd.read_csv("e.csv"), expected.events))
    np.testing.assert_allclose(left_s, expected_left_s, atol=0.011)


def test_a_walk_that_was_sampled_slowly_has_its_steps_counted_but_is_not_measured(cli, tmp_path):
    walk = synthetic.load(site="waist", people=1, duration_s=20)[1]
    fast = np.column_stack([walk.times_s, walk.signals])
    slow = np.column_stack([walk.times_s + 30, walk.signals])[::20]
    for name, rows in (("fast", fast), ("drops", np.vstack([fast, slow]))):
        write(tmp_path, csv_of(["time_s", *walk.channels], rows))
        cli("predict", "waist", "walk.csv", "--summary", f"{name}.csv")
    alone, dropping = pd.read_csv("fast.csv").iloc[0], pd.read_csv("drops.csv").iloc[0]
    assert dropping["steps"] > 1.5 * alone["steps"]
    for measure in ("speed_mps", "stride_cv_pct"):
        assert dropping[measure] == pytest.approx(alone[measure], rel=0.01)


def test_feet_whose_names_do_not_tell_the_side_are_asked_for(cli, tmp_path):
    write_feet(tmp_path, "imu1", "imu2")
    assert "with two of: 'imu1', 'imu2'" in cli("predict", "foot", "both.csv", "--together").err


def test_one_sensor_cannot_stand_for_both_feet(cli, tmp_path):
    write(tmp_path, TEXT)
    assert "one sensor for both legs" in cli("predict", "foot", "walk.csv", "--together").err


@pytest.mark.parametrize(
    ("given", "output"),
    [
        (["export"], "export/Gyroscope.csv"),
        (["export"], "elsewhere/Gravity.csv"),
        (["shortcut"], "export/Accelerometer.csv"),
        (["export/Accelerometer.csv"], "export/Metadata.csv"),
        (["export/Accelerometer.csv"], "hard_link.csv"),
        (["export/Accelerometer.csv", "--gyroscope", "shortcut/Gyroscope.csv"], "export/Gyroscope.csv"),
    ],
)
def test_no_file_that_is_read_is_written_over(given, output, cli, tmp_path):
    export = tmp_path / "export"
    export.mkdir()
    for name, text in sensor_logger_files("android").items():
        write(export, text, name)
    (tmp_path / "elsewhere").mkdir()
    (export / "Gravity.csv").symlink_to((export / "Gravity.csv").rename(tmp_path / "elsewhere/Gravity.csv"))
    (tmp_path / "shortcut").symlink_to(export)
    (tmp_path / "hard_link.csv").hardlink_to(export / "Accelerometer.csv")
    before = (tmp_path / output).read_bytes()
    status, _, err = cli("predict", "foot", *given, "--summary", output, "--overwrite")
    assert (status, (tmp_path / output).read_bytes()) == (1, before)
    assert "is also an input" in err


@pytest.mark.parametrize(
    "words", [["inspect", "loop"], ["predict", "foot", "loop"], ["predict", "foot", "a", "-o", "loop"]]
)
def test_a_link_to_itself_is_named(words, cli, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    status, _, err = cli(*words)
    assert status == 1
    assert err.startswith("loop: ")
    assert "link" in err
