"""What Lightning's own callbacks do not keep: every validation loss, the best weights, and the time spent."""

from collections.abc import Sequence
from typing import Any

import pytorch_lightning as pl
import torch

from gaitbench.models.stopwatch import working_s
from gaitbench.training.setup import Report


class History(pl.Callback):
    """Restores the best weights at the end. They stay in memory, since a fit need not have a folder."""

    def __init__(self, report: Report, logging_s: Sequence[float]) -> None:
        self.report = report
        self.losses: list[float] = []
        self.best: dict[str, torch.Tensor] = {}
        self.stopping = False
        self.earlier_s = [0.0, 0.0]  # wall and CPU time before an interruption
        self.logging_s = logging_s  # and spent on curves, which their callback keeps up to date
        self.began_s = working_s()

    def on_train_start(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        # Lightning forgets, on resuming, that the checkpoint's epoch was to be the last.
        trainer.should_stop |= self.stopping

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if trainer.sanity_checking:
            return
        loss = float(trainer.callback_metrics["validation_loss"])
        if not self.losses or loss < min(self.losses):
            self.best = {name: tensor.detach().cpu().clone() for name, tensor in module.state_dict().items()}
        self.losses.append(loss)
        self.stopping = trainer.should_stop
        done = trainer.global_step / trainer.max_steps if trainer.max_steps > 0 else 0.0
        self.report(f"step {trainer.global_step}, validation loss {loss:.4f}", done)

    def on_train_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if self.best:
            module.load_state_dict(self.best)

    def correction_s(self) -> list[float]:
        """What to add to this process's wall and CPU time, for those of training alone."""
        return [earlier - logging for earlier, logging in zip(self.earlier_s, self.logging_s, strict=True)]

    def state_dict(self) -> dict[str, Any]:
        now_s = working_s()
        spent_s = [
            more + now - began for more, now, began in zip(self.correction_s(), now_s, self.began_s, strict=True)
        ]
        return {"losses": self.losses, "best": self.best, "stopping": self.stopping, "spent_s": spent_s}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.losses, self.best, self.stopping = state["losses"], state["best"], state["stopping"]
        self.earlier_s = state["spent_s"]
