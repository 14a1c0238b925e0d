"""How far a detector trusts itself over one walking bout."""

from collections.abc import Sequence

import numpy as np

from gaitbench.detector.confidence import confidence
from gaitbench.detector.detection import Detection
from gaitbench.detector.mounting.mounting import mountings_during
from gaitbench.detector.mounting.rotations import turn_between_deg
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.training_range import difference_from_training, movement_measures
from gaitbench.gait.bouts import BoutRating

LOW_CONFIDENCE = 0.7  # as a share of what the detector had on validation people
LEAST_USUAL_CONFIDENCE = 0.25  # a detector that is seldom surer than this, as with target=impulse, cannot tell
LONGEST_LOOK_S = 60  # the first minute of a long bout shows well enough how it moves
# Neighbouring headings of the search lie 45° apart, and both may fit a sensor that never moved.
TURNED_DEG = 60


def rate_bout(
    pipeline: Pipeline, detections: Sequence[Detection], spans_s: Sequence[tuple[float, float]], stride_s: float
) -> BoutRating:
    """A bout's confidence, and the first thing that is unusual about it.

    Args:
        pipeline: The detector.
        detections: What it found in each sensor.
        spans_s: The bout's start and end on each sensor's own clock.
        stride_s: The bout's mean stride time.
    """
    residuals = np.zeros((2, 1))
    flag = ""
    for detection, (start_s, end_s) in zip(detections, spans_s, strict=True):
        residuals += detection.residuals[:, int(start_s) : int(end_s) + 1].sum(axis=1, keepdims=True)
        if not flag:
            flag = _difference_from_training(pipeline, detection, start_s, end_s, stride_s)
        if not flag and _was_turned(detection, start_s, end_s):
            flag = "had the sensor turned"

    achieved = confidence(residuals)
    usual = pipeline.expects.confidence or 0
    if not flag and usual >= LEAST_USUAL_CONFIDENCE and achieved < LOW_CONFIDENCE * usual:
        flag = "has low confidence: unlike the training gait, or another site?"
    return BoutRating(achieved, flag)


def _difference_from_training(
    pipeline: Pipeline, detection: Detection, start_s: float, end_s: float, stride_s: float
) -> str:
    body = detection.body_signals(start_s, min(end_s, start_s + LONGEST_LOOK_S))
    channels = [name for name in pipeline.channels if name in body.channels]
    signals = body.signals[:, [body.channels.index(name) for name in channels]]
    measures = movement_measures(signals, channels, stride_s)
    return difference_from_training(measures, pipeline.expects.ranges, pipeline.site)


def _was_turned(detection: Detection, start_s: float, end_s: float) -> bool:
    """Whether the stated axes were overruled in this time, or the mounting changed."""
    rate_hz = detection.recording.rate_hz
    mountings = mountings_during(detection.mountings, start_s * rate_hz, end_s * rate_hz)
    if any(mounting.verdict == "corrected" for mounting in mountings):
        return True
    rotations = [mounting.rotation for mounting in mountings if mounting.rotation is not None]
    return any(turn_between_deg(rotation, rotations[0]) > TURNED_DEG for rotation in rotations[1:])
