"""Resampling keeps time and gravity."""

import numpy as np
import pytest

from gaitbench.data.resample import resampler

pytestmark = pytest.mark.parametrize("rate_hz", [25, 60, 128, 1000 / 7, 197.3, 1000])


def wave(times_s):
    return 9.8 + np.sin(2 * np.pi * 2 * times_s)


def test_a_wave_keeps_its_timing(rate_hz):
    resample = resampler(rate_hz, 100)
    resampled = resample(wave(np.arange(round(10 * rate_hz)) / rate_hz))
    times_s = np.arange(len(resampled)) * resample.down / (resample.up * rate_hz)
    np.testing.assert_allclose(resampled[50:-50], wave(times_s[50:-50]), atol=0.005)


def test_a_constant_gains_no_ripple(rate_hz):
    np.testing.assert_allclose(resampler(rate_hz, 100)(np.full(300, 9.8)), 9.8)
