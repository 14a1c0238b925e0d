"""Running Lightning's Trainer: quietly, within the budget, and resumably."""

import logging
import math
import re
import signal
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from lightning_fabric.plugins.environments import LightningEnvironment
from lightning_fabric.utilities.exceptions import MisconfigurationException
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint
from pytorch_lightning.utilities.exceptions import SIGTERMException
from pytorch_lightning.utilities.model_helpers import is_overridden

from gaitbench.data.module import GaitData
from gaitbench.errors import InputError, first_line, reading
from gaitbench.models.base import Model
from gaitbench.models.networks.network import Network
from gaitbench.models.shared_sums import SharedSums
from gaitbench.models.stopwatch import working_s
from gaitbench.progress import Progress, no_progress
from gaitbench.training import processes
from gaitbench.training.curves import ExcerptScore, FoldLogger
from gaitbench.training.modules import ClosedForm, Descent
from gaitbench.training.setup import Budget

# A strategy with one of these in its name trains copies of the callbacks in child processes, and not those kept here.
UNSUPPORTED_STRATEGY_WORDS = ("spawn", "fork", "notebook")
NO_CAP = -1  # as Lightning writes it
# A point of the training curve is the mean of this many steps, which evens out the batches and keeps logging cheap.
STEPS_PER_POINT = 10
LOG_THE_LOSS = 'Call self.log("validation_loss", loss) there, which says when to stop and which weights to keep.'
# A shell reports a process that a signal ended as 128 plus the signal's number.
TERMINATED_STATUS = 128 + signal.SIGTERM


def fit_closed_form(model: Model, data: pl.LightningDataModule, shared: SharedSums | None = None) -> None:
    """Solve for a model's weights in place: in one step, in one process on the CPU, whatever `trainer.*` says."""
    with _quiet():
        trainer = pl.Trainer(
            barebones=True,
            plugins=[_single_process()],
            accelerator="cpu",
            devices=1,
            max_epochs=1,
            limit_val_batches=0,
        )
        _fit(trainer, ClosedForm(model, shared), datamodule=data)


def fit_network(
    model: Network,
    data: GaitData,
    budget: Budget,
    overrides: Mapping[str, Any],
    *,
    checkpoint: Path | None = None,
    progress: Progress = no_progress,
    logger: FoldLogger | None = None,
    score: Callable[[], float] | None = None,
    datamodule: pl.LightningDataModule | None = None,
) -> dict[str, Any]:
    """Train a network in place, and leave it with its best weights, in float32 on the CPU.

    `overrides` are the user's `trainer.*` settings. The fit's state is kept in `checkpoint`, and resumes from there.
    What the module logs goes to `logger`, and so does the `score` of each check. The Trainer gets the batches of
    `data` through `datamodule`, if one is given.

    Returns:
        Notes on the fit: its `steps`, whether it was `stopped_by_cap` and not for lack of progress, its
        `validation_losses`, whether it was `resumed`, and `earlier_s`, which is `History.correction_s`.
    """
    if any(word in str(overrides.get("strategy")) for word in UNSUPPORTED_STRATEGY_WORDS):
        raise InputError(f"trainer.strategy={overrides['strategy']} is not supported. Use trainer.strategy=ddp.")
    module = _module_of(model, budget)
    early_stopping = _early_stopping(budget)
    history = History(progress, logging_s=logger.spent_s if logger else (0.0, 0.0))
    callbacks: list[pl.Callback] = [ValidationLoss(budget), early_stopping, history]
    options = _trainer_options(budget, overrides, checkpointing=checkpoint is not None)
    if logger and overrides.get("logger", True):
        options["logger"] = logger
        if score:
            callbacks.append(ExcerptScore(score, logger))
    if checkpoint and overrides.get("enable_checkpointing", True):
        callbacks.append(_checkpointer(checkpoint))
    resume_from = _checkpoint_to_resume(checkpoint)
    with _quiet(), torch.random.fork_rng(devices=[]):
        torch.manual_seed(data.seed)
        try:
            trainer = pl.Trainer(callbacks=callbacks, **options)
        except (TypeError, ValueError, RuntimeError, ImportError, MisconfigurationException) as error:
            raise InputError(f"Lightning refuses a trainer.* setting ({first_line(error)}). Correct it.") from error
        with _naming_bad_setting(overrides):
            _fit(trainer, module, datamodule=datamodule or data, ckpt_path=resume_from, weights_only=True)
    # Whatever the precision of training, a detector runs and is saved in float32.
    model.cpu().float()
    return {
        "steps": trainer.global_step,
        "stopped_by_cap": early_stopping.wait_count < budget.patience,
        "validation_losses": [round(loss, 6) for loss in history.losses],
        "resumed": resume_from is not None,
        "earlier_s": history.correction_s(),
    }


def _module_of(model: Network, budget: Budget) -> pl.LightningModule:
    name = type(model.net).__name__
    if not any(weights.requires_grad for weights in model.parameters()):
        raise InputError(
            f"{name} has no weights for gradient descent to train. A model that is solved for in one step is a "
            "subclass of gaitbench.Model: see docs/own-model.md."
        )
    if not model.trains_itself:
        return Descent(model, budget)
    if not isinstance(model.net, pl.LightningModule):
        raise InputError(f"{name} has a training_step, so it must be a subclass of pytorch_lightning.LightningModule.")
    if not is_overridden("validation_step", model.net):
        raise InputError(f"{name} has no validation_step. {LOG_THE_LOSS}")
    return model.net


def _early_stopping(budget: Budget) -> EarlyStopping:
    return EarlyStopping(
        "log_validation_loss" if budget.least_progress else "validation_loss",
        min_delta=-math.log1p(-budget.least_progress),
        patience=budget.patience,
        check_on_train_epoch_end=False,
    )


def _trainer_options(budget: Budget, overrides: Mapping[str, Any], *, checkpointing: bool) -> dict[str, Any]:
    return {
        "accelerator": "cpu",
        "devices": 1,
        "max_steps": budget.max_steps or NO_CAP,
        "max_epochs": NO_CAP,
        "num_sanity_val_steps": 0,
        "logger": False,
        "log_every_n_steps": STEPS_PER_POINT,
        "enable_checkpointing": checkpointing,
        "enable_progress_bar": False,
        "enable_model_summary": False,
        "plugins": _plugins(overrides),
        **overrides,
    }


def _checkpointer(checkpoint: Path) -> ModelCheckpoint:
    """It saves at the end of an epoch alone, where a resumed run draws the batches that an unbroken one would."""
    return ModelCheckpoint(
        dirpath=checkpoint.parent, filename=checkpoint.stem, save_on_train_epoch_end=True, enable_version_counter=False
    )


def _checkpoint_to_resume(checkpoint: Path | None) -> Path | None:
    """The checkpoint if it exists. It is opened here first, so that a damaged one gets a plain message."""
    if checkpoint is None or not checkpoint.exists():
        return None
    with reading(checkpoint, "Delete it to train from the start."):
        torch.load(checkpoint, weights_only=True, mmap=True)
    return checkpoint


def _plugins(overrides: Mapping[str, Any]) -> list[LightningEnvironment] | None:
    if processes.wanted(overrides) == 1:
        return [_single_process()]
    if processes.launched() > 1:
        return None  # Lightning then finds srun or torchrun by itself
    return [LightningEnvironment()]  # Lightning starts the other processes


def _single_process() -> LightningEnvironment:
    """A benchmark cell inside a Slurm job is one process, not a task of a distributed run."""
    environment = LightningEnvironment()
    environment.set_global_rank(0)  # Lightning's loggers read the rank from Slurm's variables, and keep silent above 0
    return environment


def _fit(trainer: pl.Trainer, module: pl.LightningModule, **options: Any) -> None:
    try:
        trainer.fit(module, **options)
    except SIGTERMException as error:
        # Lightning would exit with 0, and a job that ran out of time would pass for a finished one.
        raise SystemExit(TERMINATED_STATUS) from error


@contextmanager
def _naming_bad_setting(overrides: Mapping[str, Any]) -> Iterator[None]:
    """Turn an error that a `trainer.*` setting caused into a plain message.

    Some settings are refused only once the data or the first step is seen.
    """
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, RuntimeError, MisconfigurationException) as error:
        key = _setting_behind(str(error), overrides)
        if key is None:
            raise
        cause = first_line(error).partition(". ")[0]
        remedy = "Set budget.epoch_steps instead" if key == "val_check_interval" else "Correct it or leave it out"
        raise InputError(f"cannot train with trainer.{key}={overrides[key]} ({cause}). {remedy}.") from error


def _setting_behind(message: str, overrides: Mapping[str, Any]) -> str | None:
    """The first setting that an error's message names. An error about number types comes from `precision`."""
    if "precision" in overrides and re.search(r"dtype|Half|BFloat16|Double", message):
        return "precision"
    return next((key for key in overrides if key in message), None)


@contextmanager
def _quiet() -> Iterator[None]:
    """Hide Lightning's banners and hints, and the warnings of the libraries under it."""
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


class ValidationLoss(pl.Callback):
    """Checks the validation loss that the module has logged, and hands it to the callbacks that follow."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if trainer.sanity_checking:
            return
        metrics = trainer.callback_metrics
        loss = metrics.get("val_loss", metrics.get("validation_loss"))  # the first is Lightning's usual name
        if loss is None:
            raise InputError(f"{type(module).__name__}'s validation_step logs no loss. {LOG_THE_LOSS}")
        if not torch.isfinite(loss):
            raise InputError(
                f"the loss became NaN by step {trainer.global_step}, so there is no score. "
                "Lower model.learning_rate, and check the signals' units."
            )
        if loss < 0 and self.budget.least_progress:
            raise InputError("a negative loss cannot fall by a share of itself. Set budget.least_progress=0.")
        metrics["validation_loss"] = loss
        # Lightning's early stopping takes a least difference, which on this scale is a least share. 0 has no logarithm.
        metrics["log_validation_loss"] = loss.double().clamp(min=1e-30).log().float()


class History(pl.Callback):
    """Keeps what Lightning's own callbacks do not: every validation loss, the best weights, and the time spent.

    It lasts across an interruption. The best weights stay in memory, since a fit need not have a folder. Every time
    here is a pair of wall and CPU seconds. `logging_s` is the very list that the logger keeps up to date.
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
