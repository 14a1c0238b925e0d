"""Transforms of a whole recording that keep its reference in step: retimed, resampled, looped or mirrored."""

from dataclasses import replace

import numpy as np

from gaitbench.axes import mirror_signs
from gaitbench.data.resample import resampler
from gaitbench.recording import OTHER_SIDE, FloatArray, Recording, Spans


def interpolated_rows(values: FloatArray, positions: FloatArray) -> FloatArray:
    """Read (samples, columns) `values` at fractional row numbers, on straight lines between the rows.

    >>> interpolated_rows(np.array([[0.0], [10.0]]), np.array([0, 0.25, 1])).tolist()
    [[0.0], [2.5], [10.0]]
    """
    last_row = len(values) - 1
    before = np.minimum(positions.astype(int), last_row)
    fraction = (positions - before).astype(np.float32)
    # The next row is not read where it has no weight, so that a gap does not spread.
    after = np.where(fraction > 0, np.minimum(before + 1, last_row), before)
    weight = fraction[:, None]
    return values[before] * (1 - weight) + values[after] * weight


def retimed(recording: Recording, times_s: FloatArray, rate_hz: float) -> Recording:
    """Move each sample to its place in `times_s`, which rise from 0, and sample that evenly. The reference follows.

    >>> walk = Recording(signals=np.zeros((101, 6)), rate_hz=100, events={("HS", "left"): [0.25]})
    >>> slow = retimed(walk, 2 * walk.times_s, 100)
    >>> slow.n_samples
    201
    >>> slow.events["HS", "left"].tolist()
    [0.5]
    """
    old_samples = np.arange(recording.n_samples)
    n_samples = int(times_s[-1] * rate_hz + 1e-6) + 1  # keeps a last sample that rounding has put just beyond the end
    # Where each new sample falls among the old ones.
    positions = np.interp(np.arange(n_samples) / rate_hz, times_s, old_samples)

    def moved(old_s: FloatArray) -> FloatArray:
        return np.interp(old_s * recording.rate_hz, old_samples, times_s)

    def moved_spans(spans: Spans) -> Spans:
        result = {}
        for name, old_s in spans.items():
            new_s = moved(old_s)
            has_length = new_s[:, 1] > new_s[:, 0]
            result[name] = new_s[has_length]
        return result

    def moved_lengths(rows: FloatArray) -> FloatArray:
        return np.column_stack([moved(rows[:, :2]), rows[:, 2]])

    speed_mps = recording.speed_mps
    if speed_mps is not None and times_s[-1] > 0:
        speed_mps *= old_samples[-1] / recording.rate_hz / times_s[-1]
    return replace(
        recording,
        signals=interpolated_rows(recording.signals, positions),
        rate_hz=rate_hz,
        events={key: moved(old_s) for key, old_s in recording.events.items()},
        force={side: interpolated_rows(force, positions) for side, force in recording.force.items()},
        lengths={side: moved_lengths(rows) for side, rows in recording.lengths.items()},
        speed_mps=speed_mps,
        mask=None if recording.mask is None else recording.mask[np.rint(positions).astype(int)],
        rest=moved_spans(recording.rest),
        activities=moved_spans(recording.activities),
    )


def at_rate(recording: Recording, rate_hz: float) -> Recording:
    """Resample to a rate near `rate_hz`, as a logger with an anti-aliasing filter would have recorded it.

    >>> at_rate(Recording(signals=np.zeros((400, 6)), rate_hz=100), 25).n_samples
    100
    """
    resample = resampler(recording.rate_hz, rate_hz)
    if not resample.changes_rate:
        return recording
    # Retiming brings the reference to the new rate. Its unfiltered signals are then replaced.
    unfiltered = retimed(recording, recording.times_s, recording.rate_hz * resample.up / resample.down)
    filtered_signals = resample(recording.signals.astype(float))
    return replace(unfiltered, signals=filtered_signals[: unfiltered.n_samples])


def looped(recording: Recording, start: int, stop: int, repeats: int) -> Recording:
    """Repeat the samples from `start` up to `stop`, with their reference. Rest and activities are dropped.

    A straight line is taken off the signals, so that each copy joins the next with no jump.
    The recording must have a sample at `stop`.

    >>> walk = Recording(signals=np.zeros((200, 6)), rate_hz=100, events={("HS", "left"): [0.75]})
    >>> looped(walk, 50, 150, 3).events["HS", "left"].tolist()
    [0.25, 1.25, 2.25]
    """
    loop = recording.cut(start, stop)
    jump = recording.signals[stop] - recording.signals[start]
    ramp = np.linspace(-0.5, 0.5, loop.n_samples, endpoint=False)[:, None]
    seamless = loop.signals - ramp * jump
    copy_starts_s = np.arange(repeats)[:, None] * loop.duration_s
    stride_shifts = (copy_starts_s * [1, 1, 0])[:, None]  # a stride's start and end move, and its length stays
    return replace(
        loop,
        signals=np.tile(seamless, (repeats, 1)),
        events={key: (copy_starts_s + times_s).ravel() for key, times_s in loop.events.items()},
        force={side: np.tile(force, (repeats, 1)) for side, force in loop.force.items()},
        lengths={side: stride_shifts + rows for side, rows in loop.lengths.items()},
        mask=None if loop.mask is None else np.tile(loop.mask, repeats),
        rest={},
        activities={},
    )


def mirrored(recording: Recording) -> Recording:
    """Return the same walk seen in a mirror: left and right change places in the signals and the reference.

    >>> mirrored(Recording(signals=np.ones((1, 6)), rate_hz=100, side="left")).side
    'right'
    """
    force_signs = [-1 if axis == "ml" else 1 for axis in recording.force_axes]
    return replace(
        recording,
        signals=recording.signals * mirror_signs(recording.channels, "right"),
        side=OTHER_SIDE[recording.side],
        events={(event, OTHER_SIDE[side]): times_s for (event, side), times_s in recording.events.items()},
        force={OTHER_SIDE[side]: force * force_signs for side, force in recording.force.items()},
        lengths={OTHER_SIDE[side]: rows for side, rows in recording.lengths.items()},
    )
