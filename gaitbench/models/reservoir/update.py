"""The compiled reservoir update, x ← keep·x + gain·tanh(W x + W_in u + b).

One sparse matrix holds [W | W_in | b], and acts on the state with the inputs and a 1 appended. Its product with
that state is the *drive*. Training runs 16 recordings at once, one per vector lane. Prediction runs one recording
with its units across the lanes, so its result depends on no other recording, nor on where the recording is cut.

These loops run at every sample, so they are written for speed. Indices are unsigned (`np.uintp`) where that spares
numba its test for a negative index.
"""

from typing import NamedTuple

import numpy as np

from gaitbench.compiled import compiled
from gaitbench.models.reservoir.simd import LANES, fma, load, plus, splat, store, tanh, times, where
from gaitbench.recording import BoolArray, FloatArray, IntArray

# Each step reads its noise this much further along a table. A large prime makes the places repeat only rarely.
NOISE_STRIDE = 7919
# The dense product keeps this many running sums, so that no multiply-add has to wait for the one before it.
DENSE_COLUMNS_AT_ONCE = 4


class Matrices(NamedTuple):
    """A reservoir's fixed weights: [W | W_in | b] as compressed sparse rows, and two factors for each unit.

    Attributes:
        starts: Where each unit's row starts in `columns` and `values`, and then where the last row ends.
        columns: The column of each weight that is not zero.
        values: Those weights.
        keep: The share of its old state that each unit keeps, padded with zeros to a multiple of 16.
        gain: The factor on each unit's tanh, padded likewise.
    """

    starts: IntArray
    columns: IntArray
    values: FloatArray
    keep: FloatArray
    gain: FloatArray

    @property
    def units(self) -> int:
        """The number of units. Compiled code cannot read a property, and counts them itself."""
        return len(self.starts) - 1


@compiled(inline="always")
def _drive_in_lanes(matrices: Matrices, state: FloatArray, drive: FloatArray) -> None:
    """Fill `drive` with the matrix times `state`. Two running sums take turns, so that neither waits for the other."""
    one = np.uintp(1)
    two = np.uintp(2)
    for unit in range(len(matrices.starts) - 1):
        k = np.uintp(matrices.starts[unit])
        end = np.uintp(matrices.starts[unit + 1])
        even = odd = splat(0.0)
        while k + one < end:
            even = fma(splat(matrices.values[k]), load(state, matrices.columns[k] * LANES), even)
            odd = fma(splat(matrices.values[k + one]), load(state, matrices.columns[k + one] * LANES), odd)
            k += two
        if k < end:
            even = fma(splat(matrices.values[k]), load(state, matrices.columns[k] * LANES), even)
        store(drive, unit * LANES, plus(even, odd))


@compiled()
def run_lanes(
    matrices: Matrices,
    state: FloatArray,
    inputs: FloatArray,
    running: FloatArray,
    wanted: BoolArray,
    noise: FloatArray,
    first_step: int,
    backward: bool,
    out: FloatArray,
    first_row: int,
) -> None:
    """Advance 16 recordings at once, and write out the states that are wanted.

    Args:
        matrices: The reservoir.
        state: The (units + inputs + 1, 16) state, which is advanced in place. Its last row is 1.
        inputs: The (steps, inputs, 16) inputs.
        running: A (steps, 16) array of 1 and 0. A lane stands still where it is 0.
        wanted: A (steps, 16) mask of the states to write out.
        noise: A table of values to add to the states, or an empty one.
        first_step: The place of `inputs[0]` in its recording, which picks the noise.
        backward: Whether to run from the last step to the first.
        out: A (rows, columns) array. Each wanted state fills a column, in time order whichever way the run goes.
        first_row: The row of `out` that takes the first unit.
    """
    units = len(matrices.starts) - 1
    n_steps, n_inputs, _ = inputs.shape
    out_width = out.shape[1]
    drive = np.empty(units * LANES, np.float32)
    wanted_lanes = np.empty(LANES, np.intp)
    column = wanted.sum() if backward else 0
    for step in range(n_steps):
        t = n_steps - 1 - step if backward else step
        for channel in range(n_inputs):
            store(state, (units + channel) * LANES, load(inputs, (t * n_inputs + channel) * LANES))

        # 1. Find each unit's drive.
        _drive_in_lanes(matrices, state, drive)

        # 2. List the wanted lanes, with no branch: an unwanted lane is overwritten by the next.
        n_wanted = 0
        for lane in range(LANES):
            wanted_lanes[n_wanted] = lane
            n_wanted += wanted[t, lane]
        if backward:
            column -= n_wanted

        # 3. Update the units. Usually every lane is wanted, and they are written out as one vector.
        lanes_running = load(running, t * LANES)
        noise_start = (first_step + t) * NOISE_STRIDE % (len(noise) - units) if len(noise) else 0
        for unit in range(units):
            old = load(state, unit * LANES)
            kept = times(splat(matrices.keep[unit]), old)
            new = fma(splat(matrices.gain[unit]), tanh(load(drive, unit * LANES)), kept)
            if len(noise):
                new = plus(new, splat(noise[noise_start + unit]))
            store(state, unit * LANES, where(lanes_running, new, old))
            if n_wanted == LANES:
                store(out, (first_row + unit) * out_width + column, new)

        # 4. If only some lanes are wanted, write those out one by one.
        if 0 < n_wanted < LANES:
            for unit in range(units):
                for i in range(n_wanted):
                    out[first_row + unit, column + i] = state[unit, wanted_lanes[i]]
        if not backward:
            column += n_wanted


# The compiler may reorder and fuse these sums, which lets it use vectors.
@compiled(fastmath={"reassoc", "contract"})
def _add_readout(readout: FloatArray, state: FloatArray, out: FloatArray) -> None:
    for row in range(len(readout)):
        total = 0.0
        for unit in range(readout.shape[1]):
            total += readout[row, unit] * state[unit]
        out[row] += total


@compiled()
def run_single(
    matrices: Matrices,
    dense: FloatArray,
    state: FloatArray,
    inputs: FloatArray,
    backward: bool,
    readout: FloatArray,
    out: FloatArray,
) -> None:
    """Advance one recording, and add the readout of each state to `out`.

    Args:
        matrices: The reservoir.
        dense: The same matrix as (blocks of 16 units, columns, 16), or an empty array to use the sparse rows.
        state: The units, the inputs and a 1, then at least 16 spare values. It is advanced in place.
        inputs: The (steps, inputs) inputs.
        backward: Whether to run from the last step to the first.
        readout: The (outputs, units) weights, or an empty array for no outputs.
        out: The (steps, outputs) array to add to.
    """
    units = len(matrices.starts) - 1
    n_steps, n_inputs = inputs.shape
    n_blocks, n_columns, _ = dense.shape
    drive = np.zeros(len(matrices.keep), np.float32)
    for step in range(n_steps):
        t = n_steps - 1 - step if backward else step
        for channel in range(n_inputs):
            state[units + channel] = inputs[t, channel]
        state[units + n_inputs] = 1

        # 1. Find the drive from the dense blocks, if there are any.
        for turn in range(n_blocks):
            # To and fro: a matrix a little too large for the first cache is then mostly still in it.
            block = turn if step % 2 else n_blocks - 1 - turn
            sum_0 = sum_1 = sum_2 = sum_3 = splat(0.0)
            for column in range(0, n_columns, DENSE_COLUMNS_AT_ONCE):
                offset = (block * n_columns + column) * LANES
                sum_0 = fma(splat(state[np.uintp(column)]), load(dense, offset), sum_0)
                sum_1 = fma(splat(state[np.uintp(column + 1)]), load(dense, offset + LANES), sum_1)
                sum_2 = fma(splat(state[np.uintp(column + 2)]), load(dense, offset + 2 * LANES), sum_2)
                sum_3 = fma(splat(state[np.uintp(column + 3)]), load(dense, offset + 3 * LANES), sum_3)
            store(drive, block * LANES, plus(plus(sum_0, sum_1), plus(sum_2, sum_3)))

        # 2. If there are none, find it from the sparse rows.
        if n_blocks == 0:
            for unit in range(units):
                total = np.float32(0)
                for k in range(np.uintp(matrices.starts[unit]), np.uintp(matrices.starts[unit + 1])):
                    total += matrices.values[k] * state[matrices.columns[k]]
                drive[unit] = total

        # 3. Update 16 units at a time, and read them out.
        for first_unit in range(0, len(drive), LANES):
            kept = times(load(matrices.keep, first_unit), load(state, first_unit))
            store(state, first_unit, fma(load(matrices.gain, first_unit), tanh(load(drive, first_unit)), kept))
        if len(readout):
            _add_readout(readout, state, out[t])
