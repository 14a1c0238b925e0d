"""In every dataset, the signals' axes and the events' sides agree with how people walk."""

import numpy as np
import pytest

from gaitbench.strides import strides_of
from tests.support.loaded_datasets import load
from tests.support.paths import needs


def real(name, *values):
    return pytest.param(name, *values, marks=needs(name))


def simulated(*values):
    return pytest.param("synthetic", *values, marks=pytest.mark.slow)


def median_in_mid_swing(recording, channel):
    _, offs_s, ends_s = strides_of(recording.events, recording.side).T
    middles_s = ((offs_s + ends_s) / 2)[np.isfinite(offs_s)]
    return np.median(trusted_values(recording, channel, middles_s))


def trusted_values(recording, channel, times_s):
    signal = recording.signals[:, recording.channels.index(channel)]
    return np.interp(times_s[recording.trusted(times_s)], recording.times_s, signal)


@pytest.mark.parametrize(
    ("name", "site"),
    [
        pytest.param("voisard2023", "foot", marks=[needs("voisard2023"), pytest.mark.slow]),
        real("manchola2019", "foot"),
        real("akhetova", "shank"),
        real("felius", "foot"),
        real("gaitmap", "foot"),
        real("tripod", "foot"),
        real("tripod", "heel"),
        real("tripod", "shank"),
        simulated("foot"),
        simulated("shank"),
    ],
)
def test_limb_axes_and_events_agree(name, site):
    """Gravity is up, and the limb swings forward, which is negative about the left axis."""
    recordings = load(name, f"data.site={site}")
    for recording in recordings:
        assert recording.signals[:, 2].mean() > 3
    pitch_rates = np.array([median_in_mid_swing(recording, "gyr_ml") for recording in recordings])
    assert np.isnan(pitch_rates).mean() < 0.01  # one of felius's feet has no trusted swing
    swings_forward = pitch_rates[~np.isnan(pitch_rates)] < -0.1
    # Some of manchola2019's labels are out of step with its IMU.
    least_share = 0.85 if name == "manchola2019" else 1
    assert np.mean(swings_forward) >= least_share


def mean_sway_in_single_support(recordings, side):
    """The mean acceleration to the left, from 0.2 to 0.4 s after that side's heel strikes."""
    values = []
    for recording in recordings:
        times_s = (recording.events["HS", side][:, None] + np.linspace(0.2, 0.4, 8)).ravel()
        values += list(trusted_values(recording, "acc_ml", times_s))
    return np.mean(values)


@pytest.mark.parametrize("name", [real("voisard2023"), real("tripod"), real("mobilised"), real("uniss"), simulated()])
def test_waist_sides_agree(name):
    """In single support the body accelerates away from the foot that it stands on."""
    recordings = load(name, "data.site=waist")
    on_left_foot = mean_sway_in_single_support(recordings, "left")
    on_right_foot = mean_sway_in_single_support(recordings, "right")
    assert on_left_foot < on_right_foot - 0.2
