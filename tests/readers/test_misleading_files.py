"""Files with something in them that looks like a clock, a separator, a sensor or a unit, and is none."""

import json
import re
import shlex

import numpy as np
import pytest

import gaitbench
from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY
from tests.support.phone_exports import sensor_logger_files
from tests.support.sensor_files import ACC, NATIVE, TEXT, WALK, assert_is_the_walk, csv_of, write, zipped
from tests.support.walks import noise

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.mark.parametrize("n_sensors", [3, 8, 20])
def test_an_iphones_sign_is_undone_however_many_sensors_its_metadata_lists(n_sensors, tmp_path):
    files = sensor_logger_files("ios")
    sensors = "|".join(f"Sensor{number}" for number in range(n_sensors))
    files["Metadata.csv"] = f"version,platform,sensors,sampleRateMs\n3,ios,{sensors},{'|'.join(['10'] * n_sensors)}"
    assert_is_the_walk(write(tmp_path, zipped(files), "export.zip"))


@pytest.mark.parametrize("heading", ["GyrTemp", "Gyr"])
def test_empty_columns_are_unused(heading, tmp_path):
    headings = ["SampleTimeFine", *(f"{name}_{axis}" for name in ("Acc", heading) for axis in "XYZ")]
    table = csv_of(headings, np.full(800, np.nan), ACC, np.full((800, 3), np.nan))
    recording = gaitbench.read(write(tmp_path, f"// Update Rate: 100.0Hz\n{table}"))
    np.testing.assert_allclose(recording.signals, ACC, atol=2e-5)


@pytest.mark.parametrize("labels", [np.arange(800) // 400, np.arange(800) // 50 % 2, np.zeros(800, int)])
def test_a_first_column_of_labels_is_no_clock(labels, tmp_path):
    table = NATIVE.assign(time_s=labels).rename(columns={"time_s": "label"})
    assert_is_the_walk(write(tmp_path, table.to_csv(index=False)), rate_hz=100)


def test_counts_about_a_zero_are_read_by_the_flags_that_are_advised(cli, tmp_path):
    gentle = noise(8, rate_hz=100, size=0.3)[:, :3]
    path = write(tmp_path, csv_of(["time_s", "X", "Y", "Z"], WALK.times_s, np.rint(128 + 64 * gentle / GRAVITY)))
    advice = re.search(r"such as (--acc-zero \S+ --acc-unit \S+)\.", cli("inspect", path).err)[1]
    report = json.loads(cli("inspect", path, "--json", *shlex.split(advice)).out)
    assert list(report["first_sample"].values()) == pytest.approx(gentle[0], abs=GRAVITY / 64)


def miscalibrated(folder, offsets):
    """Eight seconds of standing, from an accelerometer that is off by so many m/s²."""
    headings = ["time_s", *(f"acc_{axis} (m/s^2)" for axis in "xyz")]
    return write(folder, csv_of(headings, WALK.times_s, noise(8, rate_hz=100)[:, :3] + offsets))


def test_a_large_calibration_error_is_refused_and_can_be_stated(tmp_path):
    path = miscalibrated(tmp_path, [3, -3, 3])
    with pytest.raises(InputError, match=r"calibration error.*--acc-zero"):
        gaitbench.read(path)
    assert gaitbench.read(path, acc_zero="3,-3,3").signals.mean(axis=0) == pytest.approx([0, 0, 9.8], abs=0.01)


def test_a_smaller_calibration_error_is_named(tmp_path):
    with pytest.warns(UserWarning, match=r"reads 0\.82 g while it is still, which is a calibration error"):
        gaitbench.read(miscalibrated(tmp_path, [3, 3, -3]))


@pytest.mark.parametrize("options", [{}, {"indent": 2}, {"lines": True}])
def test_json_is_named(options, tmp_path):
    with pytest.raises(InputError, match="JSON"):
        gaitbench.read(write(tmp_path, NATIVE.to_json(orient="records", **options), "export.txt"))


def test_a_folder_of_several_people_names_those_that_were_not_read(tmp_path):
    for name in ("p01_acc.csv", "p02.csv", "p03.csv"):
        write(tmp_path, TEXT, name)
    with pytest.warns(UserWarning, match=r"left out p02\.csv, p03\.csv"):
        gaitbench.read(tmp_path)
