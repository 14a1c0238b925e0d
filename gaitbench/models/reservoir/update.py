"""The compiled reservoir update, x ← keep·x + gain·tanh(W x + W_in u + b).

One sparse matrix holds [W | W_in | b], and acts on the state with the inputs and a 1 appended. Its product with
that state is the *drive*. Training runs 16 recordings at once, one per vector lane. Prediction runs one recording
with its units across the lanes, so its result depends on no other recording, nor on where the recording is cut.

These loops run at every sample, so they are written for speed. Indices are unsigned (`np.uintp`) where that spares
numba its test for a negative index.
"""

import numpy as np

from gaitbench.compiled import compiled
from gaitbench.data.inputs import Inputs
from gaitbench.models.reservoir.simd import LANES, aligned_zeros, fma, load, plus, splat, store, tanh, times, where
from gaitbench.models.reservoir.weights import Matrices, unpack
from gaitbench.recording import BoolArray, FloatArray

# Each step reads its noise this much further along a table. A large prime makes the places repeat only rarely.
NOISE_STRIDE = 7919
# The dense product keeps this many running sums, so that no multiply-add has to wait for the one before it.
DENSE_COLUMNS_AT_ONCE = 4

# Inputs are scaled this many at a time, so that no copy of a whole recording is made.
STEPS_AT_ONCE = 2**14
# The dense product takes 16 weights at a time, zeros included, and the sparse one takes one. So the dense one
# is the faster once a little over one weight in 16 is not zero.
LEAST_SHARE_FOR_DENSE = 0.07
_NO_READOUT = np.empty((0, 0))
_NO_OUTPUT = np.empty((0, 0), np.float32)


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


def dense_blocks(matrices: Matrices, n_inputs: int) -> FloatArray:
    """Return the matrix as (blocks of 16 units, columns, 16), or an empty array where sparse rows are the faster."""
    n_rows = len(matrices.keep)  # the units, padded to whole blocks
    n_columns = matrices.units + n_inputs + 1
    if len(matrices.values) < LEAST_SHARE_FOR_DENSE * n_rows * n_columns:
        return np.empty((0, 0, LANES), np.float32)
    matrix = unpack(matrices, n_inputs).toarray()
    matrix = np.pad(matrix, ((0, n_rows - matrices.units), (0, -n_columns % DENSE_COLUMNS_AT_ONCE)))
    blocks = aligned_zeros((n_rows // LANES, matrix.shape[1], LANES))
    blocks[:] = matrix.reshape(len(blocks), LANES, -1).transpose(0, 2, 1)
    return blocks


class Runner:
    """Runs a reservoir over one recording, and reads each state out. Later calls go on where earlier ones stopped.

    Args:
        matrices: The reservoir.
        dense: What `dense_blocks` gives for it. Several runners can share this.
        readout: The (units, outputs) weights.
        settle: The steps for which the state first settles on the sample that it starts from.
        backward: Whether to run from the last sample to the first.
    """

    def __init__(
        self,
        matrices: Matrices,
        dense: FloatArray,
        readout: FloatArray,
        *,
        settle: int,
        backward: bool = False,
    ) -> None:
        self.matrices = matrices
        self.dense = dense
        self.readout = np.ascontiguousarray(readout.T)
        self.settle = settle
        self.backward = backward
        self.state: FloatArray | None = None

    def outputs(self, inputs: Inputs, intercept: FloatArray) -> FloatArray:
        """Map (samples, inputs) to (samples, outputs), which include the (outputs,) `intercept`."""
        outputs = np.tile(intercept.astype(np.float32), (len(inputs), 1))
        self.add_to(outputs, inputs)
        return outputs

    def add_to(self, outputs: FloatArray, inputs: Inputs) -> None:
        """Run over (samples, inputs), and add each state's readout to the (samples, outputs) in place."""
        starts = range(0, len(inputs), STEPS_AT_ONCE)
        for start in reversed(starts) if self.backward else starts:
            rows = slice(start, start + STEPS_AT_ONCE)
            # numba would compile the update again for any other kind of array, even for a read-only one.
            segment = np.require(inputs[rows], np.float32, ["C_CONTIGUOUS", "WRITEABLE"])
            if self.state is None:
                self.state = self._settled_on(segment[-1] if self.backward else segment[0])
            run_single(self.matrices, self.dense, self.state, segment, self.backward, self.readout, outputs[rows])

    def _settled_on(self, sample: FloatArray) -> FloatArray:
        state = aligned_zeros((len(self.matrices.keep) + len(sample) + LANES,))
        held = np.tile(sample, (self.settle, 1))
        run_single(self.matrices, self.dense, state, held, False, _NO_READOUT, _NO_OUTPUT)
        return state
