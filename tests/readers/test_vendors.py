"""Vendors' tables, each built here from one known walk."""

import numpy as np
import pytest

from gaitbench.readers.read import Options, read_file
from gaitbench.recording import GRAVITY
from tests.support.logger_files import assert_is_the_walk_with_a_gap
from tests.support.phone_exports import FREE_ACC, PHONE_GRAVITY
from tests.support.sensor_files import (
    ACC,
    G_AND_DEGREES,
    GYR,
    NATIVE,
    WALK,
    assert_is_the_walk,
    axis_headings,
    csv_of,
    named,
    scaled,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def physics_toolbox():
    headings = ["time", *axis_headings("gF{0}"), *axis_headings("a{0}"), *axis_headings("w{0}")]
    return csv_of(headings, WALK.times_s, ACC / GRAVITY, FREE_ACC, GYR)


def sensorlog():
    headings = [
        "loggingSample(N)",
        "accelerometerTimestamp_sinceReboot(s)",
        *axis_headings("accelerometerAcceleration{1}(G)"),
        "gyroTimestamp_sinceReboot(s)",
        *axis_headings("gyroRotation{1}(rad/s)"),
        *axis_headings("motionUserAcceleration{1}(G)"),
    ]
    since_reboot_s = WALK.times_s + 60
    return csv_of(headings, np.arange(800), since_reboot_s, -ACC / GRAVITY, since_reboot_s, GYR, np.zeros((800, 3)))


def core_motion():
    headings = [
        "time",
        *axis_headings("gravity.{0}"),
        *axis_headings("rotationRate.{0}"),
        *axis_headings("userAcceleration.{0}"),
    ]
    return csv_of(headings, WALK.times_s, -PHONE_GRAVITY / GRAVITY, GYR, -FREE_ACC / GRAVITY)


def sensor_logger_combined():
    headings = [
        "time",
        "seconds_elapsed",
        *axis_headings("accelerometer_{0}"),
        *axis_headings("gravity_{0}"),
        *axis_headings("gyroscope_{0}"),
        *axis_headings("totalAcceleration_{0}"),
    ]
    return csv_of(headings, WALK.times_s * 1e9, WALK.times_s, FREE_ACC, PHONE_GRAVITY, GYR, ACC)


def witmotion():
    return named(G_AND_DEGREES, "time", "Acc{1}(g)", "As{1}(°/s)", sep="\t")


def noraxon():
    return named(scaled(G_AND_DEGREES, acc=1000), "Time,s", "Foot Accel Sensor {1} LT,mG", "Foot Gyro {1} LT,deg/s")


def nexus_with_markers_below():
    header = (
        "Devices\n"
        "100\n"
        ",,TS-1 - accel,,,TS-1 - gyro,,\n"
        "Frame,Sub Frame,x,y,z,x,y,z\n"
        ",,mm/s²,mm/s²,mm/s²,rad/s,rad/s,rad/s\n"
    )
    rows = csv_of(None, np.arange(800), np.zeros(800), ACC * 1000, GYR)
    markers = "\nTrajectories\n100\n1,0,5,5,5,5,5,5\n"
    return header + rows + markers


@pytest.mark.parametrize(
    "export",
    [physics_toolbox, sensorlog, core_motion, sensor_logger_combined, witmotion, noraxon, nexus_with_markers_below],
)
def test_an_export_is_the_same_walk(export, tmp_path):
    assert_is_the_walk(write(tmp_path, export()))


def test_an_unknown_iphone_apps_sign_is_undone_and_its_gyroscope_left_alone(tmp_path):
    path = write(tmp_path, named(scaled(NATIVE, acc=-1), "t", "a{0}", "g{0}"))
    assert_is_the_walk(path, invert_acc=True)


def test_idle_sleep_in_actigraphs_csv_is_a_gap(tmp_path):
    asleep = np.tile(ACC[399], (1500, 1))  # The last sample is repeated for 15 s.
    acc = np.vstack([ACC[:400], asleep, ACC[400:]])
    content = "Created By ActiGraph at 100 Hz\n" + csv_of(axis_headings("Accelerometer {1}"), acc / GRAVITY)
    reading = read_file(write(tmp_path, content), Options())
    assert_is_the_walk_with_a_gap(reading.recording, 400, 1900)
    assert "1 long gap" in " ".join(reading.notes)
