"""A reservoir's state as it moves through one recording, for prediction."""

import numpy as np

from gaitbench.data.views import Inputs
from gaitbench.models.reservoir.simd import LANES, aligned_zeros
from gaitbench.models.reservoir.update import DENSE_COLUMNS_AT_ONCE, Matrices, run_single
from gaitbench.models.reservoir.weights import unpack
from gaitbench.recording import FloatArray

# Inputs are scaled this many at a time, so that no copy of a whole recording is made.
STEPS_AT_ONCE = 2**14
# The dense product takes 16 weights at a time, zeros included, and the sparse one takes one. So the dense one
# is the faster once a little over one weight in 16 is not zero.
LEAST_SHARE_FOR_DENSE = 0.07
_NO_READOUT = np.empty((0, 0))
_NO_OUTPUT = np.empty((0, 0), np.float32)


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
