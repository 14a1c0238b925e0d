"""`speed`: how fast the wearer walks, at every sample. It gives no events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from gaitbench.data.features import Output
from gaitbench.errors import InputError
from gaitbench.recording import FloatArray, Recording, runs
from gaitbench.scoring.signals import speed_scores
from gaitbench.targets.base import DecodedEvent, Decoder, SignalScores, Target, times_and_values

USUAL_HEIGHT_M = 1.7  # of an adult, which stands in for a height that is not known
# A leg is an inverted pendulum: for the same rise and fall of the waist, a step's length goes with the root of its own.
HEIGHT_POWER = 0.5
SHORTEST_BOUT_S = 2  # about two strides; a shorter stretch of reference is no bout


class _NoEvents:
    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        return []

    def finish(self) -> list[DecodedEvent]:
        return []


@dataclass(frozen=True, kw_only=True)
class Speed(Target):
    """The speed in m/s that a person of `USUAL_HEIGHT_M` would have with these signals.

    The wearer's height then scales the model's output, so that any model can use it without taking it as an input.

    >>> treadmill = Recording(signals=np.zeros((3, 6)), rate_hz=1, speed_mps=1.2, height_m=1.7)
    >>> Speed().encode(treadmill, treadmill.times_s).tolist()
    [[1.2], [1.2], [1.2]]
    """

    can_give = ()
    rates_itself = False
    needs_lengths = True

    def prepared(self, train: Sequence[Recording]) -> Self:
        """Check that some of the recordings have a speed to learn."""
        if self.events:
            raise InputError("target=speed gives no events. Leave target.events out.")
        if not any(recording.has_speed for recording in train):
            raise InputError(
                f"{train[0].dataset or train[0].name} has no stride lengths or speed at the {train[0].site}, which "
                "target=speed needs. Use data=voisard2023 data.site=waist, or give your manifest lengths or speed_mps."
            )
        return self

    @property
    def columns(self) -> tuple[str, ...]:
        return ("speed_mps",)

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Give the reference's speed, scaled to the usual height."""
        return reference_speed_mps(recording, times_s)[:, None] / _height_factor(recording)

    def for_wearer(self, outputs: FloatArray, recording: Recording) -> FloatArray:
        """Scale the outputs to the wearer's height. No speed is below 0."""
        return outputs.clip(min=0) * _height_factor(recording)

    def decoder(self, rate_hz: float) -> Decoder:
        return _NoEvents()

    def look_ahead(self, rate_hz: float) -> int | None:
        """The output is the answer, so nothing is waited for."""
        return 0

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[SignalScores]:
        """Give `speed` for each bout, which is an unbroken stretch of reference. Turns count, where they are named."""
        times_s, values = times_and_values(outputs)
        predicted = self.for_wearer(values, recording)[:, 0]
        reference = reference_speed_mps(recording, times_s)
        in_activity = replace(recording, mask=recording.covered(*recording.activities.values())).trusted(times_s)
        is_known = np.isfinite(reference) & (recording.trusted(times_s) | in_activity)
        return [
            ("speed", speed_scores(reference=reference[start:stop], predicted=predicted[start:stop]))
            for start, stop in runs(is_known)
            if times_s[stop - 1] - times_s[start] >= SHORTEST_BOUT_S
        ]

    def validation_score(self, scores: Mapping[str, Any]) -> float | None:
        """Tune for the error from moment to moment. A bout's error, on two people, is mostly chance."""
        if "speed" not in scores:
            raise InputError(f"no validation person has {SHORTEST_BOUT_S} s of reference speed. Use more data.")
        return -float(scores["speed"]["sample_mae"])


def reference_speed_mps(recording: Recording, times_s: FloatArray) -> FloatArray:
    """Return the mean speed of the strides that are under way at each time, or NaN where there are none.

    A recording with no lengths has its mean speed throughout, but for its stretches of rest.

    >>> walk = Recording(signals=np.zeros((9, 6)), rate_hz=1, lengths={"left": [0, 2, 2.0], "right": [1, 3, 3.0]})
    >>> reference_speed_mps(walk, np.array([0.5, 1.5, 2.5, 3.5])).tolist()
    [1.0, 1.25, 1.5, nan]
    """
    strides = np.vstack([np.empty((0, 3)), *recording.lengths.values()])
    if not len(strides):
        at_rest = replace(recording, mask=recording.covered(*recording.rest.values())).trusted(times_s)
        return np.where(at_rest, np.nan, recording.speed_mps or np.nan)
    totals = np.zeros(len(times_s))
    counts = np.zeros(len(times_s))
    for start_s, end_s, length_m in strides:
        during = slice(*np.searchsorted(times_s, [start_s, end_s]))
        totals[during] += length_m / (end_s - start_s)
        counts[during] += 1
    return totals / np.where(counts > 0, counts, np.nan)


def _height_factor(recording: Recording) -> float:
    return float(((recording.height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M) ** HEIGHT_POWER)
