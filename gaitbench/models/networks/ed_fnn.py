"""Vu's exponentially delayed fully connected network."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor, nn

from gaitbench.data.inputs import ReceptiveField
from gaitbench.models.c_weights import DenseShape, dense_layer, head_layer
from gaitbench.models.export import CCode, history_field
from gaitbench.models.predictor import Spec
from gaitbench.models.sliding import DelayBase, exponential_delays
from gaitbench.settings import Count

# A positive bias starts each hidden ReLU alive. With six units, one that starts dead is a sixth of the network.
INITIAL_HIDDEN_BIAS = 0.5


class EDFNN(nn.Module):
    """A dense branch for each sensor (accelerometer, gyroscope), joined by two small hidden layers.

    Args:
        inputs: The channels' names. The part before the underscore, such as `acc`, names the sensor.
        n_outputs: The number of outputs.
        window: The window's length in samples.
        base: The ratio of each delay to the one before.
        branch: The units of each sensor's branch.
        hidden: The units of each hidden layer.

    >>> EDFNN(inputs=("acc_v", "gyr_ml"), n_outputs=2, window=20)(torch.zeros(5, 20, 2)).shape
    torch.Size([5, 2])
    """

    def __init__(
        self,
        *,
        inputs: tuple[str, ...],
        n_outputs: int,
        window: int,
        base: DelayBase = 1.6,
        branch: Count = 16,
        hidden: Count = 6,
    ) -> None:
        super().__init__()
        self.delays = exponential_delays(base, window)
        self.delayed_rows = [window - 1 - delay for delay in self.delays]
        self.sensor_columns = _columns_by_sensor(inputs)
        self.branches = nn.ModuleList(
            nn.Linear(len(self.delays) * len(columns), branch) for columns in self.sensor_columns
        )
        self.trunk = nn.ModuleList([nn.Linear(branch * len(self.branches), hidden), nn.Linear(hidden, hidden)])
        self.head = nn.Linear(hidden, n_outputs)
        for layer in self.trunk:
            nn.init.constant_(layer.get_parameter("bias"), INITIAL_HIDDEN_BIAS)

    def forward(self, windows: Tensor) -> Tensor:
        """Map (batch, window, inputs) to (batch, outputs)."""
        delayed = windows[:, self.delayed_rows]
        branch_outputs = []
        for branch, columns in zip(self.branches, self.sensor_columns, strict=True):
            branch_outputs.append(branch(delayed[:, :, columns].flatten(1)))
        values = torch.cat(branch_outputs, dim=1).relu()
        for layer in self.trunk:
            values = layer(values).relu()
        return self.head(values)

    def c_code(self, spec: Spec, receptive_field: ReceptiveField) -> CCode:
        """Describe this net as C, for a `Network` with this `spec` and `receptive_field`."""
        # The net forecasts, so the window behind each output ended `horizon` samples earlier.
        horizon = -receptive_field.ahead
        history_samples = self.delays[-1] + horizon + 1
        tables: dict[str, ArrayLike] = {"DELAYS": np.array(self.delays) + horizon}
        branches = _add_tables(tables, "BRANCH", self.branches)
        trunk = _add_tables(tables, "TRUNK", self.trunk)
        head, tables["HEAD"] = head_layer(self.head, len(spec.outputs))
        n_delayed = len(self.delays) * len(spec.inputs)
        return CCode(
            template="model_ed_fnn.c",
            constants={
                "history": history_samples,
                "n_delays": len(self.delays),
                "sensor_columns": self.sensor_columns,
                "branches": branches,
                "trunk": trunk,
                "head": head,
            },
            tables=tables,
            state=[history_field(history_samples, len(spec.inputs))],
            stack_floats=n_delayed + trunk[0].n_in + 2 * head.n_in,
            library_bytes=sum(shape.code_bytes for shape in (*branches, *trunk, head)),
        )


def _add_tables(tables: dict[str, ArrayLike], name: str, layers: Iterable[Any]) -> list[DenseShape]:
    """Add a numbered table for each of the linear `layers`, and return their shapes."""
    shapes = []
    for number, layer in enumerate(layers):
        shape, tables[f"{name}{number}"] = dense_layer(layer.weight, layer.bias)
        shapes.append(shape)
    return shapes


def _columns_by_sensor(inputs: tuple[str, ...]) -> list[list[int]]:
    """The input columns of each sensor, with the sensors in order of appearance."""
    columns: dict[str, list[int]] = {}
    for column, name in enumerate(inputs):
        sensor = name.split("_")[0]
        columns.setdefault(sensor, []).append(column)
    return list(columns.values())
