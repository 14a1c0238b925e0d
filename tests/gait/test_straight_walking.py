"""Variability and asymmetry with the turns left out."""

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from tests.support.paths import needs
from tests.support.stepping import steps
from tests.support.walks import load, ready

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.fixture(scope="module")
def with_a_turn():
    """Ten strides of 1 s, two of 1.3 s in which the wearer turns about, and ten more."""
    times_s = np.arange(3000) / 100
    signals = np.tile([0, 0, 9.81, 0, 0, 0], (3000, 1))
    signals[:, 3] = 0.3 * np.sin(2 * np.pi * times_s)
    signals[(times_s > 11) & (times_s < 13.6), 5] = np.pi / 2.6
    events = pd.DataFrame(steps(1, [1] * 10 + [1.3] * 2 + [1] * 10), columns=["time_s", "event", "side"])
    sensor = SensorEvents(recording=Recording(signals=signals, rate_hz=100), events=events, stretches=[(0, 3000)])
    return analyse_events([sensor], EventSource(name="by hand", site="waist"))


def test_the_strides_of_a_turn_are_marked(with_a_turn):
    strides = with_a_turn.strides
    assert strides["turning"].tolist() == (strides["stride_s"] > 1.01).tolist()


def test_straight_variability_leaves_the_turn_out_and_the_released_column_keeps_it(with_a_turn):
    assert with_a_turn.summary["straight_stride_cv_pct"].item() == pytest.approx(0, abs=1e-6)
    assert with_a_turn.summary["stride_cv_pct"].item() > 5


@needs("gaitmap")
def test_a_real_walks_turn_is_reported_apart():
    summary = ready("foot").analyse(*load("data=gaitmap")).summary
    assert summary["stride_cv_pct"].item() == pytest.approx(4.5, abs=0.3)
    assert summary["straight_stride_cv_pct"].item() < 3
