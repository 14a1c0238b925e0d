"""How far a detector trusts itself over one walking bout."""

from collections.abc import Sequence

import numpy as np

from gaitbench.detector.confidence import confidence
from gaitbench.detector.detection import Detection
from gaitbench.detector.mounting.mounting import mountings_during
from gaitbench.detector.mounting.rotations import turn_between_deg
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.training_range import RUNNING_FLAG, SLOW_FLAG, difference_from_training, movement_measures
from gaitbench.gait.bouts import EDGE_SLACK_S, BoutRating

LOW_CONFIDENCE = 0.7  # as a share of what the detector had on validation people
# The lack of a gyroscope has its own warning, and lowers the confidence in steps that are found all the same. On hapt
# at 25 Hz, it is under this share that a bout's count differs by 15 % or more from that with a gyroscope.
LOW_CONFIDENCE_WITH_NO_GYROSCOPE = 0.55
LEAST_USUAL_CONFIDENCE = 0.25  # a detector that is seldom surer than this, as with target=impulse, cannot tell
LONGEST_LOOK_S = 60  # the first minute of a long bout shows well enough how it moves
# Two mountings that are nearer than this may both fit a sensor that never moved.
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
        first, last = np.searchsorted(detection.events["time_s"], [start_s - EDGE_SLACK_S, end_s + EDGE_SLACK_S])
        if first == last:
            continue  # one of a pair may lie on a table, which says nothing about the other's walking
        residuals += detection.residuals[:, int(start_s) : int(end_s) + 1].sum(axis=1, keepdims=True)
        if not flag:
            flag = _difference_from_training(pipeline, detection, start_s, end_s, stride_s)
        if not flag and _was_turned(detection, start_s, end_s):
            flag = "had the sensor turned"

    achieved = confidence(residuals)
    usual = pipeline.expects.confidence or 0
    has_all_channels = all(set(pipeline.channels) <= set(detection.recording.channels) for detection in detections)
    low_share = LOW_CONFIDENCE if has_all_channels else LOW_CONFIDENCE_WITH_NO_GYROSCOPE
    if not flag and usual >= LEAST_USUAL_CONFIDENCE and achieved < low_share * usual:
        flag = "has low confidence: unlike the training gait, or another site?"
    return BoutRating(achieved, flag, toe_offs_hold=flag not in (RUNNING_FLAG, SLOW_FLAG))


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
