"""Whether a recording is of the kind that a detector was trained on, before anything is found in it."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.detector.movement import Part
from gaitbench.detector.pipeline import Pipeline
from gaitbench.errors import InputError, InputWarning
from gaitbench.recording import ACC, AXES, CHANNELS, GRAVITY, GYR, Recording

LOW_RATE_HZ = 50


def with_body_names(pipeline: Pipeline, recording: Recording, *, auto: bool) -> tuple[Recording, bool]:
    """The recording with x, y and z renamed as ap, ml and v, and whether its axes were the body's already."""
    unmapped = "acc_x" in recording.channels and set(pipeline.channels).isdisjoint(recording.channels)
    if unmapped and not auto:
        raise InputError(
            f"{recording.name}: its x, y and z are not mapped to the body. Pass --axes with ap forward, "
            "ml left and v up, for example --axes ap=-z,ml=y,v=x, or pass --axes auto."
        )
    if unmapped:
        names = {
            f"{kind}_{x}": f"{kind}_{axis}" for kind in ("acc", "gyr") for x, axis in zip("xyz", AXES, strict=True)
        }
        recording = replace(recording, channels=tuple(names.get(name, name) for name in recording.channels))
    # Only what is read or tells up from down, so that a gap in another channel is no gap.
    turning = not set(GYR).isdisjoint(pipeline.channels)
    used = [name for name in CHANNELS if name in recording.channels and (name in ACC or (turning and name in GYR))]
    used += [name for name in pipeline.channels if name in recording.channels and name not in used]
    if tuple(used) != recording.channels and used:
        signals = recording.signals.take([recording.channels.index(name) for name in used], axis=1)
        signals.flags.writeable = False
        recording = replace(recording, signals=signals, channels=tuple(used))
    return recording, not unmapped


def check_kind(pipeline: Pipeline, recording: Recording) -> list[str]:
    """Refuses what cannot be read, and returns what the user should know."""
    pipeline.check_side(recording.side, recording.name)
    absent = len(pipeline.features.complete(recording.cut(0, 1)).channels) > len(recording.channels)
    doubts = {
        f"is from the {recording.site}, but the detector was trained on the {pipeline.site}": recording.site
        not in ("unknown", pipeline.site),
        f"at {recording.rate_hz:g} Hz, samples are {1000 / recording.rate_hz:.0f} ms apart, so event times are "
        "less precise": recording.rate_hz < LOW_RATE_HZ,
        "has no gyroscope, so events, and above all their sides, are less sure": absent,
    }
    return [text for text, applies in doubts.items() if applies]


def check_gravity_size(pipeline: Pipeline, recording: Recording, parts: Sequence[Part]) -> None:
    # Under a stride, the mean is not gravity.
    if not can_place(pipeline, recording) or recording.duration_s < pipeline.target.cycle_s:
        return
    sizes = [np.linalg.norm(block.gravity) for part in parts for block in part.blocks]
    if not sizes:
        rows = recording.signals[:: max(recording.n_samples // 10_000, 1), [recording.channels.index(c) for c in ACC]]
        sizes = list(np.linalg.norm(rows[np.isfinite(rows).all(axis=1)], axis=1))
    if sizes and not 0.4 * GRAVITY < (size := float(np.median(sizes))) < 3 * GRAVITY:
        raise InputError(
            f"{recording.name}: the mean acceleration is {size:.2f} m/s², not gravity's 9.8. "
            "The detector needs raw acceleration with gravity, in m/s². Check --acc-unit."
        )


def can_place(pipeline: Pipeline, recording: Recording) -> bool:
    """Whether both know which way is up."""
    return bool(pipeline.expects.gravity) and tuple(c for c in recording.channels if c in ACC) == ACC


def warn(name: str, flags: Sequence[str]) -> None:
    for flag in flags:
        warnings.warn(f"{name}: {flag}{'.' * (flag[-1] != '?')}", InputWarning, 3)
