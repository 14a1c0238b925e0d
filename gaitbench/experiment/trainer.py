"""Running Lightning's Trainer: quietly, within the budget, and resumably."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from lightning_fabric.plugins.environments import LightningEnvironment
from lightning_fabric.utilities.exceptions import MisconfigurationException

from gaitbench.data.module import GaitData
from gaitbench.errors import InputError, first_line, reading
from gaitbench.experiment.allocator import keep_freed_memory
from gaitbench.experiment.plan import Budget
from gaitbench.models.base import Model

CHECKPOINT_EVERY_S = 15.0
Report = Callable[[str, float], None]


class Supervisor(pl.Callback):
    """Stops when validation stops improving, restores the best weights, and checkpoints on the way."""

    def __init__(self, patience: int, checkpoint: Path | None, report: Report) -> None:
        self.patience, self.checkpoint, self.report = patience, checkpoint, report
        self.losses: list[float] = []
        self.best: dict[str, torch.Tensor] = {}
        self.earlier_s = [0.0, 0.0]  # wall and CPU time before an interruption
        self.began_s = time.perf_counter(), time.process_time()
        self.saved_s = self.began_s[0]

    @property
    def out_of_patience(self) -> bool:
        return bool(self.losses) and len(self.losses) - 1 - self.losses.index(min(self.losses)) >= self.patience

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if trainer.sanity_checking:
            return
        loss = float(trainer.callback_metrics["validation_loss"])
        if not self.losses or loss < min(self.losses):
            self.best = {name: tensor.detach().cpu().clone() for name, tensor in module.state_dict().items()}
        self.losses.append(loss)
        trainer.should_stop |= self.out_of_patience
        done = trainer.global_step / trainer.max_steps if trainer.max_steps > 0 else 0.0
        self.report(f"step {trainer.global_step}, validation loss {loss:.4f}", done)

    def on_train_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        due = time.perf_counter() - self.saved_s > CHECKPOINT_EVERY_S and not trainer.should_stop
        if self.checkpoint and trainer.strategy.broadcast(due):
            trainer.save_checkpoint(self.checkpoint, weights_only=False)
            self.saved_s = time.perf_counter()

    def on_train_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if self.best:
            module.load_state_dict(self.best)

    def state_dict(self) -> dict[str, Any]:
        now_s = time.perf_counter(), time.process_time()
        spent_s = [
            earlier + now - began for earlier, now, began in zip(self.earlier_s, now_s, self.began_s, strict=True)
        ]
        return {"losses": self.losses, "best": self.best, "spent_s": spent_s}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.losses, self.best, self.earlier_s = state["losses"], state["best"], state["spent_s"]


def fit_closed_form(model: Model, data: GaitData) -> None:
    """One step, in one process on the CPU, whatever `trainer.*` says."""
    with _quiet():
        options = {"accelerator": "cpu", "devices": 1, "max_epochs": 1, "limit_val_batches": 0}
        pl.Trainer(barebones=True, plugins=[LightningEnvironment()], **options).fit(model, datamodule=data)  # type: ignore[arg-type]


def fit_network(
    model: Model,
    data: GaitData,
    budget: Budget,
    overrides: Mapping[str, Any],
    *,
    checkpoint: Path | None = None,
    report: Report = lambda text, done: None,
) -> dict[str, Any]:
    """Train, from `checkpoint` if there is one, and say how it went."""
    if any(word in str(overrides.get("strategy")) for word in ("spawn", "fork", "notebook")):
        raise InputError(f"trainer.strategy={overrides['strategy']} is not supported. Use trainer.strategy=ddp.")
    keep_freed_memory()
    supervisor = Supervisor(budget.patience, checkpoint, report)
    options = {
        "accelerator": "cpu",
        "devices": 1,
        "max_steps": budget.max_steps or -1,
        "max_epochs": -1,
        "num_sanity_val_steps": 0,
        "logger": False,
        "enable_checkpointing": False,
        "enable_progress_bar": False,
        "enable_model_summary": False,
        # A benchmark cell inside a Slurm job is one process, not a task of a distributed run.
        "plugins": None if "num_nodes" in overrides else [LightningEnvironment()],
        **overrides,
    }
    resume = checkpoint if checkpoint and checkpoint.exists() else None
    if resume:
        with reading(resume, "Delete it to train from the start."):
            torch.load(resume, weights_only=True, mmap=True)
    with _quiet(), torch.random.fork_rng(devices=[]):
        torch.manual_seed(data.seed)
        try:
            trainer = pl.Trainer(callbacks=[supervisor], **options)
        except (TypeError, ValueError, MisconfigurationException) as error:
            raise InputError(f"Lightning refuses a trainer.* setting ({first_line(error)}). Correct it.") from error
        trainer.fit(model, datamodule=data, ckpt_path=resume, weights_only=True)
    model.cpu()
    return {
        "steps": trainer.global_step,
        "stopped_by_cap": not supervisor.out_of_patience,
        "validation_losses": [round(loss, 6) for loss in supervisor.losses],
        "resumed": resume is not None,
        "earlier_s": supervisor.earlier_s,
    }


@contextmanager
def _quiet() -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.ERROR)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module=r"pytorch_lightning|lightning_fabric|torch|copyreg")
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
