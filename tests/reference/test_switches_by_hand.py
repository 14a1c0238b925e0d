"""Reference events from heel and toe switches."""

import numpy as np

from gaitbench.reference.switches import switch_events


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
