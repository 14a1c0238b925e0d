"""A clock whose rate or whose resolution changes after the rows by which it is first judged, or within them."""

import numpy as np
import pytest

from gaitbench.readers.clocks import sample_times
from gaitbench.readers.read import Options, read_file
from tests.support.clocks import read_text, time_telling_csv, timing_error_s
from tests.support.sensor_files import ACC, GYR, WALK, csv_of, write

pytestmark = pytest.mark.parametrize("block_rows", [700, sample_times.BLOCK_ROWS])


@pytest.fixture(autouse=True)
def _blocks(block_rows, monkeypatch):
    monkeypatch.setattr(sample_times, "BLOCK_ROWS", block_rows)


def times_at(*stretches):
    """The times of samples in successive stretches, each of (seconds, rate)."""
    return np.append(0, np.cumsum(np.concatenate([np.full(seconds * hz, 1 / hz) for seconds, hz in stretches]))).round(
        6
    )


@pytest.mark.parametrize(
    ("stretches", "slow"),
    [
        ([(15, 100), (15, 5)], [(15, 30, 5)]),
        ([(15, 100), (15, 50), (15, 10), (15, 100)], [(15, 30, 50), (30, 45, 10)]),
        ([(400, 5), (15, 100)], [(0, 400, 5)]),
        ([(200, 5), (15, 100), (200, 5)], [(0, 200, 5), (215, 415, 5)]),
    ],
)
def test_a_fast_stretch_is_kept_whole_and_a_slow_one_is_marked(stretches, slow, tmp_path):
    true_s = times_at(*stretches)
    recording = read_text(tmp_path, time_telling_csv(true_s + 1000, true_s)).recording
    assert recording.rate_hz == 100
    assert timing_error_s(recording) < 1e-3
    np.testing.assert_allclose(recording.slow_stretches, slow, atol=0.01)


def test_giving_the_fast_rate_does_not_stretch_the_clock(tmp_path):
    true_s = times_at((400, 5), (15, 100))
    recording = read_text(tmp_path, time_telling_csv(true_s, true_s), rate_hz=100).recording
    assert recording.duration_s == pytest.approx(415, abs=0.02)


def test_a_part_of_a_recording_keeps_its_slow_stretch(tmp_path):
    true_s = times_at((15, 100), (15, 5))
    recording = read_text(tmp_path, time_telling_csv(true_s, true_s)).recording
    np.testing.assert_allclose(recording.cut(1000, 2000).slow_stretches, [(5, 10, 5)])
    assert not len(recording.cut(0, 1000).slow_stretches)


def test_lost_packets_are_no_slow_stretch(tmp_path):
    true_s = times_at((60, 100))[np.random.default_rng(0).random(6001) > 0.2]
    assert not len(read_text(tmp_path, time_telling_csv(true_s, true_s)).recording.slow_stretches)


def test_a_slow_gyroscope_is_marked(tmp_path):
    acc = write(tmp_path, csv_of(["time_s", "acc_x", "acc_y", "acc_z"], WALK.times_s, ACC))
    gyr = write(tmp_path, csv_of(["time_s", "gyr_x", "gyr_y", "gyr_z"], WALK.times_s[::10], GYR[::10]), "gyr.csv")
    recording = read_file(acc, Options(gyroscope=gyr, gyr_unit="rad/s")).recording
    np.testing.assert_allclose(recording.slow_stretches, [(0, 7.9, 10)])


@pytest.mark.parametrize("later_s", [990, 9990, 10_100])
def test_a_clock_of_five_digits_loses_no_sample(later_s, tmp_path):
    true_s = np.append(np.arange(1500), 100 * later_s + np.arange(3000)) / 100
    stamps = [f"{time_s:.5g}" for time_s in true_s]
    reading = read_text(tmp_path, time_telling_csv(stamps, true_s % 50))
    recording = reading.recording
    assert recording.rate_hz == 100
    assert len(reading.report["timing"]["gaps"]) == 1
    present = np.isfinite(recording.signals[:, 0])
    assert present.sum() == pytest.approx(4500, abs=2)
    errors_s = np.abs(100 * recording.signals[present, 1] - recording.times_s[present] % 50)
    assert np.percentile(errors_s, 99) < 0.02
