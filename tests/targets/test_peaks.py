"""Picking peaks."""

import numpy as np

from gaitbench.targets.peaks import Peaks
from tests.support.decoding import decode


def peaks(**settings):
    return Peaks(events=("HS",), cycle_s=1.0, floors=(0.3,), **settings)


def five_peaks():
    """Two close pairs of peaks, and one that is under the floor."""
    signal = np.zeros(400)
    signal[[10, 40, 110, 150, 300]] = [0.5, 0.9, 0.8, 0.7, 0.2]
    return signal


def test_peaks_keep_the_highest_within_the_distance_and_over_the_floor():
    decoded = decode(peaks(), five_peaks())
    assert [found.index for found in decoded] == [40, 110]
    assert [found.known for found in decoded] == [105, 175]


def test_a_short_wait_reports_the_first_peak_and_not_the_highest():
    decoded = decode(peaks(confirm_s=0.05), five_peaks())
    assert [found.index for found in decoded] == [10, 110]
    assert [found.known for found in decoded] == [16, 116]


def test_a_steady_output_gives_no_event_however_high():
    assert decode(peaks(), 0.6 + 0.01 * np.sin(np.arange(400))) == []
