"""The two rules for walking speed, on a waist that is an exact inverted pendulum."""

import numpy as np
import pytest
from scipy import signal

from gaitbench.errors import InputError
from gaitbench.models.pendulum_speed import FILTER_ORDER, STEP_BAND_HZ, _height_m
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.mobgap_speed import MobgapSpeed
from gaitbench.models.rules.pendulum import Pendulum
from gaitbench.recording import CHANNELS
from tests.support.bobbing import RATE_HZ, bobbing

SPEC = Spec(CHANNELS, ("speed_mps",), RATE_HZ)


def speed_by(rule, signals):
    return np.median(rule.predict([signals])[0])


@pytest.mark.parametrize(("step_m", "step_s"), [(0.7, 0.5), (0.4, 0.7)])
def test_the_pendulum_gives_the_true_speed(step_m, step_s):
    speed_mps = speed_by(Pendulum(SPEC, factor=1), bobbing(step_m, step_s).signals)
    assert speed_mps == pytest.approx(step_m / step_s, rel=0.02)


def test_the_pendulums_height_is_what_scipys_filters_give():
    acceleration = np.random.default_rng(0).normal(size=3000)
    high_pass = signal.butter(FILTER_ORDER, STEP_BAND_HZ[0], "highpass", fs=RATE_HZ, output="sos")
    band_pass = signal.butter(FILTER_ORDER, STEP_BAND_HZ, "bandpass", fs=RATE_HZ, output="sos")
    velocity = signal.sosfiltfilt(high_pass, np.cumsum(acceleration) / RATE_HZ)
    expected_m = signal.sosfiltfilt(band_pass, np.cumsum(velocity) / RATE_HZ)
    height_m = _height_m(acceleration, RATE_HZ)
    assert height_m.shape == acceleration.shape
    # The ends are padded differently, and two running sums put the answer one sample early.
    assert height_m[501:-499] == pytest.approx(expected_m[500:-500], abs=0.02 * expected_m.std())


def test_the_pendulum_gives_0_at_rest():
    assert speed_by(Pendulum(SPEC), np.tile(np.float32([0, 0, 9.81, 0, 0, 0]), (800, 1))) == 0


@pytest.mark.slow
def test_mobgap_gives_it_too_for_its_longer_pendulum():
    speed_mps = speed_by(MobgapSpeed(SPEC, factor=1), bobbing(0.7, 0.5).signals)
    assert speed_mps == pytest.approx(1.4 * (1.02 / 0.9) ** 0.5, rel=0.03)


def test_another_target_is_refused():
    with pytest.raises(InputError, match="target=speed"):
        Pendulum(Spec(CHANNELS, ("HS_left",), RATE_HZ))
