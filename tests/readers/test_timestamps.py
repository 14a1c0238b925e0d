"""Dates and times in text, and the start time that they give."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from gaitbench.errors import InputError
from tests.support.clocks import read_text, time_telling_csv
from tests.support.sensor_files import NATIVE, SAME_WALK, STAMPS, TEXT, WALK, timed

START = datetime(2024, 3, 1, 23, 59, 57)


@pytest.mark.parametrize(
    ("spelling", "started"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", START),
        ("%Y/%m/%d %H:%M:%S,%f", START),
        ("%Y-%m-%dT%H:%M:%S.%fZ", START.replace(tzinfo=UTC)),
        ("%Y-%m-%d %H:%M:%S.%f+0100 [Europe/Berlin]", START.replace(tzinfo=timezone(timedelta(hours=1)))),
        ("%Y-%m-%d %H:%M:%S.%f -05:30", START.replace(tzinfo=timezone(-timedelta(hours=5.5)))),
        ("%d/%m/%Y %H:%M:%S.%f", START),  # Midnight shows which number is the day.
        ("%m/%d/%Y %I:%M:%S.%f %p", START),
        ("%d.%m.%y %H:%M:%S.%f", START),
        ("%Y-%m-%dT%H.%M.%S.%f", START),
        ("%d-%b-%Y %H:%M:%S.%f", START),
        ("%a, %B %d, %Y %H:%M:%S.%f", START),
        ("%H:%M:%S.%f", None),
        ("%M:%S.%f", None),
    ],
)
def test_dates_and_zones_are_kept(spelling, started, tmp_path):
    recording = read_text(tmp_path, timed("time", STAMPS.strftime(spelling))).recording
    np.testing.assert_allclose(recording.signals, WALK.signals, atol=1e-5)
    # As text, so that the same moment in another zone does not pass.
    assert str(recording.started) == str(started)


def without_leading_zeros():
    stamps = [f"{t.year}-{t.month}-{t.day} {t.hour}:{t.minute}:{t.second}:{t.microsecond // 1000}" for t in STAMPS]
    return timed("time", stamps)


def date_in_another_column():
    table = NATIVE.assign(time_s=STAMPS.strftime("%H:%M:%S.%f"), Date=STAMPS.strftime("%Y-%m-%d"))
    return table.to_csv(index=False)


def spreadsheet_days():
    return timed("time", (STAMPS - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1))


def start_in_the_preamble():
    return f"date format d/M/yyyy\nStart Time 23:59:57\nStart Date 1/3/2024\nDate of Birth 2/2/1950\n{TEXT}"


@pytest.mark.parametrize(
    "make_content", [without_leading_zeros, date_in_another_column, spreadsheet_days, start_in_the_preamble]
)
def test_other_ways_to_give_the_start(make_content, tmp_path):
    recording = read_text(tmp_path, make_content()).recording
    np.testing.assert_allclose(recording.signals, WALK.signals, atol=1e-5)
    assert abs(recording.started - START) < timedelta(milliseconds=1)


def test_unix_time_gives_the_start_in_utc(tmp_path):
    recording = read_text(tmp_path, SAME_WALK["ns"]).recording
    assert recording.started == datetime.fromtimestamp(1.7e9, UTC)


def test_a_stamp_that_never_advances_still_gives_the_start(tmp_path):
    recording = read_text(tmp_path, timed("time", str(START)), rate_hz=100).recording
    assert recording.started == START


def test_seconds_from_zero_give_no_start(tmp_path):
    assert read_text(tmp_path, TEXT).recording.started is None


@pytest.fixture
def day_or_month_first():
    """The walk on 01/03/2024, ending before midnight."""
    stamps = STAMPS - pd.Timedelta(hours=1)
    return timed("time", stamps.strftime("%d/%m/%Y %H:%M:%S.%f"))


def test_a_date_that_reads_two_ways_is_left_out_and_named(day_or_month_first, tmp_path):
    reading = read_text(tmp_path, day_or_month_first)
    assert reading.recording.started is None
    assert "--date-order" in reading.notes[0]


@pytest.mark.parametrize(("order", "month"), [("dmy", 3), ("mdy", 1)])
def test_a_given_order_settles_such_a_date(order, month, day_or_month_first, tmp_path):
    recording = read_text(tmp_path, day_or_month_first, date_order=order).recording
    assert recording.started.month == month


@pytest.mark.parametrize("day", ["2026-03-24 09:00", "2026-03-04 09:00"])
def test_the_same_time_on_the_next_day_is_a_day_later(day, tmp_path):
    times_s = np.arange(160) * 0.1
    times_s[80:] += 86_400
    stamps = pd.Timestamp(day) + pd.to_timedelta(times_s, "s")
    reading = read_text(tmp_path, time_telling_csv(stamps.strftime("%d/%m/%Y %H:%M:%S.%f"), np.arange(160.0)))
    assert reading.report["timing"]["gaps"] == [pytest.approx({"start_s": 7.9, "duration_s": 86_400.1})]
    assert reading.recording.started == pd.Timestamp(day)


@pytest.fixture
def end_of_summer_time():
    """Eight seconds in Berlin, in the middle of which the clocks go back."""
    return pd.date_range("2026-10-25 00:59:56", periods=800, freq="10ms", tz="UTC").tz_convert("Europe/Berlin")


def test_the_end_of_summer_time_is_no_step_where_offsets_are_given(end_of_summer_time, tmp_path):
    content = timed("time", end_of_summer_time.strftime("%Y-%m-%d %H:%M:%S.%f%z"))
    assert read_text(tmp_path, content).recording.n_samples == 800


def test_the_end_of_summer_time_is_named_where_no_offsets_are_given(end_of_summer_time, tmp_path):
    content = timed("time", end_of_summer_time.strftime("%Y-%m-%d %H:%M:%S.%f"))
    with pytest.raises(InputError, match="summer time"):
        read_text(tmp_path, content)
