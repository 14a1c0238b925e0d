"""A second look at a waist's faint walking, in which a detector that learned from healthy people misses steps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gaitbench.axes import in_body_axes
from gaitbench.detector.chunks import event_table
from gaitbench.detector.confidence import confidence
from gaitbench.detector.mounting.mounting import Mounting, rotations_of
from gaitbench.detector.movement import MARGIN_S, Span
from gaitbench.detector.pipeline import Pipeline
from gaitbench.gait.spans import lies_within
from gaitbench.recording import FloatArray, Recording

# A block is read again if it shakes less than a healthy walk, and the detector found steps near it, but was unsure.
FAINT_MPS2 = 1.6
LEAST_STRIKES = 10
NEAR_S = 15
UNSURE = (0.55, 0.95)  # as shares of its usual confidence. Under the first, there is no rhythm to go by
# It is quickened to this stride, and made this many times as hard, and harder still for the quickening.
USUAL_STRIDE_S = 1.5
GAIN = 2
EVEN_WITHIN = 0.2  # of the median stride
# A hole is a wait for the next heel strike of over this share of a stride. What is put in it keeps clear of its ends.
HOLE_SHARE = 0.9
CLEAR_SHARE = 0.25


def with_faint_steps(
    pipeline: Pipeline,
    recording: Recording,
    stretches: Sequence[Span],
    mountings: Sequence[Mounting],
    events: pd.DataFrame,
    residuals: FloatArray,
) -> pd.DataFrame:
    """Return the events, with the holes in a faint walk filled from a livelier reading if that makes it more even."""
    strikes_s = _strikes_s(events)
    added = []
    for mounting in mountings:
        start_s, end_s = np.array(mounting.block.span) / recording.rate_hz
        near_s = np.array([max(start_s - NEAR_S, 0), end_s + NEAR_S])
        found_s = strikes_s[slice(*np.searchsorted(strikes_s, near_s))]
        if mounting.lying or mounting.block.shake >= FAINT_MPS2 or len(found_s) < LEAST_STRIKES:
            continue
        sureness = confidence(residuals[:, slice(*near_s.astype(int))]) / (pipeline.expects.confidence or np.nan)
        if not UNSURE[0] < sureness < UNSURE[1]:
            continue
        stride_s = np.median(found_s[2:] - found_s[:-2])
        waits_s = np.column_stack([np.append(-np.inf, strikes_s), np.append(strikes_s, np.inf)])
        holes_s = waits_s[np.diff(waits_s)[:, 0] > HOLE_SHARE * stride_s] + CLEAR_SHARE * stride_s * np.array([1, -1])
        holes_s = holes_s.clip(start_s, end_s)

        stretch = next(stretch for stretch in stretches if stretch[1] > mounting.block.span[0])
        first, last = (mounting.block.span + round(MARGIN_S * recording.rate_hz) * np.array([-1, 1])).clip(*stretch)
        body = in_body_axes(recording, (first, last), rotations_of([mounting])).without_reference()
        if body.duration_s < 2 * stride_s:
            continue
        again = _read_livelier(pipeline, body, tempo=max(stride_s / USUAL_STRIDE_S, 1))
        again["time_s"] += first / recording.rate_hz
        filling = again[lies_within(holes_s, again["time_s"].to_numpy())]
        if _evenness(np.sort([*found_s, *_strikes_s(filling)])) > _evenness(found_s):
            added.append(filling)
    return pd.concat([events, *added]).sort_values("time_s", kind="stable", ignore_index=True)


def _read_livelier(pipeline: Pipeline, body: Recording, tempo: float) -> pd.DataFrame:
    mean = body.signals.mean(axis=0)
    livelier = replace(body, signals=mean + GAIN * tempo**0.5 * (body.signals - mean), rate_hz=tempo * body.rate_hz)
    times_s = pipeline.times(livelier, pipeline.outputs([livelier])[0])
    return event_table({key: tempo * values for key, values in times_s.items()})


def _strikes_s(events: pd.DataFrame) -> FloatArray:
    return events.loc[events["event"] == "HS", "time_s"].to_numpy(float)


def _evenness(strikes_s: FloatArray) -> int:
    """The strides that take about the usual time, less the others, each of which holds a missed or a false step.

    >>> _evenness(np.array([0.0, 1, 2, 3, 4, 6]))
    2
    """
    strides_s = strikes_s[2:] - strikes_s[:-2]
    if not len(strides_s):
        return 0
    return int(np.where(np.abs(strides_s / np.median(strides_s) - 1) < EVEN_WITHIN, 1, -1).sum())
