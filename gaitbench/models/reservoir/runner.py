"""A reservoir's state as it moves through one recording."""

import numpy as np

from gaitbench.data.views import Inputs
from gaitbench.models.reservoir.simd import LANES
from gaitbench.models.reservoir.sums import aligned
from gaitbench.models.reservoir.update import Matrices, run_single
from gaitbench.models.reservoir.weights import unpack
from gaitbench.recording import FloatArray

STEPS_AT_ONCE = 2**14
_NO_READOUT = np.empty((0, 0))
_NO_OUTPUT = np.empty((0, 0), np.float32)


def dense_blocks(matrices: Matrices, n_inputs: int) -> FloatArray:
    """The matrix in the kernel's dense form, or an empty one where sparse rows are the faster."""
    rows, width = len(matrices.keep), len(matrices.starts) + n_inputs
    if len(matrices.values) < 0.07 * rows * width:
        return np.empty((0, 0, LANES), np.float32)
    matrix = unpack(matrices, n_inputs).toarray()
    matrix = np.pad(matrix, ((0, rows - len(matrix)), (0, -width % 4)))
    blocks = aligned((rows // LANES, matrix.shape[1], LANES))
    blocks[:] = matrix.reshape(len(blocks), LANES, -1).transpose(0, 2, 1)
    return blocks


class Runner:
    """Applies a (units, outputs) `readout` to each state. Later calls go on where earlier ones stopped."""

    def __init__(
        self,
        matrices: Matrices,
        dense: FloatArray,
        readout: FloatArray,
        *,
        settle: int,
        backward: bool = False,
    ) -> None:
        self.matrices, self.dense, self.settle, self.backward = matrices, dense, settle, backward
        self.readout = np.ascontiguousarray(readout.T)
        self.state: FloatArray | None = None

    def outputs(self, inputs: Inputs, intercept: FloatArray) -> FloatArray:
        return self.add_to(np.tile(intercept.astype(np.float32), (len(inputs), 1)), inputs)

    def add_to(self, outputs: FloatArray, inputs: Inputs) -> FloatArray:
        for start in range(0, len(inputs), STEPS_AT_ONCE)[:: -1 if self.backward else 1]:
            part = slice(start, start + STEPS_AT_ONCE)
            piece = np.require(inputs[part], np.float32, ["C", "W"])
            if self.state is None:
                self.state = aligned((len(self.matrices.keep) + piece.shape[1] + LANES,))
                held = np.tile(piece[-1 if self.backward else 0], (self.settle, 1))
                run_single(self.matrices, self.dense, self.state, held, False, _NO_READOUT, _NO_OUTPUT)
            run_single(self.matrices, self.dense, self.state, piece, self.backward, self.readout, outputs[part])
        return outputs
