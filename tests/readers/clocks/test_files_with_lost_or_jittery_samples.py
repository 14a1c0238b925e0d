"""Whole files whose clocks skip, repeat or jitter."""

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.readers.read import Options, read_file
from tests.support.sensor_files import NATIVE, WALK, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def test_a_given_rate_wins_over_the_clock_and_keeps_its_gaps(tmp_path):
    path = write(tmp_path, NATIVE.drop(range(300, 400)).to_csv(index=False))
    recording = gaitbench.read(path, rate_hz=102.4)
    assert recording.rate_hz == 102.4
    assert np.isnan(recording.signals[:, 0]).sum() == 100


def test_dropped_and_repeated_samples_are_counted_and_shift_nothing(tmp_path):
    kept = NATIVE.drop([100, 101, 300])
    with_a_repeat = pd.concat([kept.iloc[:200], kept.iloc[199:]])
    reading = read_file(write(tmp_path, with_a_repeat.to_csv(index=False)), Options())
    assert reading.report["timing"]["dropped_samples"] == 3
    assert reading.report["timing"]["repeated_timestamps"] == 1
    np.testing.assert_allclose(reading.recording.signals[301:], WALK.signals[301:], atol=1e-5)


def test_a_jittery_clock_is_measured_and_resampled(tmp_path):
    jitter_s = np.random.default_rng(0).uniform(-0.004, 0.004, 798)
    times_s = WALK.times_s + np.pad(jitter_s, 1)  # The first and the last sample are on time.
    table = NATIVE.assign(time_s=times_s, acc_ml=np.sin(times_s * 6))
    reading = read_file(write(tmp_path, table.to_csv(index=False)), Options())
    assert reading.recording.rate_hz == 100
    assert reading.report["timing"]["largest_jitter_ms"] == pytest.approx(4, abs=0.1)
    np.testing.assert_allclose(reading.recording.signals[:, 1], np.sin(WALK.times_s * 6), atol=0.002)
