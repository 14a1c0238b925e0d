"""A gyroscope in a second file, as MetaWear writes it."""

import numpy as np
import pytest

import gaitbench
from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from gaitbench.recording import GRAVITY
from tests.support.sensor_files import ACC, WALK, axis_headings, csv_of, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")

# The gyroscope starts a second after the accelerometer, and runs at half its rate.
GYROSCOPE_TIMES_S = 1.005 + np.arange(400) / 50


def metawear(unit, times_s, values):
    headings = ["epoc (ms)", "timestamp (-0700)", "elapsed (s)", *axis_headings(f"{{0}}-axis ({unit})")]
    unix_ms = 1.7e12 + times_s * 1000
    return csv_of(headings, unix_ms, np.zeros(len(times_s)), times_s - times_s[0], values)


def rotation_rad_s(times_s):
    return 3 * np.sin(times_s[:, None] * [2, 3, 4])


@pytest.fixture
def accelerometer(tmp_path):
    return write(tmp_path, metawear("g", WALK.times_s, ACC / GRAVITY), "a.csv")


def test_two_files_are_joined_on_their_clock_and_not_their_rows(accelerometer, tmp_path):
    rotation_deg_s = np.rad2deg(rotation_rad_s(GYROSCOPE_TIMES_S))
    gyroscope = write(tmp_path, metawear("deg/s", GYROSCOPE_TIMES_S, rotation_deg_s), "b.csv")
    reading = read_file(accelerometer, Options(gyroscope=gyroscope))
    signals = reading.recording.signals
    np.testing.assert_allclose(signals[101:, 3:], rotation_rad_s(WALK.times_s[101:]), atol=0.01)
    assert np.isnan(signals[:98]).all()
    assert "left out 1.0 s" in reading.notes[0]


def test_a_gyroscope_from_another_time_is_refused(accelerometer, tmp_path):
    gyroscope = write(tmp_path, metawear("deg/s", GYROSCOPE_TIMES_S + 900, ACC[:400]), "c.csv")
    with pytest.raises(InputError, match="shares no time"):
        gaitbench.read(accelerometer, gyroscope=gyroscope)


def test_an_accelerometers_file_is_refused_as_the_gyroscope(accelerometer):
    with pytest.raises(InputError, match="not a gyroscope"):
        gaitbench.read(accelerometer, gyroscope=accelerometer)
