"""Dates and times in the wearer's zone."""

from datetime import datetime

import pytest

import gaitbench
from gaitbench.clock_time import later
from tests.support.logger_files import cwa
from tests.support.sensor_files import TEXT, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def test_a_loggers_clock_is_taken_to_run_on_through_daylight_saving(tmp_path):
    path = write(tmp_path, cwa(tmp_path, started=datetime(2026, 3, 29, 1, 59, 57)))
    with pytest.warns(UserWarning, match="run on through the change"):
        recording = gaitbench.read(path, timezone="Europe/Berlin")
    assert recording.started.isoformat() == "2026-03-29T01:59:57+01:00"
    assert later(recording.started, 5).isoformat() == "2026-03-29T03:00:02+02:00"


def test_a_file_with_no_date_says_that_the_zone_was_not_used(tmp_path):
    with pytest.warns(UserWarning, match="left --timezone unused"):
        recording = gaitbench.read(write(tmp_path, TEXT), timezone="Europe/Berlin")
    assert recording.started is None
