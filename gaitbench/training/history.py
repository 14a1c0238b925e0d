"""What Lightning's own callbacks do not keep: every validation loss, the best weights, and the time spent."""

from collections.abc import Sequence
from typing import Any

import pytorch_lightning as pl
import torch

from gaitbench.models.stopwatch import working_s
from gaitbench.progress import Progress


class History(pl.Callback):
    """Follows a fit, also across an interruption, and restores the best weights at its end.

    The best weights stay in memory, since a fit need not have a folder. Every time here is a pair of wall and CPU
    seconds.

    Args:
        progress: Is told of each validation check.
        logging_s: The time spent on logging curves. Their callback keeps this very list up to date.
    """

    def __init__(self, progress: Progress, logging_s: Sequence[float]) -> None:
        self.progress = progress
        self.losses: list[float] = []
        self.best_weights: dict[str, torch.Tensor] = {}
        self.stopping = False
        self.earlier_s = [0.0, 0.0]  # spent before an interruption
        self.logging_s = logging_s
        self.began_s = working_s()

    def on_train_start(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        """Stop if the checkpoint's epoch was to be the last, which Lightning forgets on resuming."""
        trainer.should_stop |= self.stopping

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        """Note the loss, keep the weights if it is the lowest yet, and report progress."""
        if trainer.sanity_checking:
            return
        loss = float(trainer.callback_metrics["validation_loss"])
        if not self.losses or loss < min(self.losses):
            self.best_weights = {name: tensor.detach().cpu().clone() for name, tensor in module.state_dict().items()}
        self.losses.append(loss)
        self.stopping = trainer.should_stop
        done, total = (trainer.global_step, trainer.max_steps) if trainer.max_steps > 0 else (0, 1)
        self.progress(f"step {trainer.global_step}, validation loss {loss:.4f}", done, total)

    def on_train_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        """Restore the weights with the lowest validation loss."""
        if self.best_weights:
            module.load_state_dict(self.best_weights)

    def correction_s(self) -> list[float]:
        """Return what to add to this process's time to get that of training: earlier runs' time, less logging's."""
        return [earlier - logging for earlier, logging in zip(self.earlier_s, self.logging_s, strict=True)]

    def state_dict(self) -> dict[str, Any]:
        """Return what a checkpoint must hold for the fit to be resumed."""
        clocks = zip(self.correction_s(), working_s(), self.began_s, strict=True)
        spent_s = [correction_s + now_s - began_s for correction_s, now_s, began_s in clocks]
        return {"losses": self.losses, "best": self.best_weights, "stopping": self.stopping, "spent_s": spent_s}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Carry on from what `state_dict` gave."""
        self.losses = state["losses"]
        self.best_weights = state["best"]
        self.stopping = state["stopping"]
        self.earlier_s = state["spent_s"]
