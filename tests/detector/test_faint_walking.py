"""The second look at a waist's faint walking."""

from dataclasses import replace

import numpy as np
import pytest

import gaitbench
from tests.support.paths import DATA, needs
from tests.support.walks import RATE_HZ, noise, ready, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def fading(size):
    """A gentle walk of 28 s, whose middle ten are only this share of a healthy one's size."""
    walk = walk_of("simulated", seconds=28)
    mean = walk.signals.mean(axis=0)
    sizes = np.interp(walk.times_s, [8, 9, 19, 20], [0.45, size, size, 0.45])[:, None]
    signals = mean + sizes * (walk.signals - mean)
    return with_signals(walk, signals, noise(1, mean[:3]), rate_hz=0.75 * RATE_HZ)


def test_steps_are_still_found_where_a_slow_walk_fades():
    walk = walk_of("simulated", seconds=28)
    n_steps = len(walk.events["HS", "left"]) + len(walk.events["HS", "right"])
    assert ready("waist").analyse(fading(0.13)).summary["steps"].item() == pytest.approx(n_steps, abs=2)


def test_a_true_pause_is_not_filled():
    strikes_s = ready("waist").predict(fading(0)).query("event == 'HS'")["time_s"]
    assert len(strikes_s) > 25
    assert not strikes_s.between(9.5 / 0.75, 18.5 / 0.75).any()


@pytest.mark.slow
@needs("felius")
def test_a_real_walker_at_7_cm_a_second_has_about_the_steps_and_the_cadence_of_their_feet():
    def day(site, sensor):
        (path,) = DATA.glob(f"felius/Raw_data/*/S2439P_*_{sensor}.csv")
        return ready(site).analyse(gaitbench.read(path)).summary[["steps", "cadence_spm"]].iloc[0].to_numpy(float)

    by_feet = (day("foot", "leftfoot") + day("foot", "rightfoot")) / 2
    np.testing.assert_allclose(day("waist", "lowback"), by_feet, rtol=0.15)


def test_a_labelled_recording_with_a_gap_is_read_again_too():
    walk = fading(0.13)
    signals = walk.signals.copy()
    signals[[1500, 1650]] = np.nan
    labelled = replace(walk, signals=signals, events={("HS", "left"): np.arange(1.0, 38)})
    assert (ready("waist").predict(labelled)["event"] == "HS").sum() > 45
