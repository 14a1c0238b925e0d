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
from gaitbench.training.setup import Budget

# The learning rate rises from zero over this share of the steps, while Adam's estimates of the gradients settle.
WARM_UP_SHARE = 0.05
# When progress stalls, the learning rate is multiplied by this. Two such steps come to about a tenth.
SLOW_DOWN_FACTOR = 0.3


class Descent(pl.LightningModule):
    """Trains a network by gradient descent: Adam on the known targets' mean squared error, or their cross-entropy."""

    def __init__(self, network: Network, budget: Budget | None = None) -> None:
        super().__init__()
        self.network = network
        self.budget = budget
        self._validation_losses: list[Tensor] = []

    def loss(self, batch: Batch) -> Tensor:
        """Return the mean loss over the targets that are known."""
        inputs, targets, known = batch
        outputs = self.network.raw(inputs)
        if self.network.log_odds:
            total = binary_cross_entropy_with_logits(outputs, targets, known, reduction="sum")
        else:
            squares = ((outputs - targets) * known).square()
            if self.network.relative_above:
                squares = squares / (targets.abs() + self.network.relative_above)
            total = squares.sum()
        n_outputs = targets.shape[2]
        return total / (known.sum() * n_outputs)

    def training_step(self, batch: Batch, index: int) -> Tensor:
        return self.loss(batch)

    def on_validation_epoch_start(self) -> None:
        self._validation_losses.clear()

    def validation_step(self, batch: Batch, index: int) -> None:
        """Keep the batch's loss. Logging each would cost a small network a third of its forward pass."""
        self._validation_losses.append(self.loss(batch))

    def on_validation_epoch_end(self) -> None:
        """Log `validation_loss`, or end the fit if it is not finite."""
        loss = torch.stack(self._validation_losses).mean()  # batches are all of one size
        if not torch.isfinite(loss):
            raise InputError(
                f"the loss became NaN by step {self.trainer.global_step}, so there is no score. "
                "Lower model.learning_rate, and check the signals' units."
            )
        self.log("validation_loss", loss, sync_dist=True, logger=False)
        # Lightning's early stopping takes a least difference, which on this scale is a least share. 0 has no logarithm.
        self.log("log_validation_loss", loss.double().clamp(min=1e-30).log(), sync_dist=True, logger=False)

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        """Move the batch's tensors, without Lightning's general search for them. On the CPU nothing needs moving."""
        return batch if device.type == "cpu" else tuple(part.to(device) for part in batch)

    def configure_optimizers(self) -> Any:
        """Return AdamW, with a schedule for its learning rate if the steps are capped or the budget asks for one."""
        optimiser = torch.optim.AdamW(
            self.parameters(),
            lr=self.network.learning_rate,
            weight_decay=self.network.weight_decay,
            # Lightning cannot clip the gradients of a fused optimiser under mixed precision.
            fused=not self.trainer.gradient_clip_val,
        )
        max_steps = self.trainer.max_steps
        if max_steps <= 0 and self.budget and self.budget.slow_down_after:
            on_stalling = torch.optim.lr_scheduler.ReduceLROnPlateau(
                optimiser,
                factor=SLOW_DOWN_FACTOR,
                patience=self.budget.slow_down_after - 1,  # torch acts on the check after these
                threshold=self.budget.least_progress,
            )
            return {"optimizer": optimiser, "lr_scheduler": {"scheduler": on_stalling, "monitor": "validation_loss"}}
        if max_steps <= 0:
            return optimiser
        schedule = torch.optim.lr_scheduler.LambdaLR(optimiser, lambda step: _learning_rate_share(step, max_steps))
        return {"optimizer": optimiser, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}


class ClosedForm(pl.LightningModule):
    """Trains a model whose weights can be solved for, such as a reservoir's readout, in a single step."""

    def __init__(self, model: Model, shared: SharedSums | None) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.model = model
        self.shared = shared

    def training_step(self, batch: Sequences, index: int) -> None:
        """Fit the model. The one batch holds all of the data."""
        self.model.fit(batch, self.shared)

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        """Leave the batch where it is, since the solving is done on the CPU."""
        return batch

    def configure_optimizers(self) -> None:
        return None


def _learning_rate_share(step: int, max_steps: int) -> float:
    """It warms up, and then falls to zero along a half cosine, so that the last steps are not wasted."""
    warm_up = (step + 1) / (WARM_UP_SHARE * max_steps)
    half_cosine = 0.5 + 0.5 * math.cos(math.pi * step / max_steps)
    return min(warm_up, half_cosine)
