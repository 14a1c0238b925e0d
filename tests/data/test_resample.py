"""Resampling keeps time and gravity."""

import numpy as np
import pytest
import scipy.signal

from gaitbench.data.resample import resampler


def wave(times_s):
    return 9.8 + np.sin(2 * np.pi * 2 * times_s)


@pytest.mark.parametrize("rate_hz", [25, 60, 128, 1000 / 7, 197.3, 1000])
def test_a_wave_keeps_its_timing(rate_hz):
    resample = resampler(rate_hz, 100)
    resampled = resample(wave(np.arange(round(10 * rate_hz)) / rate_hz))
    times_s = np.arange(len(resampled)) * resample.down / (resample.up * rate_hz)
    np.testing.assert_allclose(resampled[50:-50], wave(times_s[50:-50]), atol=0.005)


@pytest.mark.parametrize("rate_hz", [25, 60, 128, 1000 / 7, 197.3, 1000])
def test_a_constant_gains_no_ripple(rate_hz):
    np.testing.assert_allclose(resampler(rate_hz, 100)(np.full(300, 9.8)), 9.8)


@pytest.mark.parametrize(
    ("from_hz", "to_hz"), [(100, 50), (128, 100), (25, 100), (204.8, 100), (2000, 50), (98.7, 100)]
)
@pytest.mark.parametrize("shape", [(1,), (7,), (1001,), (500, 3)])
def test_it_gives_what_scipy_gives(from_hz, to_hz, shape):
    signal = np.random.default_rng(0).normal(9.8, 1, shape)
    resample = resampler(from_hz, to_hz)
    up = resample.up
    expected = scipy.signal.resample_poly(signal, up, resample.down, window=resample.taps / up, padtype="edge")
    np.testing.assert_allclose(resample(signal), expected, rtol=1e-12)


def test_the_filter_is_scipys():
    np.testing.assert_allclose(resampler(100, 50).taps, scipy.signal.firwin(41, 0.5, window=("kaiser", 5)), atol=1e-15)
