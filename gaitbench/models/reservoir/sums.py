"""The ridge sums: ZᵀZ in float64, where a row of Z is [states, 1, targets] at one known sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from gaitbench.data.examples import Example
from gaitbench.data.gather import Views
from gaitbench.models.reservoir.simd import LANES
from gaitbench.models.reservoir.update import Matrices, run_lanes
from gaitbench.recording import BoolArray, FloatArray, IntArray

CHUNK_STEPS = 250
NO_NOISE = np.empty(0, np.float32)


@dataclass(frozen=True, eq=False)
class Pass:
    """How a reservoir runs over training sequences.

    It first settles for `settle` steps on the sample it starts from. The first `washout` states
    are not learned from. `noise` is a table of values to add to the states.
    """

    matrices: Matrices
    bidirectional: bool = False
    settle: int = 0
    washout: int = 0
    noise: FloatArray = field(default_factory=NO_NOISE.copy)

    def sums(self, examples: Sequence[Example]) -> FloatArray:
        chunks = self.chunks(examples)
        total = (first := next(chunks)) @ first.T
        for chunk in chunks:
            total += chunk @ chunk.T
        return total

    def chunks(self, examples: Sequence[Example]) -> Iterator[FloatArray]:
        """Zᵀ for up to 16 examples, a few hundred steps at a time, in one buffer that is reused."""
        units, lanes = len(self.matrices.starts) - 1, len(examples)
        n_states = units * (1 + self.bidirectional)
        views, lengths = Views([example.inputs for example in examples]), np.array(list(map(len, examples)))
        starts = range(0, lengths.max(), CHUNK_STEPS)
        out = np.empty((n_states + 1 + examples[0].targets.shape[1], CHUNK_STEPS * lanes + 8))
        out[n_states] = 1

        # The backward states of a chunk are needed when the forward pass reaches it. Keeping them all
        # would grow with the data, so keep only the state entering each chunk, and run the chunk again.
        entering = {}
        if self.bidirectional:
            behind = self._settled(views, lengths - 1, out)
            for start in reversed(starts):
                entering[start] = behind[:, :lanes].copy()
                if start:
                    inputs, alive, wanted = self._packed(examples, views, start)
                    run_lanes(self.matrices, behind, inputs, alive, wanted & False, self.noise, start, True, out, 0)

        state = self._settled(views, np.zeros(lanes, int), out)
        for start in starts:
            inputs, alive, wanted = self._packed(examples, views, start)
            run_lanes(self.matrices, state, inputs, alive, wanted, self.noise, start, False, out, 0)
            count = int(wanted.sum())
            if self.bidirectional and count:
                behind[:, :lanes] = entering.pop(start)
                run_lanes(self.matrices, behind, inputs, alive, wanted, self.noise, start, True, out, units)
            targets = np.zeros((len(out) - n_states - 1, *wanted.shape), np.float32)
            for lane, example in enumerate(examples):
                piece = example.targets[start : start + CHUNK_STEPS]
                targets[:, : len(piece), lane] = piece.T
            out[n_states + 1 :, :count] = targets.reshape(len(targets), -1).compress(wanted.ravel(), axis=1)
            yield out[:, :count]

    def _packed(
        self, examples: Sequence[Example], views: Views, start: int
    ) -> tuple[FloatArray, FloatArray, BoolArray]:
        left = np.zeros(LANES, int)
        left[: len(examples)] = [len(example) - start for example in examples]
        steps = min(CHUNK_STEPS, int(left.max()))
        wanted = np.zeros((steps, LANES), bool)
        for lane, example in enumerate(examples):
            piece = example.known[start : start + steps]
            wanted[: len(piece), lane] = piece
        wanted[: max(self.washout - start, 0)] = False
        inputs = _in_lanes(views, np.full(len(examples), start), steps)
        return inputs, (np.arange(steps)[:, None] < left).astype(np.float32), wanted

    def _settled(self, views: Views, samples: IntArray, out: FloatArray) -> FloatArray:
        state = aligned((len(self.matrices.starts) + views.width, LANES))
        state[-1] = 1
        held = np.repeat(_in_lanes(views, samples, 1), self.settle, axis=0)
        alive = np.ones((self.settle, LANES), np.float32)
        run_lanes(self.matrices, state, held, alive, alive == 0, NO_NOISE, 0, False, out, 0)
        return state


def _in_lanes(views: Views, first: IntArray, steps: int) -> FloatArray:
    """(steps, inputs, 16), each sequence from its own `first` sample."""
    inputs = np.zeros((steps, views.width, LANES), np.float32)
    inputs[:, :, : len(first)] = views.windows(np.arange(len(first)), first, steps).transpose(1, 2, 0)
    return inputs


def aligned(shape: tuple[int, ...]) -> FloatArray:
    """float32 zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + LANES, np.float32)
    skip = -spare.ctypes.data % 64 // 4
    return spare[skip : skip + size].reshape(shape)
