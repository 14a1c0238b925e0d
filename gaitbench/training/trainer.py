"""Running Lightning's Trainer: quietly, within the budget, and resumably."""

import logging
import re
import signal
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
from pytorch_lightning.utilities.exceptions import SIGTERMException

from gaitbench.data.module import GaitData
from gaitbench.errors import InputError, first_line, reading
from gaitbench.models.base import Model
from gaitbench.models.networks.network import Network
from gaitbench.models.shared_sums import SharedSums
from gaitbench.training import processes
from gaitbench.training.curves import Curves
from gaitbench.training.history import History
from gaitbench.training.modules import ClosedForm, Descent
from gaitbench.training.setup import Budget, Report


def fit_closed_form(model: Model, data: GaitData, shared: SharedSums | None = None) -> None:
    """One step, in one process on the CPU, whatever `trainer.*` says."""
    with _quiet():
        options = {"accelerator": "cpu", "devices": 1, "max_epochs": 1, "limit_val_batches": 0}
        trainer = pl.Trainer(barebones=True, plugins=[_alone()], **options)  # type: ignore[arg-type]
        _fit(trainer, ClosedForm(model, shared), datamodule=data)


def fit_network(
    model: Network,
    data: GaitData,
    budget: Budget,
    overrides: Mapping[str, Any],
    *,
    checkpoint: Path | None = None,
    report: Report = lambda text, done: None,
    curves: Curves | None = None,
) -> dict[str, Any]:
    """Train, from `checkpoint` if there is one, and say how it went."""
    if any(word in str(overrides.get("strategy")) for word in ("spawn", "fork", "notebook")):
        raise InputError(f"trainer.strategy={overrides['strategy']} is not supported. Use trainer.strategy=ddp.")
    stopper, history = (
        EarlyStopping("validation_loss", patience=budget.patience, check_on_train_epoch_end=False),
        History(report, curves.spent_s if curves else (0.0, 0.0)),
    )
    callbacks: list[pl.Callback] = [stopper, history, *filter(None, [curves])]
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
        "plugins": _plugins(overrides),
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
        except (TypeError, ValueError, RuntimeError, ImportError, MisconfigurationException) as error:
            raise InputError(f"Lightning refuses a trainer.* setting ({first_line(error)}). Correct it.") from error
        with _blaming(overrides):
            _fit(trainer, Descent(model), datamodule=data, ckpt_path=resume, weights_only=True)
    # Whatever the precision of training, a detector runs and is saved in float32.
    model.cpu().float()
    return {
        "steps": trainer.global_step,
        "stopped_by_cap": stopper.wait_count < budget.patience,
        "validation_losses": [round(loss, 6) for loss in history.losses],
        "resumed": resume is not None,
        "earlier_s": history.correction_s(),
    }


def _alone() -> LightningEnvironment:
    """A benchmark cell inside a Slurm job is one process, not a task of a distributed run."""
    environment = LightningEnvironment()
    environment.set_global_rank(0)  # Lightning's loggers read the rank from Slurm's variables, and keep silent above 0
    return environment


def _plugins(overrides: Mapping[str, Any]) -> list[LightningEnvironment] | None:
    if processes.wanted(overrides) == 1:
        return [_alone()]
    # With none, Lightning finds srun or torchrun by itself.
    return None if processes.launched() > 1 else [LightningEnvironment()]


def _fit(trainer: pl.Trainer, module: pl.LightningModule, **options: Any) -> None:
    try:
        trainer.fit(module, **options)
    except SIGTERMException as error:
        # Lightning would exit with 0, and a job that ran out of time would pass for a finished one.
        raise SystemExit(128 + signal.SIGTERM) from error


@contextmanager
def _blaming(overrides: Mapping[str, Any]) -> Iterator[None]:
    """Some settings are refused only once the data or the first step is seen."""
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, RuntimeError, MisconfigurationException) as error:
        of_types = "precision" in overrides and re.search(r"dtype|Half|BFloat16|Double", str(error))
        blamed = ["precision"] if of_types else [key for key in overrides if key in str(error)]
        if not blamed:
            raise
        cause = first_line(error).partition(". ")[0]
        remedy = "Set budget.epoch_steps instead" if blamed[0] == "val_check_interval" else "Correct it or leave it out"
        raise InputError(
            f"cannot train with trainer.{blamed[0]}={overrides[blamed[0]]} ({cause}). {remedy}."
        ) from error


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
