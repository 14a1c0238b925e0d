"""The LightningModules that train models: one for networks, and one for closed-form readouts."""

import math
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from gaitbench.data.examples import Sequences
from gaitbench.data.windows import Batch
from gaitbench.errors import InputError
from gaitbench.models.base import Model
from gaitbench.models.networks.network import Network
from gaitbench.models.shared_sums import SharedSums

WARM_UP = 0.05  # of the steps


class Descent(pl.LightningModule):
    """Adam on the known targets' mean squared error, or on their cross-entropy."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.network = network
        self._validation_losses: list[Tensor] = []

    def loss(self, batch: Batch) -> Tensor:
        inputs, targets, known = batch
        outputs = self.network.raw(inputs)
        if self.network.log_odds:
            total = binary_cross_entropy_with_logits(outputs, targets, known, reduction="sum")
        else:
            total = ((outputs - targets) * known).square().sum()
        return total / (known.sum() * targets.shape[2])

    def training_step(self, batch: Batch, index: int) -> Tensor:
        return self.loss(batch)

    def on_validation_epoch_start(self) -> None:
        self._validation_losses.clear()

    def validation_step(self, batch: Batch, index: int) -> None:
        self._validation_losses.append(self.loss(batch))

    def on_validation_epoch_end(self) -> None:
        # Batches are all of one size. Logging each would cost a small network a third of its forward pass.
        loss = torch.stack(self._validation_losses).mean()
        if not torch.isfinite(loss):
            raise InputError(
                f"the loss became NaN by step {self.trainer.global_step}, so there is no score. "
                "Lower model.learning_rate, and check the signals' units."
            )
        self.log("validation_loss", loss, sync_dist=True, logger=False)

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        return batch if device.type == "cpu" else tuple(part.to(device) for part in batch)

    def configure_optimizers(self) -> Any:
        # Lightning cannot clip the gradients of a fused optimiser under mixed precision.
        fused = not self.trainer.gradient_clip_val
        rate, decay = self.network.learning_rate, self.network.weight_decay
        optimiser = torch.optim.AdamW(self.parameters(), lr=rate, weight_decay=decay, fused=fused)
        if (cap := self.trainer.max_steps) <= 0:
            return optimiser
        # Under a cap the rate falls to zero along a half cosine, so that the last steps are not wasted.
        schedule = torch.optim.lr_scheduler.LambdaLR(
            optimiser, lambda step: min((step + 1) / (WARM_UP * cap), 0.5 + 0.5 * math.cos(math.pi * step / cap))
        )
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}


class ClosedForm(pl.LightningModule):
    """Its one step solves for the model's weights."""

    def __init__(self, model: Model, shared: SharedSums | None) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.model, self.shared = model, shared

    def training_step(self, batch: Sequences, index: int) -> None:
        self.model.fit(batch, self.shared)

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        return batch

    def configure_optimizers(self) -> None:
        return None
