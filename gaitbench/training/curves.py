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
# A point of the training curve is the mean of this many steps, which evens out the batches and keeps logging cheap.
STEPS_PER_POINT = 10


class Curves(pl.Callback):
    """Logs the losses, the learning rate and a validation score. It only watches, and changes nothing.

    Args:
        log: Where the values go.
        score: Gives the network's present F1 area on some validation signal. None for a target with no events.

    Attributes:
        spent_s: The wall and CPU seconds that logging has taken, so that a fit is not charged for them.
    """

    def __init__(self, log: Log, score: Callable[[], float] | None) -> None:
        self.emit = log  # Lightning overwrites a callback's `log`
        self.score = score
        self.can_score = True
        self.losses: list[torch.Tensor] = []
        self.learning_rate = 0.0
        self.spent_s = [0.0, 0.0]

    def on_train_batch_start(self, trainer: pl.Trainer, module: pl.LightningModule, batch: Any, index: int) -> None:
        """Note this step's learning rate, before the schedule moves on."""
        self.learning_rate = trainer.optimizers[0].param_groups[0]["lr"]

    def on_train_batch_end(
        self, trainer: pl.Trainer, module: pl.LightningModule, outputs: Any, batch: Any, index: int
    ) -> None:
        """Log the mean training loss every `STEPS_PER_POINT` steps."""
        self.losses.append(outputs["loss"])
        batches_per_step = trainer.accumulate_grad_batches
        if len(self.losses) >= STEPS_PER_POINT * batches_per_step:
            with self._timed():
                # Lightning has divided each loss by the batches in a step.
                loss = float(torch.stack(self.losses).float().mean()) * batches_per_step
                self.losses.clear()
                self.emit({"train_loss": loss, "learning_rate": self.learning_rate}, trainer.global_step)

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        """Log the validation loss and score."""
        if not trainer.sanity_checking:
            with self._timed():
                loss = float(trainer.callback_metrics["validation_loss"])
                self.emit({"validation_loss": loss} | self._validation_score(), trainer.global_step)

    def _validation_score(self) -> dict[str, float]:
        if self.score is None or not self.can_score:
            return {}
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):  # the full score gives them
                return {"validation/excerpt_f1_area": self.score()}
        except Exception as error:  # a curve is not worth losing a fit for
            self.can_score = False
            warnings.warn(f"no validation score is logged during training ({first_line(error)}).", InputWarning, 1)
            return {}

    @contextmanager
    def _timed(self) -> Iterator[None]:
        wall_began_s = time.perf_counter()
        cpu_began_s = time.process_time()
        yield
        self.spent_s[0] += time.perf_counter() - wall_began_s
        self.spent_s[1] += time.process_time() - cpu_began_s
