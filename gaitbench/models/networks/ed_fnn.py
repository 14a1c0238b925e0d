"""Vu's exponentially delayed fully connected network."""

from typing import Annotated

import torch
from pydantic import Field
from torch import Tensor, nn

from gaitbench.settings import Count


def exponential_delays(base: float, window: int) -> list[int]:
    """0, then base^k rounded, for as long as they fit in the window: dense nearby, sparse far back."""
    delays, delay = {0}, 1.0
    while round(delay) < window:
        delays.add(round(delay))
        delay *= base
    return sorted(delays)


class EDFNN(nn.Module):
    """A dense branch for each sensor (accelerometer, gyroscope), joined by two small hidden layers."""

    def __init__(
        self,
        *,
        inputs: tuple[str, ...],
        n_outputs: int,
        window: int,
        base: Annotated[float, Field(ge=1.01)] = 1.6,
        branch: Count = 16,
        hidden: Count = 6,
    ) -> None:
        super().__init__()
        self.delays = exponential_delays(base, window)
        self.samples = [window - 1 - delay for delay in self.delays]
        kinds = [name.split("_")[0] for name in inputs]
        self.sensors = [[i for i, kind in enumerate(kinds) if kind == sensor] for sensor in dict.fromkeys(kinds)]
        self.branches = nn.ModuleList(nn.Linear(len(self.delays) * len(s), branch) for s in self.sensors)
        self.trunk = nn.ModuleList([nn.Linear(branch * len(self.sensors), hidden), nn.Linear(hidden, hidden)])
        self.head = nn.Linear(hidden, n_outputs)
        for layer in self.trunk:
            # With six units, one that starts dead is a sixth of the network.
            nn.init.constant_(layer.get_parameter("bias"), 0.5)

    def forward(self, windows: Tensor) -> Tensor:
        delayed = windows[:, self.samples]
        parts = [branch(delayed[:, :, s].flatten(1)) for branch, s in zip(self.branches, self.sensors, strict=True)]
        values = torch.cat(parts, dim=1).relu()
        for layer in self.trunk:
            values = layer(values).relu()
        return self.head(values)
