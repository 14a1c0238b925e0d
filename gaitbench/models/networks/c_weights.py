"""A layer's weights in the order in which exported C reads them."""

from typing import Any

import numpy as np

from gaitbench.recording import FloatArray


def dense_rows(layer: Any) -> FloatArray:
    """Lay out a `Linear` or a `Conv1d` for `deploy/templates/dense.c`.

    Returns:
        One row for each output: its weights, and then its bias. A convolution's weights run tap by tap,
        the oldest tap first.

    >>> from torch import nn
    >>> dense_rows(nn.Conv1d(in_channels=2, out_channels=4, kernel_size=3)).shape
    (4, 7)
    """
    weights = layer.weight.detach().transpose(1, -1).flatten(1)
    return np.column_stack([weights.numpy(), layer.bias.detach().numpy()])
