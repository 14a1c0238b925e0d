"""Each stride's speed at the waist, from a model that was fitted with `target=speed`."""

import warnings
from collections.abc import Iterator
from functools import cache

import numpy as np

from gaitbench.detector.chunks import in_batches
from gaitbench.detector.file import read_detector
from gaitbench.detector.find_events import Detection
from gaitbench.detector.forks import in_forks
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.ready import FOLDER, READY_SPEED
from gaitbench.errors import InputError, InputWarning
from gaitbench.recording import FloatArray, IntArray, sees_both_legs
from gaitbench.targets.base import times_and_values
from gaitbench.targets.speed import Speed

MARGIN_S = 5  # the ready model reads 2.5 s each way, after removing a mean that reaches 2 s
LONGEST_READ_S = 900  # of one walk at a time, so that a long one takes little memory


def check_speed_model(model: Pipeline, name: str, site: str) -> None:
    """Refuse a model that gives no speed, and any model beside a limb's detector, which integrates instead."""
    if not sees_both_legs(site):
        raise InputError(f"{name}: a speed model is for the waist. At the {site}, speed is integrated. Leave it out.")
    if not isinstance(model.target, Speed) or not sees_both_legs(model.site):
        raise InputError(f"{name}: gives no speed at the waist. Fit one with target=speed data.site=waist.")


def stride_speeds_mps(model: Pipeline | None, detection: Detection, strides_s: FloatArray) -> FloatArray:
    """Return the model's mean output over each stride. It is NaN throughout if the recording lacks a needed channel.

    Args:
        model: The model of speed, or None for the ready one.
        detection: The recording with its mountings.
        strides_s: (strides, 2) seconds of start and end, in the order of their starts.
    """
    pipeline = model or _ready_model()
    try:
        pipeline.features.complete(detection.recording.cut(0, 1))
    except InputError:
        if model:
            raise
        return np.full(len(strides_s), np.nan)

    walks = [strides_s[rows] for rows in _walks(strides_s)]
    batches = in_batches([float(np.ptp(walk_s) + 2 * MARGIN_S) * detection.recording.rate_hz for walk_s in walks])
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the detector has named any gaps
        found = in_forks(lambda numbers: _speeds_mps(pipeline, detection, [walks[k] for k in numbers]), batches)
        return np.concatenate(list(found))


def _speeds_mps(pipeline: Pipeline, detection: Detection, walks: list[FloatArray]) -> FloatArray:
    """The speeds of these walks' strides, end to end. They are NaN in too short a walk between two gaps."""
    starts_s = [max(walk_s.min() - MARGIN_S, 0) for walk_s in walks]
    bodies = [
        detection.body_signals(start_s, walk_s.max() + MARGIN_S)
        for start_s, walk_s in zip(starts_s, walks, strict=True)
    ]
    readable = [body for body in bodies if pipeline.can_read(body)]
    outputs_of = dict(zip(readable, pipeline.outputs(readable), strict=True))
    speeds_mps = []
    for walk_s, start_s, body in zip(walks, starts_s, bodies, strict=True):
        if body not in outputs_of:
            speeds_mps.append(np.full(len(walk_s), np.nan))
            continue
        times_s, values = times_and_values(outputs_of[body])
        totals = np.append(0, pipeline.target.for_wearer(values, body).cumsum())
        firsts, lasts = np.searchsorted(times_s, walk_s - start_s).T
        speeds_mps.append((totals[lasts] - totals[firsts]) / np.where(lasts > firsts, lasts - firsts, np.nan))
    return np.concatenate(speeds_mps)


@cache
def _ready_model() -> Pipeline:
    return read_detector(FOLDER / f"{READY_SPEED}.safetensors", trust=False)


def _walks(strides_s: FloatArray) -> Iterator[IntArray]:
    """The rows of each run of strides that is read in one go."""
    is_apart = strides_s[1:, 0] - strides_s[:-1, 1] > 2 * MARGIN_S
    for rows in np.split(np.arange(len(strides_s)), np.flatnonzero(is_apart) + 1):
        length_s = strides_s[rows[-1], 1] - strides_s[rows[0], 0]
        yield from np.array_split(rows, int(length_s / LONGEST_READ_S) + 1)
