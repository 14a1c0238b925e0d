"""The ridge sums: ZᵀZ in float64, where a row of Z is [states, 1, targets] at one known sample.

They are all that ridge regression needs, and their size does not grow with the data.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gaitbench.data.examples import Example
from gaitbench.data.gather import Views
from gaitbench.models.reservoir.simd import LANES, aligned_zeros
from gaitbench.models.reservoir.taps import Taps
from gaitbench.models.reservoir.update import run_lanes
from gaitbench.models.reservoir.weights import Matrices
from gaitbench.recording import BoolArray, FloatArray, IntArray

# Z is built and multiplied a *segment* of this many steps at a time, so that it is never held whole.
SEGMENT_STEPS = 250
# Each row of the buffer for Zᵀ is this many float64 values, one cache line, longer than it need be.
SPARE_COLUMNS = 8
NO_NOISE = np.empty(0, np.float32)


class _Segment(NamedTuple):
    """The same steps of up to 16 examples, one example to a lane."""

    start: int
    inputs: FloatArray  # (steps, inputs, 16)
    running: FloatArray  # (steps, 16): 1 until the lane's example has ended, then 0
    wanted: BoolArray  # (steps, 16): the samples to learn from


@dataclass(frozen=True, eq=False)
class TrainingPass:
    """How a reservoir runs over training sequences.

    Attributes:
        matrices: The reservoir.
        bidirectional: Whether the states of a backward run follow those of the forward one.
        settle: The steps for which the state first settles on the sample that it starts from.
        washout: The steps at the start whose states are not learned from.
        noise: A table of values to add to the states.
        taps: The states that follow those of the units, if any.
    """

    matrices: Matrices
    bidirectional: bool = False
    settle: int = 0
    washout: int = 0
    noise: FloatArray = field(default_factory=NO_NOISE.copy)
    taps: Taps | None = None

    def sums(self, examples: Sequence[Example]) -> FloatArray:
        """Return ZᵀZ for up to 16 examples. It is square, with states + 1 + outputs rows."""
        segments = self.transposed_segments(examples)
        first = next(segments)
        total = first @ first.T
        for segment in segments:
            total += segment @ segment.T
        return total

    def transposed_segments(self, examples: Sequence[Example]) -> Iterator[FloatArray]:
        """Yield Zᵀ a segment at a time, in one buffer that each segment overwrites."""
        units = self.matrices.units
        n_unit_states = 2 * units if self.bidirectional else units
        n_states = n_unit_states + (self.taps.n_states if self.taps else 0)
        n_outputs = examples[0].targets.shape[1]
        n_lanes = len(examples)
        views = Views([example.inputs for example in examples])
        starts = range(0, max(map(len, examples)), SEGMENT_STEPS)
        out = np.empty((n_states + 1 + n_outputs, SEGMENT_STEPS * n_lanes + SPARE_COLUMNS))
        out[n_states] = 1

        # The backward states of a segment are needed when the forward run reaches it. Keeping them all would
        # grow with the data, so keep only the state that enters each segment, and run the segment again.
        entering = {}
        if self.bidirectional:
            last_samples = np.array([len(example) - 1 for example in examples])
            backward_state = self._settled(views, last_samples, out)
            for start in reversed(starts):
                entering[start] = backward_state[:, :n_lanes].copy()
                if start > 0:
                    segment = self._segment(examples, views, start)
                    unrecorded = segment._replace(wanted=np.zeros_like(segment.wanted))
                    self._run(backward_state, unrecorded, out, backward=True)

        forward_state = self._settled(views, np.zeros(n_lanes, int), out)
        for start in starts:
            segment = self._segment(examples, views, start)
            n_wanted = int(segment.wanted.sum())
            self._run(forward_state, segment, out, backward=False)
            if self.bidirectional and n_wanted:
                backward_state[:, :n_lanes] = entering.pop(start)
                self._run(backward_state, segment, out, backward=True)
            if self.taps and n_wanted:
                out[n_unit_states:n_states, :n_wanted] = _wanted_taps(self.taps, views, n_lanes, segment).T
            out[n_states + 1 :, :n_wanted] = _wanted_targets(examples, segment)
            yield out[:, :n_wanted]

    def _run(self, state: FloatArray, segment: _Segment, out: FloatArray, *, backward: bool) -> None:
        """Advance `state` through the segment. In `out`, the backward states go below the forward ones."""
        first_row = self.matrices.units if backward else 0
        start, inputs, running, wanted = segment
        run_lanes(self.matrices, state, inputs, running, wanted, self.noise, start, backward, out, first_row)

    def _segment(self, examples: Sequence[Example], views: Views, start: int) -> _Segment:
        steps_left = np.zeros(LANES, int)
        steps_left[: len(examples)] = [len(example) - start for example in examples]
        n_steps = min(SEGMENT_STEPS, int(steps_left.max()))
        running = (np.arange(n_steps)[:, None] < steps_left).astype(np.float32)

        wanted = np.zeros((n_steps, LANES), bool)
        for lane, example in enumerate(examples):
            known = example.known[start : start + n_steps]
            wanted[: len(known), lane] = known
        wanted[: max(self.washout - start, 0)] = False

        inputs = _inputs_in_lanes(views, np.full(len(examples), start), n_steps)
        return _Segment(start, inputs, running, wanted)

    def _settled(self, views: Views, samples: IntArray, out: FloatArray) -> FloatArray:
        """The state after each example's sample in `samples` has been held for `settle` steps. `out` is not written."""
        state = aligned_zeros((self.matrices.units + views.width + 1, LANES))
        state[-1] = 1
        held = np.repeat(_inputs_in_lanes(views, samples, 1), self.settle, axis=0)
        all_running = np.ones((self.settle, LANES), np.float32)
        none_wanted = np.zeros((self.settle, LANES), bool)
        run_lanes(self.matrices, state, held, all_running, none_wanted, NO_NOISE, 0, False, out, 0)
        return state


def _inputs_in_lanes(views: Views, first_samples: IntArray, n_steps: int) -> FloatArray:
    """The (steps, inputs, 16) inputs, with each sequence starting from its entry in `first_samples`."""
    n_lanes = len(first_samples)
    inputs = np.zeros((n_steps, views.width, LANES), np.float32)
    inputs[:, :, :n_lanes] = views.windows(np.arange(n_lanes), first_samples, n_steps).transpose(1, 2, 0)
    return inputs


def _wanted_taps(taps: Taps, views: Views, n_lanes: int, segment: _Segment) -> FloatArray:
    """The (wanted samples, states) of the taps, in the order in which `run_lanes` writes the units' states."""
    length = taps.behind + len(segment.wanted) + taps.ahead
    padded = views.windows(np.arange(n_lanes), np.full(n_lanes, segment.start - taps.behind), length)
    return taps.states(np.ascontiguousarray(padded.transpose(1, 0, 2)), segment.wanted[:, :n_lanes])


def _wanted_targets(examples: Sequence[Example], segment: _Segment) -> FloatArray:
    """The (outputs, wanted samples) targets, in the order in which `run_lanes` writes the states."""
    n_outputs = examples[0].targets.shape[1]
    targets = np.zeros((n_outputs, *segment.wanted.shape), np.float32)
    for lane, example in enumerate(examples):
        lane_targets = example.targets[segment.start : segment.start + SEGMENT_STEPS]
        targets[:, : len(lane_targets), lane] = lane_targets.T
    return targets.reshape(n_outputs, -1).compress(segment.wanted.ravel(), axis=1)
