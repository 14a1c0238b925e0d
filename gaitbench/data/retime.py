"""A recording on another clock: slower, faster, looped or mirrored, with its reference following."""

from dataclasses import replace

import numpy as np

from gaitbench.axes import mirror_signs
from gaitbench.data.resample import resampler
from gaitbench.recording import FloatArray, Recording, Spans

OTHER_SIDE = {"left": "right", "right": "left", "unknown": "unknown"}


def sampled(values: FloatArray, places: FloatArray) -> FloatArray:
    """Rows of (samples, columns) at fractional places, on straight lines between the samples."""
    before = np.minimum(places.astype(int), len(values) - 1)
    share = (places - before).astype(np.float32)[:, None]
    # The next row is not read where it has no weight, so that a gap does not spread.
    after = np.minimum(before + (share[:, 0] > 0), len(values) - 1)
    return values[before] * (1 - share) + values[after] * share


def retimed(recording: Recording, times_s: FloatArray, rate_hz: float) -> Recording:
    """Evenly sampled at `rate_hz`, with each old sample moved to its place in the rising `times_s`."""
    old = np.arange(recording.n_samples)
    places = np.interp(np.arange(int(times_s[-1] * rate_hz + 1e-6) + 1) / rate_hz, times_s, old)

    def moved(old_s: FloatArray) -> FloatArray:
        return np.interp(old_s * recording.rate_hz, old, times_s)

    def spans(named: Spans) -> Spans:
        return {name: own[own[:, 1] > own[:, 0]] for name, old_s in named.items() for own in [moved(old_s)]}

    return replace(
        recording,
        signals=sampled(recording.signals, places),
        rate_hz=rate_hz,
        events={key: moved(old_s) for key, old_s in recording.events.items()},
        force={side: sampled(force, places) for side, force in recording.force.items()},
        mask=None if recording.mask is None else recording.mask[np.rint(places).astype(int)],
        rest=spans(recording.rest),
        activities=spans(recording.activities),
    )


def at_rate(recording: Recording, rate_hz: float) -> Recording:
    """Near `rate_hz`, as a logger with an anti-aliasing filter would have recorded it."""
    convert = resampler(recording.rate_hz, rate_hz)
    if convert.up == convert.down:
        return recording
    plain = retimed(recording, recording.times_s, recording.rate_hz * convert.up / convert.down)
    return replace(plain, signals=convert(recording.signals.astype(float))[: plain.n_samples])


def looped(recording: Recording, start: int, stop: int, repeats: int) -> Recording:
    """Samples `start` to `stop` again and again, tilted a little so that each copy joins the next."""
    piece = recording.cut(start, stop)
    jump = recording.signals[stop] - recording.signals[start]
    level = piece.signals - np.linspace(-0.5, 0.5, piece.n_samples, endpoint=False)[:, None] * jump
    starts_s = np.arange(repeats)[:, None] * piece.duration_s
    return replace(
        piece,
        signals=np.tile(level, (repeats, 1)),
        events={key: (starts_s + times_s).ravel() for key, times_s in piece.events.items()},
        force={side: np.tile(force, (repeats, 1)) for side, force in piece.force.items()},
        mask=None if piece.mask is None else np.tile(piece.mask, repeats),
        rest={},
        activities={},
    )


def mirrored(recording: Recording) -> Recording:
    """The same walk seen in a mirror: left and right change places."""
    force_signs = [-1 if axis == "ml" else 1 for axis in recording.force_axes]
    return replace(
        recording,
        signals=recording.signals * mirror_signs(recording.channels, "right"),
        side=OTHER_SIDE[recording.side],
        events={(event, OTHER_SIDE[side]): times_s for (event, side), times_s in recording.events.items()},
        force={OTHER_SIDE[side]: force * force_signs for side, force in recording.force.items()},
    )
