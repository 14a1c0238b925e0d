"""Pairs of input and target sequences, which is all that a model learns from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gaitbench.data.features import Features
from gaitbench.data.views import Inputs
from gaitbench.recording import BoolArray, FloatArray, Recording
from gaitbench.strides import Timing, strides, timing

Encode = Callable[[Recording, FloatArray], FloatArray]
TRANSIENT_S = 0.252  # Bach's 36 samples on either side of a stride


@dataclass(frozen=True, eq=False)
class Example:
    inputs: Inputs  # (samples, inputs), float32
    targets: FloatArray  # (samples, outputs), float32, 0 where not `known`
    known: BoolArray  # (samples,): where the target may be learned from
    subject: str = ""
    timing: Timing = field(default_factory=Timing)

    def __len__(self) -> int:
        return len(self.inputs)


@dataclass(frozen=True)
class Sequences:
    """A reservoir's one batch: whole sequences. `train` includes its augmented copies."""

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
    """One example per gap-free stretch, or with `max_strides` one per stride, from toe-off to toe-off.

    Targets run `delay` samples late, which gives a causal model that much of the future.
    """
    examples = []
    for recording in recordings:
        typical = timing({key: t[recording.trusted(t)] for key, t in recording.events.items()})
        for stretch in features.views(recording):
            times_s = stretch.times_s - delay / stretch.rate_hz
            targets = np.ascontiguousarray(encode(recording, times_s), np.float32)
            known = np.isfinite(targets).all(axis=1) & recording.trusted(times_s) & (times_s >= stretch.start_s)
            targets[~known] = 0
            whole = Example(stretch.values, targets, known, recording.subject, typical)
            if max_strides is None:
                examples.append(whole)
            else:
                offs_s = next((t for (event, _), t in recording.events.items() if event == "TO"), np.empty(0))
                bounds = np.searchsorted(times_s, strides(offs_s)[:, [0, 2]])
                examples += _strides(whole, bounds.tolist(), round(TRANSIENT_S * stretch.rate_hz))[:max_strides]
    return [example for example in examples if example.known.any()]


def _strides(whole: Example, bounds: list[list[int]], transient: int) -> list[Example]:
    pieces = []
    for start, stop in bounds:
        part = slice(max(start - transient, 0), stop + transient)
        sample = np.arange(*part.indices(len(whole)))
        known = whole.known[part] & (sample >= start) & (sample < stop)
        if known.any():
            pieces.append(replace(whole, inputs=whole.inputs[part], targets=whole.targets[part], known=known))
    return pieces
