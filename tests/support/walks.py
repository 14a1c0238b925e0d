"""Walks that no ready detector has seen, and the signals to put around them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gaitbench import Detector, score
from gaitbench.datasets import synthetic
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.experiment.config import resolve
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side
from tests.support.paths import needs

RATE_HZ = 128
XYZ = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
UPSIDE_DOWN = np.array([1, -1, -1, 1, -1, -1])
BACK_TO_FRONT = np.array([-1, -1, 1, -1, -1, 1])

ready = cache(Detector.load)
# The test gets `walker`, and runs on the simulated one even where the real data is absent.
on_both_walkers = pytest.mark.parametrize(
    "walker", ["simulated", pytest.param("tripod", marks=[needs("tripod"), pytest.mark.slow])]
)


@cache
def load(*overrides):
    return load_dataset(resolve(overrides)["data"])


@cache
def _minute_of(walker, site):
    if walker == "tripod":
        return load("data=tripod", f"data.site={site}")[0].cut(20 * RATE_HZ, 80 * RATE_HZ)
    recordings = synthetic.load(site=site, people=1, duration_s=70, rate_hz=RATE_HZ, seed=1)
    steady = next(recording for recording in recordings if recording.condition == "fast")
    return steady.cut(5 * RATE_HZ, 65 * RATE_HZ)


def walk_of(walker, site="waist", seconds=60):
    """Steady walking, in body axes. A limb sensor is on the left leg."""
    return _minute_of(walker, site).cut(0, seconds * RATE_HZ)


def strike_f1(recording, events, key="f1", kind="cohort"):
    """The heel strikes' F1, with sides. `f1_wide` is at 250 ms."""
    conditions = Conditions()
    conditions.add(recording, by_event_and_side(events), sided=True)
    return next(row for row in conditions.rows(("HS",)) if row["kind"] == kind)["HS"][key]


def assert_same_steps(events, others):
    """The same heel strikes on the same legs, but for a little timing. A faint stride at the end may differ."""
    assert score(reference=others, detected=events, tolerance_ms=150)["HS"]["f1"] > 0.96


def noise(seconds, gravity=(0, 0, 9.8), rate_hz=RATE_HZ, size=0.02):
    return np.random.default_rng(0).normal([*gravity, 0, 0, 0], size, (seconds * rate_hz, 6))


def with_signals(walk, *signals, **changes):
    """The walk with no reference, and with these signals one after another."""
    return replace(walk.without_reference(), signals=np.vstack(signals), **changes)


@cache
def simulated_feet():
    """Fifteen seconds of a left and a right foot at 100 Hz, with no reference."""
    recordings = synthetic.load(site="foot", people=1, duration_s=15, mounting_deg=2)
    return [recording.without_reference() for recording in recordings if recording.condition == "fast"]
