"""A detector's features in C: mirroring, resampling, filtering and scaling, and a rehearsal of their arithmetic."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import sosfilt, sosfilt_zi

from gaitbench.data.resample import Resampler
from gaitbench.detector import Detector
from gaitbench.models.export import CCode, StateField
from gaitbench.recording import FloatArray, Recording

ASINH_BYTES = 2000  # about what libm's asinhf adds to the flash
# A second-order section of the filter remembers two values of each channel, and multiplies five.
VALUES_PER_SECTION = 2
MACS_PER_SECTION = 5


def features_code(detector: Detector) -> CCode:
    """Describe the features as C. Their code is the function `tick` in `templates/detector.c`."""
    features = detector.features
    n_inputs = len(detector.channels)
    resampler = features.resampler(detector.rate_hz)
    reach = _reach(resampler)
    tables: dict[str, ArrayLike] = {
        "MIRROR": features.signs("right"),
        "TAPS": _padded_taps(resampler),
        "OFFSET": features.offset,
        "SCALE": features.scale,
    }
    state = [StateField("recent", reach * n_inputs), StateField("phase", c_type="int32_t")]
    macs_per_input = reach + 1  # the resampler's taps, and the scaling

    sections = features.sections()
    n_sections = 0
    if sections is not None:
        n_sections = len(sections)
        tables["SECTIONS"] = sections
        tables["SECTIONS_AT_REST"] = sosfilt_zi(sections)
        state.append(StateField("filter", VALUES_PER_SECTION * n_sections * n_inputs))
        macs_per_input += MACS_PER_SECTION * n_sections

    return CCode(
        template="detector.c",
        constants={
            "up": resampler.up,
            "down": resampler.down,
            "half": resampler.half,
            "reach": reach,
            "sections": n_sections,
            "squash": features.squash,
        },
        tables=tables,
        state=state,
        macs=macs_per_input * n_inputs,
        library_bytes=ASINH_BYTES if features.squash else 0,
    )


def rehearsed_features(detector: Detector, walk: Recording) -> FloatArray:
    """Return the (steps, inputs) that C gives its model for a `walk` with no gap: in 32 bits, and in C's order."""
    features = detector.features
    columns = [walk.channels.index(name) for name in detector.channels]
    mirrored = walk.signals[:, columns] * features.signs(walk.side).astype(np.float32)
    values = _resampled(mirrored, features.resampler(detector.rate_hz))
    sections = features.sections()
    if sections is not None:
        at_rest = sosfilt_zi(sections).astype(np.float32)[:, :, None] * values[0]
        values, _ = sosfilt(sections.astype(np.float32), values, axis=0, zi=at_rest)
    return features.scaled(np.ascontiguousarray(values))


def _resampled(samples: FloatArray, resampler: Resampler) -> FloatArray:
    taps = _padded_taps(resampler).astype(np.float32)
    n_steps = math.ceil(len(samples) * resampler.up / resampler.down)
    # For each step: the newest sample that it reads, and the tap that falls on that sample.
    newest, phases = np.divmod(np.arange(n_steps) * resampler.down + resampler.half, resampler.up)
    total = np.zeros((n_steps, samples.shape[1]), np.float32)
    for age in reversed(range(_reach(resampler))):  # C adds the oldest sample first
        rows = (newest - age).clip(0, len(samples) - 1)
        total += taps[phases + age * resampler.up, None] * samples[rows]
    return total


def _reach(resampler: Resampler) -> int:
    """The most input samples that one step reads."""
    return math.ceil(len(resampler.taps) / resampler.up)


def _padded_taps(resampler: Resampler) -> FloatArray:
    """The taps and then zeros, so that every step can read as many samples as the longest does."""
    return np.pad(resampler.taps, (0, resampler.up))
