"""One walk in one table, laid out in the ways that people and their software lay it out."""

import re

import numpy as np
import pandas as pd
import pytest

from gaitbench.recording import GRAVITY
from tests.support.sensor_files import (
    ACC,
    BODY,
    G_AND_DEGREES,
    GYR,
    NATIVE,
    SAME_WALK,
    TEXT,
    WALK,
    WITHOUT_TIME,
    assert_is_the_walk,
    axis_headings,
    csv_of,
    named,
    scaled,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def with_a_second_gyroscope():
    headings = ["t", *axis_headings("acc_{0}"), *axis_headings("gyr_{0}"), *axis_headings("gyr_{0}")]
    return csv_of(headings, WALK.times_s, ACC, GYR, np.zeros((800, 3)))


def with_empty_cells_between_spaces():
    headings = ["PacketCounter", "Year", "Month", *axis_headings("Acc_{1}"), *axis_headings("Gyr_{1}")]
    empty = np.full((800, 2), np.nan)
    return "// Update Rate: 100Hz\n" + csv_of(headings, np.arange(800), empty, ACC, GYR, sep=" ")


def with_a_date_between_spaces():
    dated_rows = re.sub(r"(?m)^(\d)\.", r"2026-01-01 10:00:0\1.", BODY)
    return "time ax ay az gx gy gz\n" + dated_rows.replace(",", " ")


def with_sensors_that_take_turns():
    acc_rows = NATIVE[["time_s", "acc_ap", "acc_ml", "acc_v"]]
    gyr_rows = NATIVE[["time_s", "gyr_ap", "gyr_ml", "gyr_v"]]
    return pd.concat([acc_rows, gyr_rows]).sort_index(kind="stable").to_csv(index=False)


UNUSUAL_LAYOUTS = {
    "a period in the preamble": "Sampling interval: 10 ms\n" + WITHOUT_TIME,
    "a row of totals": TEXT + "Total,1,2,3,4,5,6\n",
    "known by its unit": named(G_AND_DEGREES, "time", "Kiihtyvyys {1} [g]", "Kulmanopeus {1} [deg/s]"),
    "units in the preamble": "Accelerometer unit: mg\n"
    + named(scaled(NATIVE, acc=1000 / GRAVITY), "t", "a{0}", "g{0}"),
    "doubled gyroscope": with_a_second_gyroscope(),
    "empty fields between spaces": with_empty_cells_between_spaces(),
    "a date between spaces": with_a_date_between_spaces(),
    "sensors take turns": with_sensors_that_take_turns(),
}


@pytest.mark.parametrize("way", SAME_WALK)
def test_a_usual_layout_is_the_same_walk(way, tmp_path):
    assert_is_the_walk(write(tmp_path, SAME_WALK[way]))


@pytest.mark.parametrize("way", UNUSUAL_LAYOUTS)
def test_an_unusual_layout_is_the_same_walk(way, tmp_path):
    assert_is_the_walk(write(tmp_path, UNUSUAL_LAYOUTS[way]))
