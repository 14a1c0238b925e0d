"""Headers with sensors' names over the headings, and rates under them."""

import numpy as np
import pytest

import gaitbench
from gaitbench.recording import GRAVITY
from tests.support.sensor_files import ACC, WALK, axis_headings, csv_of, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def rotation_deg_s(times_s):
    return 200 * np.sin(2 * np.pi * times_s[:, None] + [0, 1, 2])


@pytest.fixture
def two_sensors(tmp_path):
    """Two accelerometers at 100 Hz. The right sensor also has a gyroscope at 250 Hz, which fills more rows."""
    gyr = rotation_deg_s(np.arange(2000) / 250)
    acc = np.vstack([ACC / GRAVITY, np.full((1200, 3), np.nan)])
    headings = [*axis_headings("ACC {1} (G)"), *axis_headings("ACC {1} (G)"), *axis_headings("GYRO {1} (deg/s)")]
    rates = ["100 Hz"] * 6 + ["250 Hz"] * 3
    above_rates = f"Trigno\nLeft (1),,,Right (2)\n{','.join(headings)}\n"
    return write(tmp_path, above_rates + csv_of(rates, -acc, acc, gyr))


def test_each_channel_keeps_the_rate_under_its_heading(two_sensors):
    expected = np.column_stack([ACC, np.deg2rad(rotation_deg_s(WALK.times_s))])
    np.testing.assert_allclose(gaitbench.read(two_sensors, sensor="right").signals, expected, atol=1e-3)


def test_a_sensor_does_not_take_its_neighbours_gyroscope(two_sensors):
    assert len(gaitbench.read(two_sensors, sensor="left").channels) == 3
