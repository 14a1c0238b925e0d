"""Reference events from force plates, on contacts drawn by hand."""

import numpy as np
import pytest

from gaitbench.errors import InputError
from gaitbench.reference.force import body_weights, clock_offset_s, force_events
from tests.support.decoding import waist_walk

RATE_HZ = 1000


def two_contacts(samples, loads_n):
    """Two seconds of force. In each, it leaves zero at sample 100 and runs straight through these loads."""
    return np.interp(np.arange(2 * RATE_HZ) % RATE_HZ, [100, *samples], [0, *loads_n])


def test_five_events_from_walking_force():
    events = force_events(two_contacts([220, 400, 580, 700], [800, 500, 800, 0]), RATE_HZ)
    first_s = {event: times_s[0] for event, times_s in events.items()}
    assert first_s == pytest.approx({"HS": 0.113, "HP": 0.238, "FF": 0.4, "TP": 0.562, "TO": 0.687}, abs=0.003)


def test_foot_flat_is_the_midpoint_without_a_minimum():
    events = force_events(two_contacts([220, 680, 800], [700, 800, 0]), RATE_HZ)
    assert events["FF"] == pytest.approx((events["HP"] + events["TP"]) / 2)


def test_running_has_one_peak_and_no_foot_flat():
    events = force_events(two_contacts([220, 340], [1800, 0]), RATE_HZ)
    assert events["HP"].tolist() == [0.22, 1.22]
    assert len(events["FF"]) == 0


@pytest.mark.parametrize(
    ("force", "message"),
    [
        (-two_contacts([220, 700], [800, 0]), "negative under load"),
        (np.zeros(2000), "no foot contact"),
        (700 + np.random.default_rng(0).normal(0, 5, 2000), "no foot contact"),
    ],
)
def test_bad_force_is_named(force, message):
    with pytest.raises(InputError, match=message):
        force_events(force, RATE_HZ)


def test_newtons_become_body_weights():
    assert body_weights(np.array([980.665]), 100) == pytest.approx(1)


def test_newtons_need_a_body_mass():
    with pytest.raises(InputError, match="body mass"):
        body_weights(np.ones(3), None)


def test_cross_correlation_recovers_a_clock_offset():
    walk = waist_walk()
    force = walk.force["left"][:, 2] + walk.force["right"][:, 2]
    assert clock_offset_s(force[137:] * 9.8, force, 100, near_s=1.3, within_s=0.2) == pytest.approx(1.37)
