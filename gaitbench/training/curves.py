"""Logging a network's curves as they happen."""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pytorch_lightning as pl
import torch

from gaitbench.errors import InputWarning, first_line

Log = Callable[[Mapping[str, float], int], None]  # takes named values and the step
STEPS_PER_POINT = 10


class Curves(pl.Callback):
    """It only watches, and keeps the time that this takes so that a fit is not charged for it."""

    def __init__(self, log: Log, score: Callable[[], float]) -> None:
        self.emit, self.score = log, score
        self.can_score = True
        self.losses: list[torch.Tensor] = []
        self.rate = 0.0
        self.spent_s = [0.0, 0.0]  # wall and CPU

    def on_train_batch_start(self, trainer: pl.Trainer, module: pl.LightningModule, batch: Any, index: int) -> None:
        self.rate = trainer.optimizers[0].param_groups[0]["lr"]

    def on_train_batch_end(
        self, trainer: pl.Trainer, module: pl.LightningModule, outputs: Any, batch: Any, index: int
    ) -> None:
        self.losses.append(outputs["loss"])
        # Lightning has divided each loss by the batches in a step.
        batches = trainer.accumulate_grad_batches
        if len(self.losses) >= STEPS_PER_POINT * batches:
            with self._timed():
                loss = float(torch.stack(self.losses).float().mean()) * batches
                self.losses.clear()
                self.emit({"train_loss": loss, "learning_rate": self.rate}, trainer.global_step)

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if not trainer.sanity_checking:
            with self._timed():
                loss = float(trainer.callback_metrics["validation_loss"])
                self.emit({"validation_loss": loss} | self._scored(), trainer.global_step)

    def _scored(self) -> dict[str, float]:
        if self.can_score:
            try:
                with warnings.catch_warnings(action="ignore", category=InputWarning):  # the full score gives them
                    return {"validation/excerpt_f1_area": self.score()}
            except Exception as error:  # a curve is not worth a fit
                self.can_score = False
                warnings.warn(f"no validation score is logged during training ({first_line(error)}).", InputWarning, 1)
        return {}

    @contextmanager
    def _timed(self) -> Iterator[None]:
        wall_s, cpu_s = time.perf_counter(), time.process_time()
        yield
        self.spent_s[0] += time.perf_counter() - wall_s
        self.spent_s[1] += time.process_time() - cpu_s
