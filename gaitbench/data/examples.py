"""Pairs of input and target sequences, which is all that a model learns from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gaitbench.data.features import Features
from gaitbench.data.inputs import Inputs
from gaitbench.recording import BoolArray, FloatArray, IntArray, Recording
from gaitbench.strides import NO_TIMES, Timing, strides, timing

# A target's `encode`: from a recording and (samples,) times in seconds to (samples, outputs), NaN where unknown.
Encode = Callable[[Recording, FloatArray], FloatArray]
# A single stride comes with this much signal on either side, for a reservoir to settle in. It is Bach's 36 samples.
TRANSIENT_S = 0.252


@dataclass(frozen=True, eq=False)
class Example:
    """One unbroken sequence to learn from.

    Attributes:
        inputs: (samples, inputs) of float32.
        targets: (samples, outputs) of float32, which are 0 where not `known`.
        known: (samples,), True where the target may be learned from.
        subject: Whose recording it comes from.
        timing: That recording's typical stride.
    """

    inputs: Inputs
    targets: FloatArray
    known: BoolArray
    subject: str = ""
    timing: Timing = field(default_factory=Timing)

    def __len__(self) -> int:
        return len(self.inputs)


@dataclass(frozen=True)
class Sequences:
    """A reservoir's one batch of whole sequences. `train` includes its augmented copies, and `validation` does not."""

    train: list[Example]
    validation: list[Example]
    validation_copies: list[Example] = field(default_factory=list)


def make_examples(
    recordings: Sequence[Recording],
    features: Features,
    encode: Encode,
    *,
    delay: int,
    max_strides: int | None,
) -> list[Example]:
    """Make one example of each stretch between gaps. Those with no known target are left out.

    The targets run `delay` samples late, which gives a causal model that much of the future. With `max_strides`, each
    stretch gives up to that many examples instead, each of one stride from toe-off to toe-off.
    """
    examples = []
    for recording in recordings:
        trusted_events = {key: times_s[recording.trusted(times_s)] for key, times_s in recording.events.items()}
        typical_stride = timing(trusted_events)
        for stretch in features.views(recording):
            times_s = stretch.times_s - delay / stretch.rate_hz
            targets = np.ascontiguousarray(encode(recording, times_s), np.float32)
            known = np.isfinite(targets).all(axis=1) & recording.trusted(times_s) & (times_s >= stretch.start_s)
            targets[~known] = 0
            whole = Example(stretch.values, targets, known, recording.subject, typical_stride)
            if max_strides is None:
                examples.append(whole)
            else:
                bounds = _stride_bounds(recording, times_s)
                transient = round(TRANSIENT_S * stretch.rate_hz)
                examples += _single_strides(whole, bounds, transient)[:max_strides]
    return [example for example in examples if example.known.any()]


def _stride_bounds(recording: Recording, times_s: FloatArray) -> IntArray:
    """(strides, 2) indices into `times_s`, from toe-off to toe-off of the first leg that has toe-offs labelled."""
    offs_by_leg = [offs_s for (event, _), offs_s in recording.events.items() if event == "TO"]
    offs_s = offs_by_leg[0] if offs_by_leg else NO_TIMES
    starts_and_ends_s = strides(offs_s)[:, [0, 2]]
    return np.searchsorted(times_s, starts_and_ends_s)


def _single_strides(whole: Example, bounds: IntArray, transient: int) -> list[Example]:
    """Cut out each stride with `transient` samples on either side, which are read but not learned from."""
    examples = []
    for start, stop in bounds.tolist():
        part = slice(max(start - transient, 0), stop + transient)
        samples = np.arange(*part.indices(len(whole)))
        known = whole.known[part] & (samples >= start) & (samples < stop)
        if known.any():
            examples.append(replace(whole, inputs=whole.inputs[part], targets=whole.targets[part], known=known))
    return examples
