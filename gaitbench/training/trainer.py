"""Running Lightning's Trainer: quietly, within the budget, and resumably."""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from lightning_fabric.plugins.environments import LightningEnvironment
from lightning_fabric.utilities.exceptions import MisconfigurationException
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint

from gaitbench.data.module import GaitData
from gaitbench.errors import InputError, first_line, reading
from gaitbench.models.base import Model, SharedSums
from gaitbench.models.networks.network import Network
from gaitbench.training.history import History
from gaitbench.training.modules import ClosedForm, Descent
from gaitbench.training.setup import Budget, Report


def fit_closed_form(model: Model, data: GaitData, shared: SharedSums | None = None) -> None:
    """One step, in one process on the CPU, whatever `trainer.*` says."""
    with _quiet():
        options = {"accelerator": "cpu", "devices": 1, "max_epochs": 1, "limit_val_batches": 0}
        trainer = pl.Trainer(barebones=True, plugins=[LightningEnvironment()], **options)  # type: ignore[arg-type]
        trainer.fit(ClosedForm(model, shared), datamodule=data)


def fit_network(
    model: Network,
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
    stopper, history = (
        EarlyStopping("validation_loss", patience=budget.patience, check_on_train_epoch_end=False),
        History(report),
    )
    callbacks: list[pl.Callback] = [stopper, history]
    if checkpoint and overrides.get("enable_checkpointing", True):
        # At the end of an epoch alone, where a resumed run draws the batches that an unbroken one would.
        place: dict[str, Any] = {"dirpath": checkpoint.parent, "filename": checkpoint.stem}
        callbacks.append(ModelCheckpoint(**place, save_on_train_epoch_end=True, enable_version_counter=False))
    options = {
        "accelerator": "cpu",
        "devices": 1,
        "max_steps": budget.max_steps or -1,
        "max_epochs": -1,
        "num_sanity_val_steps": 0,
        "logger": False,
        "enable_checkpointing": checkpoint is not None,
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
            trainer = pl.Trainer(callbacks=callbacks, **options)
        except (TypeError, ValueError, MisconfigurationException) as error:
            raise InputError(f"Lightning refuses a trainer.* setting ({first_line(error)}). Correct it.") from error
        trainer.fit(Descent(model), datamodule=data, ckpt_path=resume, weights_only=True)
    model.cpu()
    return {
        "steps": trainer.global_step,
        "stopped_by_cap": stopper.wait_count < budget.patience,
        "validation_losses": [round(loss, 6) for loss in history.losses],
        "resumed": resume is not None,
        "earlier_s": history.earlier_s,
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
