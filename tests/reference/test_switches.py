"""Events from a heel switch and a toe switch."""

import numpy as np
import pytest

from gaitbench.reference.switches import switch_events


def test_swaying_while_standing_is_no_step():
    """At 100 Hz: five strides, 10 s of rocking between heel and toe, 10 s of shifting weight, and five strides."""
    percent_of_stride = np.arange(500) % 100
    walking_heel = ((percent_of_stride >= 40) & (percent_of_stride < 75)).astype(float)
    walking_toe = (percent_of_stride >= 60).astype(float)
    sway = np.sin(np.arange(1000) / 30)
    rocking_heel = np.clip(0.4 + 0.5 * sway, 0, 1)
    rocking_toe = np.clip(0.4 - 0.5 * sway, 0, 1)
    shifting = 0.4 + 0.27 * sway  # onto the other leg, but never off the ground
    heel = np.concatenate([walking_heel, rocking_heel, shifting, walking_heel])
    toe = np.concatenate([walking_toe, rocking_toe, shifting, walking_toe])

    events = switch_events(heel, toe, 100)

    assert events["HS"].tolist() == pytest.approx([0.4, 1.4, 2.4, 3.4, 4.4, 25.4, 26.4, 27.4, 28.4, 29.4])
    assert events["TO"].tolist() == pytest.approx([1, 2, 3, 4, 25, 26, 27, 28, 29])
    assert len(events["HO"]) == 9
    assert len(events["TP"]) == 9


def test_four_events_from_bouncing_switches():
    heel = np.zeros(200)
    heel[20:60] = 1
    heel[23] = 0  # a bounce
    heel[150] = 1  # a stray touch
    toe = np.zeros(200)
    toe[40:90] = 0.8
    toe[75] = 1  # the peak load
    events = {event: times_s.tolist() for event, times_s in switch_events(heel, toe, 100).items()}
    assert events == {"HS": [0.2], "HO": [0.6], "TP": [0.75], "TO": [0.9]}
