"""A dense layer's weights in the order in which `deploy/templates/dense.c` reads them.

C works on a *block* of outputs at a time, whose running sums all stay in registers. Each input is then loaded once for
the whole block. So a block's weights are stored input by input, after its biases.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit
from torch import Tensor

from gaitbench.recording import FloatArray

# A Cortex-M4F has 32 registers for floats. This many sums leave room for the inputs, the weights and the constants.
MOST_SUMS = 24
# A loop holds about this many products, so that its counting is a small share of the work and its code stays small.
PRODUCTS_AT_ONCE = 80
# About what the code takes for each product that is written out, and for starting and ending each sum.
PRODUCT_BYTES = 8
SUM_BYTES = 20


class DenseShape(NamedTuple):
    """What a template must know to write a dense layer.

    Attributes:
        n_in: The number of inputs.
        n_out: The number of outputs.
        blocks: For each size of block, that size and the first and the end of the outputs in such blocks.
    """

    n_in: int
    n_out: int
    blocks: list[tuple[int, int, int]]

    @property
    def code_bytes(self) -> int:
        """About how much flash the layer's code takes. The loop and its remainder come to one and a half bodies."""
        n_products = sum(min(rows * self.n_in, 3 * PRODUCTS_AT_ONCE // 2) for rows, _, _ in self.blocks)
        n_sums = sum(rows for rows, _, _ in self.blocks)
        return PRODUCT_BYTES * n_products + SUM_BYTES * n_sums


def dense_layer(
    weights: Tensor | FloatArray, biases: Tensor | FloatArray | None, *, sums_per_output: int = 1
) -> tuple[DenseShape, FloatArray]:
    """Lay out one layer.

    Args:
        weights: (outputs, inputs).
        biases: (outputs,), or None for a layer whose sums start from something else.
        sums_per_output: How many inputs the template applies the layer to at once.

    Returns:
        Its shape, and its flat table of weights.

    >>> shape, table = dense_layer(np.array([[1.0, 2.0], [3.0, 4.0]]), biases=np.array([8.0, 9.0]))
    >>> shape.blocks, table.tolist()
    ([(2, 0, 2)], [8.0, 9.0, 1.0, 3.0, 2.0, 4.0])
    """
    rows = _as_array(weights)
    n_out, n_in = rows.shape
    if biases is not None:
        rows = np.column_stack([_as_array(biases), rows])
    n_blocks = math.ceil(n_out * sums_per_output / MOST_SUMS)
    size = math.ceil(n_out / n_blocks)
    end_of_full_blocks = n_out - n_out % size
    blocks = [(size, 0, end_of_full_blocks)]
    if end_of_full_blocks < n_out:
        blocks.append((n_out - end_of_full_blocks, end_of_full_blocks, n_out))
    table = np.concatenate([rows[first : first + size].T.ravel() for first in range(0, n_out, size)])
    return DenseShape(n_in, n_out, blocks), table


def head_layer(layer: Any, n_outputs: int) -> tuple[DenseShape, FloatArray]:
    """Lay out the last `n_outputs` of a network's final `Linear` or `Conv1d`.

    With `every_step`, the outputs before those are the steps before the horizon, which only training uses.
    """
    return dense_layer(layer.weight.flatten(1)[-n_outputs:], layer.bias[-n_outputs:])


def rehearse_readout(states: FloatArray, readout: FloatArray, *, log_odds: bool) -> FloatArray:
    """Apply a (states + 1, outputs) readout to (steps, states) as C does: in 32 bits, starting from the intercept."""
    weights = readout.astype(np.float32)
    outputs = np.tile(weights[-1], (len(states), 1))
    for state, row in zip(states.T, weights[:-1], strict=True):
        outputs += state[:, None] * row
    return expit(outputs) if log_odds else outputs


def _as_array(values: Tensor | FloatArray) -> FloatArray:
    return values.detach().numpy() if isinstance(values, Tensor) else values
