"""Files with something in them that looks like a clock, a separator, a sensor or a unit, and is none."""

import io
import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.recording import GRAVITY
from tests.support.phone_exports import sensor_logger_files
from tests.support.sensor_files import ACC, GYR, NATIVE, TEXT, WALK, assert_is_the_walk, csv_of, write, zipped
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


REMARKS = "# X Y Z ms_since_last\n# battery saver off\n# screen stays on\n# it is set fast\n# rotation not logged\n"


def test_a_remark_is_no_header_and_the_advised_columns_are_the_accelerometer(cli, tmp_path):
    path = write(tmp_path, REMARKS + csv_of(None, ACC, np.full(800, 10), sep=" ", float_format="%.3f"))
    message = cli("inspect", path, "--rate", 100).err
    assert f"Its first rows are: {ACC[0, 0]:.3f} {ACC[0, 1]:.3f}" in message
    advised = re.search(r"such as --columns (\S+)\.", message)[1]
    np.testing.assert_allclose(gaitbench.read(path, rate_hz=100, columns=advised).signals, ACC, atol=1e-3)


def test_a_constant_column_is_no_axis(tmp_path):
    path = write(tmp_path, csv_of(None, WALK.times_s, np.full(800, 0.01), ACC))
    for columns in (None, "2,3,4"):
        with pytest.raises(InputError, match="such as --columns 3,4,5"):
            gaitbench.read(path, columns=columns)


def test_sensor_loggers_uncalibrated_file_stands_in_for_gravity(tmp_path):
    files = sensor_logger_files("ios")
    del files["Gravity.csv"]
    raw = pd.read_csv(io.StringIO(files["Accelerometer.csv"]))
    raw[["x", "y", "z"]] = -ACC / GRAVITY
    assert_is_the_walk(write(tmp_path, zipped(files | {"AccelerometerUncalibrated.csv": raw.to_csv(index=False)})))


@pytest.mark.parametrize("stuck", [slice(400, None), slice(None)])
def test_a_sensor_that_is_stuck_is_not_said_to_lack_gravity(stuck, tmp_path):
    acc_g = ACC / GRAVITY
    acc_g[stuck] = [-8.01, 8.01, -8.01]
    with pytest.raises(InputError, match=r"stuck at.* the end of"):
        gaitbench.read(write(tmp_path, csv_of(["time_s", "x (g)", "y (g)", "z (g)"], WALK.times_s, acc_g)))


@pytest.mark.parametrize(("gyr_size", "cause"), [(1, "no raw counts"), (1e5, "too fast.*data sheet")])
def test_a_wrong_scale_is_not_advised_again(gyr_size, cause, tmp_path):
    path = write(tmp_path, csv_of(NATIVE.columns, WALK.times_s, ACC, GYR * gyr_size))
    with pytest.raises(InputError, match=cause) as refusal:
        gaitbench.read(path, gyr_unit="deg/s/16.4")
    assert str(refusal.value).count("16.4") == 1


@pytest.mark.parametrize("zone", ["UTC+25", "GMT-15", "+02:75"])
def test_an_impossible_offset_is_no_time_zone(zone, tmp_path):
    with pytest.raises(InputError, match="up to 14 hours"):
        gaitbench.read(write(tmp_path, TEXT), timezone=zone)


def test_a_pelvis_whose_axes_take_turns_at_rotating_has_a_gyroscope(tmp_path):
    waist = synthetic.load(site="waist", people=1, duration_s=8)[0]
    phase = 2 * np.pi * waist.times_s
    rotation = 0.45 * np.column_stack([np.sin(phase), 0 * phase, np.cos(phase)])
    headings = ["time_s", "ax", "ay", "az", "gx", "gy", "gz"]
    recording = gaitbench.read(write(tmp_path, csv_of(headings, waist.times_s, waist.signals[:, :3], rotation)))
    np.testing.assert_allclose(recording.signals[:, 3:], rotation, atol=1e-5)
