"""The LightningModules that train models: one for networks, and one for closed-form readouts."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from gaitbench.data.examples import Example, Sequences
from gaitbench.data.windows import Batch
from gaitbench.errors import InputError
from gaitbench.models.base import Model
from gaitbench.models.networks.network import Network
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.shared_sums import SharedSums
from gaitbench.settings import build, locate
from gaitbench.training.setup import Budget

# The learning rate rises from zero over this share of the steps, while Adam's estimates of the gradients settle.
WARM_UP_SHARE = 0.05
# When progress stalls, the learning rate is multiplied by this. Two such steps come to about a tenth.
SLOW_DOWN_FACTOR = 0.3


class Descent(pl.LightningModule):
    """Trains a network by gradient descent: Adam on the known targets' mean squared error, or their cross-entropy.

    The network's config may name another loss or optimiser.
    """

    def __init__(self, network: Network, budget: Budget | None = None) -> None:
        super().__init__()
        self.network = network
        self.budget = budget
        self.own_loss = _own_loss(network.loss_config) if network.loss_config else None
        self._steps_per_point = 0
        self._training_losses: deque[Tensor] = deque()
        self._validation_losses: list[Tensor] = []

    def loss(self, batch: Batch) -> Tensor:
        """Return the mean loss over the targets that are known."""
        inputs, targets, known = batch
        outputs = self.network.raw(inputs)
        if self.own_loss is not None:
            is_known = known[:, :, 0] > 0
            return self.own_loss(outputs[is_known], targets[is_known])
        if self.network.log_odds:
            total = binary_cross_entropy_with_logits(outputs, targets, known, reduction="sum")
        else:
            squares = ((outputs - targets) * known).square()
            if self.network.relative_above:
                squares = squares / (targets.abs() + self.network.relative_above)
            total = squares.sum()
        n_outputs = targets.shape[2]
        return total / (known.sum() * n_outputs)

    def on_train_start(self) -> None:
        self._steps_per_point = self.trainer.log_every_n_steps  # type: ignore[attr-defined]
        self._training_losses = deque(maxlen=self._steps_per_point * self.trainer.accumulate_grad_batches)

    def training_step(self, batch: Batch, index: int) -> Tensor:
        """Return the loss. Its recent mean is logged only at the steps that the logger takes, since logging is slow."""
        loss = self.loss(batch)
        self._training_losses.append(loss.detach())
        if self.logger and self._steps_per_point and (self.global_step + 1) % self._steps_per_point == 0:
            self.log("train_loss", torch.stack(list(self._training_losses)).float().mean())
            self.log("learning_rate", torch.tensor(self.trainer.optimizers[0].param_groups[0]["lr"]))
        return loss

    def on_validation_epoch_start(self) -> None:
        self._validation_losses.clear()

    def validation_step(self, batch: Batch, index: int) -> None:
        """Keep the batch's loss. Logging each would cost a small network a third of its forward pass."""
        self._validation_losses.append(self.loss(batch))

    def on_validation_epoch_end(self) -> None:
        """Log `validation_loss`. The batches are all of one size, so it is the mean of theirs."""
        self.log("validation_loss", torch.stack(self._validation_losses).mean(), sync_dist=True)

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        """Move the batch's tensors, without Lightning's general search for them. On the CPU nothing needs moving."""
        return batch if device.type == "cpu" else tuple(part.to(device) for part in batch)

    def configure_optimizers(self) -> Any:
        """Return the optimiser, with a schedule for its rate if the steps are capped or the budget asks for one."""
        optimiser = self._optimiser()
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

    def _optimiser(self) -> torch.optim.Optimizer:
        settings: dict[str, Any] = {"lr": self.network.learning_rate, "weight_decay": self.network.weight_decay}
        config = self.network.optimizer_config
        if config is None:
            # Lightning cannot clip the gradients of a fused optimiser under mixed precision.
            return torch.optim.AdamW(self.parameters(), fused=not self.trainer.gradient_clip_val, **settings)
        if config.keys() & settings.keys():  # or tuning these would change nothing
            raise InputError(
                "model.optimizer takes no lr or weight_decay. Set model.learning_rate and model.weight_decay."
            )
        return build(config, "model.optimizer", params=self.parameters(), **settings)


class ClosedForm(pl.LightningModule):
    """Trains a model whose weights can be solved for, such as a reservoir's readout, in a single step."""

    def __init__(self, model: Model, shared: SharedSums | None) -> None:
        super().__init__()
        self.automatic_optimization = False
        self.model = model
        self.shared = shared

    def training_step(self, batch: Sequences, index: int) -> None:
        """Fit the model. The one batch holds all of the data."""
        if isinstance(self.model, ESN):
            self.model.fit(batch, self.shared)
        elif self.model.reads_views:
            self.model.fit(batch)
        else:
            self.model.fit(Sequences(*map(_with_arrays, (batch.train, batch.validation, batch.validation_copies))))

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        """Leave the batch where it is, since the solving is done on the CPU."""
        return batch

    def configure_optimizers(self) -> None:
        return None


def _own_loss(config: dict[str, Any]) -> Callable[[Tensor, Tensor], Tensor]:
    """The config names a class, such as `torch.nn.L1Loss`, or a function of (outputs, targets)."""
    named = locate(config["_target_"]) if "_target_" in config else None
    if named is None or isinstance(named, type):
        return build(config, "model.loss")
    return partial(named, **{key: value for key, value in config.items() if key != "_target_"})


def _with_arrays(examples: list[Example]) -> list[Example]:
    return [replace(example, inputs=example.inputs[:]) for example in examples]


def _learning_rate_share(step: int, max_steps: int) -> float:
    """It warms up, and then falls to zero along a half cosine, so that the last steps are not wasted."""
    warm_up = (step + 1) / (WARM_UP_SHARE * max_steps)
    half_cosine = 0.5 + 0.5 * math.cos(math.pi * step / max_steps)
    return min(warm_up, half_cosine)
