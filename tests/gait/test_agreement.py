"""Gait measures beside their reference's."""

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.detector.agreement import measure_pairs
from gaitbench.gait.agreement import Found, reference_pairs
from gaitbench.scoring.matching import by_event_and_side
from tests.support.paths import needs
from tests.support.stepping import analysed, sensor, steps
from tests.support.walks import load, ready, walk_of

ROWS = steps(1, [1] * 20)


def pairs_of(detected_rows, *, speed_mps=np.nan, labelled=ROWS, **reference):
    """By measure, the reference's value and that of these events, whose strides all have one speed."""
    events = by_event_and_side(pd.DataFrame(labelled, columns=["time_s", "event", "side"]))
    recording = Recording(signals=np.zeros((2500, 6)), rate_hz=100, site="waist", events=events, **reference)
    analysis = analysed(sensor(detected_rows))
    found = Found(analysis.events, analysis.strides.assign(length_m=speed_mps * analysis.strides["stride_s"]))
    pairs = reference_pairs([recording], found, both_legs=True).dropna(subset="reference")
    return {row.measure: (row.reference, row.detected) for row in pairs.itertuples()}


def test_the_references_own_events_agree_in_every_measure():
    pairs = pairs_of(ROWS)
    assert len(pairs) == 11
    assert [detected for _, detected in pairs.values()] == pytest.approx([value for value, _ in pairs.values()])


def test_late_toe_offs_lengthen_stance_and_double_support():
    pairs = pairs_of([(time_s + 0.05 * (event == "TO"), event, side) for time_s, event, side in ROWS])
    assert pairs["stance_mean_s"] == pytest.approx((0.65, 0.7), abs=0.002)
    assert pairs["double_support_mean_s"] == pytest.approx((0.3, 0.4))


def test_missed_steps_count_against_the_detector():
    assert pairs_of([row for row in ROWS if row[0] < 11])["steps"] == (40, 20)


def test_a_bout_that_was_not_found_is_blank_and_not_dropped():
    reference, detected = pairs_of([])["cadence_spm"]
    assert reference == pytest.approx(120)
    assert np.isnan(detected)


def test_time_outside_the_mask_counts_for_neither():
    quickening = steps(1, [1] * 10 + [0.8] * 12)
    assert pairs_of(quickening, mask=np.arange(2500) < 1090)["cadence_spm"] == pytest.approx((120, 120))


def test_stride_lengths_give_a_reference_speed():
    lengths = {"left": [(start_s, start_s + 1, 1.2) for start_s in range(1, 20)]}
    assert pairs_of(ROWS, speed_mps=1.3, lengths=lengths)["speed_mps"] == pytest.approx((1.2, 1.3))


def test_a_count_of_steps_with_no_events_gives_a_reference_cadence():
    pairs = pairs_of(ROWS, labelled=[], n_steps=50)
    assert pairs["steps"] == (50, 40)
    assert pairs["cadence_spm"] == pytest.approx((120, 120))


@needs("gaitmap")
def test_the_ready_foots_double_support_and_swing_agree_with_motion_capture():
    pairs = measure_pairs(ready("foot"), load("data=gaitmap")).set_index("measure")
    assert pairs.loc["double_support_mean_s", "reference"] == pytest.approx(0.38, abs=0.01)
    assert pairs.loc["double_support_mean_s", "detected"] == pytest.approx(0.38, abs=0.02)
    assert pairs.loc["swing_mean_s", "detected"] == pytest.approx(0.357, abs=0.01)


@pytest.mark.slow
@needs("tripod")
@pytest.mark.parametrize(("site", "shorter_s"), [("foot", 0.04), ("heel", 0.07)])
def test_the_ready_foots_swing_is_shorter_than_a_force_plates_by_what_the_docs_say(site, shorter_s):
    pairs = measure_pairs(ready("foot"), [walk_of("tripod", site, seconds=60)]).set_index("measure")
    reference_s, detected_s = pairs.loc["swing_mean_s", ["reference", "detected"]]
    assert reference_s - detected_s == pytest.approx(shorter_s, abs=0.015)
