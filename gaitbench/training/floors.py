"""Choosing how high a peak must be to count, on validation people."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.detector.confidence import confidence, residual_sums
from gaitbench.recording import FloatArray, IntArray, Recording
from gaitbench.scoring.matching import TOLERANCE_MS, count_rows, match_rows
from gaitbench.strides import NO_TIMES
from gaitbench.targets.base import event_times_s, side_of
from gaitbench.targets.picking import PickedTarget
from gaitbench.targets.steps import Steps

# Floors to try, as shares of the typical height at an event. Under the lowest, noise would pass.
FLOOR_SHARES = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
# Few people validate, so floors whose F1 is within this of the best are taken to do as well.
NEAR_TIE_F1 = 0.003
# A model that has learned nothing may give nothing at an event. Its floors must still be above zero.
LEAST_TYPICAL_HEIGHT = 1e-3


def with_floors(detector: Detector, recordings: Sequence[Recording], outputs: list[list[Output]]) -> Detector:
    """Return the detector with the floors that give each event its best F1, given its `outputs` on `recordings`.

    Its target must be one that `has_floors`. The copy also knows its usual confidence on these recordings.
    """
    target = cast(PickedTarget, detector.target)
    typical_heights = _typical_heights(target, recordings, outputs, detector.features.rate_hz)
    f1 = np.zeros((len(FLOOR_SHARES), len(target.events)))
    for row, share in enumerate(FLOOR_SHARES):
        trial = detector.with_target(floors=tuple((share * typical_heights).tolist()))
        f1[row] = _weighted_f1(trial, recordings, outputs)
    event_shares = [_middle_of_best_shares(event_f1) for event_f1 in f1.T]
    slot_shares = np.tile(event_shares, len(target.legs))
    detector = detector.with_target(floors=tuple((slot_shares * typical_heights).tolist()))
    usual_confidence = _usual_confidence(detector, recordings, outputs)
    return replace(detector, expects=replace(detector.expects, confidence=usual_confidence))


def _typical_heights(
    target: PickedTarget, recordings: Sequence[Recording], outputs: list[list[Output]], rate_hz: float
) -> FloatArray:
    """For each slot, the median over reference events of the greatest height within the tolerance. 1 with no events."""
    reach = round(TOLERANCE_MS / 1000 * rate_hz)
    slot_heights: list[list[float]] = [[] for _ in target.slots]
    for recording, recording_outputs in zip(recordings, outputs, strict=True):
        for output in recording_outputs:
            heights = target.heights(output.values, rate_hz)
            for slot, (event, leg) in enumerate(target.slots):
                times_s = event_times_s(recording, event, leg)
                times_s = times_s[recording.trusted(times_s)]
                samples = np.rint((times_s - output.start_s) * output.rate_hz).astype(int)
                slot_heights[slot] += _highest_near(heights[:, slot], samples, reach)
    return np.array([max(np.median(found), LEAST_TYPICAL_HEIGHT) if found else 1.0 for found in slot_heights])


def _highest_near(heights: FloatArray, samples: IntArray, reach: int) -> list[float]:
    """The greatest height within `reach` of each sample. Samples that lie outside the signal are left out."""
    inside = samples[(samples >= 0) & (samples < len(heights))]
    windows = inside[:, None] + np.arange(-reach, reach + 1)
    return heights[windows.clip(0, len(heights) - 1)].max(axis=1).tolist()


def _weighted_f1(detector: Detector, recordings: Sequence[Recording], outputs: list[list[Output]]) -> FloatArray:
    """(events,) F1 at the target's `floor_tolerance_ms`, with a miss costing its `miss_cost` in false alarms."""
    target = cast(PickedTarget, detector.target)
    miss_cost = target.miss_cost if isinstance(target, Steps) else 1.0
    hits = np.zeros(len(target.events))
    weighted_events = np.zeros(len(target.events))
    for recording, recording_outputs in zip(recordings, outputs, strict=True):
        detected = detector.times(recording, recording_outputs)
        for event, leg in target.slots:
            rows = match_rows(
                reference_s=event_times_s(recording, event, leg),
                detected_s=detected.get((event, side_of(recording, leg)), NO_TIMES),
                trusted=recording.trusted,
                tolerance_ms=target.floor_tolerance_ms,
            )
            n_reference, n_detected, n_hits = count_rows(rows, target.floor_tolerance_ms)
            column = target.events.index(event)
            hits[column] += n_hits
            weighted_events[column] += miss_cost * n_reference + n_detected
    return (1 + miss_cost) * hits / np.maximum(weighted_events, 1)


def _middle_of_best_shares(f1: FloatArray) -> float:
    """The middle one of the `FLOOR_SHARES` that do about as well as the best, or the lower of the middle two."""
    good_shares = np.array(FLOOR_SHARES)[f1 >= f1.max() - NEAR_TIE_F1]
    return float(good_shares[(len(good_shares) - 1) // 2])


def _usual_confidence(detector: Detector, recordings: Sequence[Recording], outputs: list[list[Output]]) -> float | None:
    """The median confidence over the recordings of walking, where one with no events counts as 0. None if that is 0."""
    confidences = []
    for recording, recording_outputs in zip(recordings, outputs, strict=True):
        if not recording.only_rest:
            detected = detector.times(recording, recording_outputs)
            confidences.append(confidence(residual_sums(detector.target, recording, recording_outputs, detected)))
    return float(np.median(np.nan_to_num(confidences))) or None
