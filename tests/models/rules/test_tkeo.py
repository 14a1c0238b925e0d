"""The Teager-Kaiser energy rule."""

import numpy as np
import pytest

from gaitbench import Recording
from gaitbench.models.rules.tkeo import teager_kaiser
from gaitbench.scoring.matching import by_event_and_side
from tests.support.fits import trained
from tests.support.model_checks import saved_and_loaded

STRIDE_S = 1.1
JOLT_SIZES = {"HS": 6, "TO": 3}  # in m/s²


def walk_of_jolts(events, side):
    """The simulator's impacts have no more energy than its swing and noise, so this walk is made of jolts."""
    times_s = np.arange(1200) / 100
    signals = np.random.default_rng(0).normal([0, 0, 9.8, 0, 0, 0], 0.02, (1200, 6))
    signals[:, 1] -= np.sin(2 * np.pi * (times_s - 0.5) / STRIDE_S)  # the sway
    for (event, _), events_s in events.items():
        apart_s = times_s[:, None] - events_s
        jolts = np.exp(-((apart_s / 0.02) ** 2)) * np.cos(90 * apart_s)
        signals[:, 0] += JOLT_SIZES[event] * jolts.sum(axis=1)
    return Recording(signals=signals, rate_hz=100, side=side)


@pytest.mark.parametrize(("site", "side"), [("foot", "left"), ("waist", "unknown")])
def test_tkeo_finds_each_jolt_and_its_side(site, side, tmp_path):
    strikes_s = np.arange(0.5, 11, STRIDE_S)
    events = {("HS", "left"): strikes_s, ("TO", "left"): strikes_s + 0.7}
    if site == "waist":
        events |= {("HS", "right"): strikes_s + 0.55, ("TO", "right"): strikes_s + 0.15}
    detector, _ = trained("model=tkeo", f"data.site={site}")
    found = by_event_and_side(saved_and_loaded(detector, tmp_path).predict(walk_of_jolts(events, side)))
    assert found.keys() == events.keys()
    for key, events_s in events.items():
        np.testing.assert_allclose(found[key], events_s, atol=0.011, err_msg=str(key))


def test_teager_kaiser_of_a_sine_is_constant():
    sine = 3 * np.sin(0.2 * np.arange(50))
    np.testing.assert_allclose(teager_kaiser(sine)[1:-1], 9 * np.sin(0.2) ** 2)
