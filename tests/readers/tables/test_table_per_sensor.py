"""Phones' exports, with a table for each sensor in a zip, a folder or a workbook."""

import io

import pandas as pd
import pytest

import gaitbench
from gaitbench.errors import InputError
from tests.support.phone_exports import phyphox_files, sensor_logger_files
from tests.support.sensor_files import ACC, assert_is_the_walk, write, zipped

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")

EXPORTS = {
    "sensor logger, android": sensor_logger_files("android"),
    "sensor logger, ios": sensor_logger_files("ios"),
    "sensor logger, standardised": sensor_logger_files("ios", standardised=True),
    "phyphox": phyphox_files(),
}


@pytest.fixture
def iphone_folder(tmp_path):
    for name, content in EXPORTS["sensor logger, ios"].items():
        write(tmp_path, content, name)
    return tmp_path


@pytest.mark.parametrize("app", EXPORTS)
def test_a_zip_is_the_same_walk(app, tmp_path):
    assert_is_the_walk(write(tmp_path, zipped(EXPORTS[app])))


def test_a_folder_is_the_same_walk(iphone_folder):
    assert_is_the_walk(iphone_folder)


def test_a_workbook_is_the_same_walk(tmp_path):
    path = tmp_path / "phyphox.xlsx"
    with pd.ExcelWriter(path) as book:
        for sensor in ("Accelerometer", "Gyroscope"):
            table = pd.read_csv(io.StringIO(EXPORTS["phyphox"][f"{sensor}.csv"]))
            table.to_excel(book, sheet_name=sensor, index=False)
    assert_is_the_walk(path)


def test_the_start_is_in_the_phones_time_zone(iphone_folder):
    assert str(gaitbench.read(iphone_folder).started) == "2026-01-01 13:30:00+05:30"


def test_the_user_can_keep_an_iphones_sign(iphone_folder):
    recording = gaitbench.read(iphone_folder, invert_acc=False)
    assert recording.signals[0, :3] == pytest.approx(-ACC[0], abs=1e-5)


@pytest.mark.parametrize("name", ["Accelerometer.csv", "Gravity.csv"])
def test_half_of_the_acceleration_is_refused(name, iphone_folder):
    with pytest.raises(InputError, match="whole zip or folder"):
        gaitbench.read(iphone_folder / name)
