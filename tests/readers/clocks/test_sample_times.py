"""When the clock is used, and that reading it a block at a time changes nothing."""

import numpy as np
import pytest

from gaitbench.readers.clocks import sample_times
from tests.support.clocks import read_text, time_telling_csv, timing_error_s

# A device that runs 1 % slow, with a gap of a second.
SLOW_DEVICE_S = np.delete(np.arange(6000) / 98.9, range(3000, 3100))


def test_a_given_rate_does_not_drop_a_dated_clock(tmp_path):
    reading = read_text(tmp_path, time_telling_csv(1.7e9 + SLOW_DEVICE_S, SLOW_DEVICE_S), rate_hz=100)
    half_a_sample_s = 0.005
    assert timing_error_s(reading.recording) < half_a_sample_s


def test_given_columns_do_not_drop_a_clock_with_no_heading(tmp_path):
    _header, body = time_telling_csv(SLOW_DEVICE_S, SLOW_DEVICE_S).split("\n", 1)
    reading = read_text(tmp_path, body, columns="2,3,4")
    assert timing_error_s(reading.recording) < 1e-3


def test_given_columns_do_not_drop_a_clock_with_an_unknown_heading(tmp_path):
    reading = read_text(tmp_path, time_telling_csv(SLOW_DEVICE_S, SLOW_DEVICE_S, "Aika"), columns="2,3,4")
    assert timing_error_s(reading.recording) < 1e-3


@pytest.mark.parametrize(
    ("clock", "tolerance_s"), [("even", 1e-4), ("jittery", 0.0051), ("coarse", 0.02), ("wrapping", 1e-4)]
)
def test_no_edge_of_a_block_shows(clock, tolerance_s, tmp_path, monkeypatch):
    """A gap of 310 samples and two single losses lie at the edges of blocks."""
    true_s = np.delete(np.arange(9000) / 100, [*range(3990, 4300), 2000, 6001])
    if clock == "jittery":
        true_s += np.random.default_rng(1).uniform(-0.004, 0.004, len(true_s))
    if clock == "coarse":
        stamps_ms = np.floor(true_s) * 1000
    elif clock == "wrapping":
        stamps_ms = (true_s * 1000 + 40_000).round() % 2**16
    else:
        stamps_ms = true_s * 1000
    monkeypatch.setattr(sample_times, "BLOCK_ROWS", 1000)

    recording = read_text(tmp_path, time_telling_csv(stamps_ms, true_s, "time_ms")).recording

    assert timing_error_s(recording, first_s=true_s[0]) < tolerance_s
    assert np.isnan(recording.signals[:, 0]).sum() == pytest.approx(310, abs=1)


@pytest.mark.parametrize(
    ("rows", "leap_ms"), [([500], 200), ([500], -9000), (range(900, 1170), 22_000), ([999, 1007], 700)]
)
def test_stamps_that_leap_away_and_come_back_are_retimed(rows, leap_ms, tmp_path, monkeypatch):
    monkeypatch.setattr(sample_times, "BLOCK_ROWS", 1000)
    true_s = np.arange(3000) / 100
    stamps_ms = 50_000 + true_s * 1000
    stamps_ms[list(rows)] += leap_ms
    reading = read_text(tmp_path, time_telling_csv(stamps_ms, true_s, "time_ms"))
    assert reading.recording.n_samples == 3000
    assert timing_error_s(reading.recording) < 1e-4
    assert f"retimed {len(rows)} sample(s)" in reading.notes[0]


def test_rows_that_changed_places_keep_their_stamps(tmp_path):
    true_s = np.arange(1000) / 100
    true_s[500:520] = np.roll(true_s[500:520], 10)
    assert timing_error_s(read_text(tmp_path, time_telling_csv(true_s, true_s)).recording) < 1e-4


def test_a_clock_of_22_bits_rolls_over(tmp_path):
    true_s = np.arange(1000) / 100
    stamps_ms = (2**22 - 5004 + 10 * np.arange(1000)) % 2**22
    assert timing_error_s(read_text(tmp_path, time_telling_csv(stamps_ms, true_s, "time_ms")).recording) < 1e-4


def test_a_clock_may_have_its_thousands_set_apart_by_hard_spaces(tmp_path):
    stamps_ms = [f"{5000 + 10 * row:,}".replace(",", "\xa0") for row in range(800)]
    recording = read_text(tmp_path, time_telling_csv(stamps_ms, np.arange(800) / 100, "time_ms")).recording
    assert timing_error_s(recording) < 1e-4
