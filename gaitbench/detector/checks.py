"""Whether a recording is of the kind that a detector was trained on, before anything is found in it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.detector.movement import Block
from gaitbench.detector.pipeline import Pipeline
from gaitbench.errors import InputError
from gaitbench.recording import ACC, CHANNELS, GRAVITY, GYR, FloatArray, Recording

LOW_RATE_HZ = 50  # below it, samples are over 20 ms apart, which is more than a detector's usual timing error
# Below this rate a heel strike can fall between two samples. At 10 Hz some are missed, and cadence can be 7 % off.
LOWEST_RATE_FOR_MEASURES_HZ = 12
# The mean acceleration, in g, that is taken for gravity. Values in g, or with gravity removed, lie far below.
PLAUSIBLE_GRAVITY_G = (0.4, 3)
SAMPLES_FOR_GRAVITY = 10_000  # plenty for a median, however long the recording
BODY_NAMES = dict(zip(("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"), CHANNELS, strict=True))


def has_body_axes(pipeline: Pipeline, recording: Recording) -> bool:
    """False for a recording whose axes are still the sensor's x, y and z."""
    return "acc_x" not in recording.channels or not set(pipeline.channels).isdisjoint(recording.channels)


def with_body_names(recording: Recording, *, auto: bool) -> Recording:
    """With x, y and z renamed as ap, ml and v. That is a guess, so it needs a search for the mounting to follow."""
    if not auto:
        raise InputError(
            f"{recording.name}: its x, y and z are not mapped to the body. Pass --axes with ap forward, "
            "ml left and v up, for example --axes ap=-z,ml=y,v=x, or pass --axes auto."
        )
    return replace(recording, channels=tuple(BODY_NAMES.get(name, name) for name in recording.channels))


def with_used_channels(pipeline: Pipeline, recording: Recording) -> Recording:
    """With only what the detector reads or tells up from down by, so that a gap in another channel is no gap."""
    reads_gyroscope = not set(GYR).isdisjoint(pipeline.channels)
    whole_sensors = CHANNELS if reads_gyroscope else ACC
    wanted = dict.fromkeys((*whole_sensors, *pipeline.channels))
    used = tuple(name for name in wanted if name in recording.channels)
    if not used or used == recording.channels:
        return recording
    signals = recording.signals.take([recording.channels.index(name) for name in used], axis=1)
    signals.flags.writeable = False  # so that the recording need not copy it
    return replace(recording, signals=signals, channels=used)


def mismatch_flags(pipeline: Pipeline, recording: Recording) -> list[str]:
    """The ways in which the recording differs from what the detector was trained on, but can still be read."""
    flags = []
    if recording.site not in ("unknown", pipeline.site):
        flags.append(f"is from the {recording.site}, but the detector was trained on the {pipeline.site}")
    if recording.rate_hz < LOWEST_RATE_FOR_MEASURES_HZ:
        flags.append(
            f"at {recording.rate_hz:g} Hz, steps can fall between samples, so their count is rough and the gait "
            f"measures are left blank. Those need {LOWEST_RATE_FOR_MEASURES_HZ} Hz or more"
        )
    elif recording.rate_hz < LOW_RATE_HZ:
        flags.append(
            f"at {recording.rate_hz:g} Hz, samples are {1000 / recording.rate_hz:.0f} ms apart, so event times are "
            "less precise"
        )
    filled_in = pipeline.features.complete(recording.cut(0, 1))
    if len(filled_in.channels) > len(recording.channels):
        flags.append("has no gyroscope, so events, and above all their sides, are less sure")
    return flags


def coarse_s(recording: Recording) -> FloatArray:
    """The (spans, 2) starts and ends of the time whose samples lie so far apart that strides cannot be timed."""
    if recording.rate_hz < LOWEST_RATE_FOR_MEASURES_HZ:
        return np.array([[0, recording.duration_s]])
    slow = recording.slow_stretches
    return np.sort(slow[slow[:, 2] < LOWEST_RATE_FOR_MEASURES_HZ, :2], axis=0)


def check_gravity_size(pipeline: Pipeline, recording: Recording, blocks: Sequence[Block]) -> None:
    """Refuse acceleration that is in another unit, or that has had gravity removed."""
    # Over less than a stride, the mean is not gravity.
    if not both_know_gravity(pipeline, recording) or recording.duration_s < pipeline.target.cycle_s:
        return
    sizes = [np.linalg.norm(block.gravity) for block in blocks]
    if not sizes:  # it lies still, so each sample is gravity
        every = max(recording.n_samples // SAMPLES_FOR_GRAVITY, 1)
        rows = recording.signals[::every, [recording.channels.index(name) for name in ACC]]
        sizes = list(np.linalg.norm(rows[np.isfinite(rows).all(axis=1)], axis=1))
    if not sizes:
        return
    size = float(np.median(sizes))
    least_g, most_g = PLAUSIBLE_GRAVITY_G
    if not least_g * GRAVITY < size < most_g * GRAVITY:
        raise InputError(
            f"{recording.name}: the mean acceleration is {size:.2f} m/s², not gravity's 9.8. "
            "The detector needs raw acceleration with gravity, in m/s². Check --acc-unit."
        )


def both_know_gravity(pipeline: Pipeline, recording: Recording) -> bool:
    """Whether the detector has learned which way is up, and the recording has all three axes to show it."""
    accelerometer = tuple(name for name in recording.channels if name in ACC)
    return bool(pipeline.expects.gravity) and accelerometer == ACC
