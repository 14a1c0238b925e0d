"""Logging to Weights & Biases (W&B): one run for each fit, open from before training, and one for a leaderboard.

`wandb_start.py` decides where a run goes, and `wandb_content.py` what it is given of a result.
"""

import os
import shutil
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gaitbench.errors import InputError, InputWarning, first_line
from gaitbench.experiment.result_format import CAVEATS, caveats
from gaitbench.experiment.sharing import shareable, shareable_text
from gaitbench.experiment.wandb_content import empty_model_artifact, scalars, tables_and_figures
from gaitbench.experiment.wandb_start import log_media, start_run, under_sweep_agent

if TYPE_CHECKING:  # these import torch, which the leaderboard does without
    from gaitbench.experiment.plan import Plan
    from gaitbench.training.curves import Log

STEP_AXIS = "trainer/global_step"  # the name that Lightning's WandbLogger gives it
CURVES = ("train_loss", "learning_rate", "validation_loss", "validation/excerpt_f1_area")


class Tracker:
    """A fit's W&B run. Entering the `with` block starts it, and leaving the block ends it as finished or failed.

    If W&B itself fails, the user is warned and the fit goes on. Under a sweep agent that is an error instead, since the
    agent has no other way to learn the score.

    Args:
        plan: The fit.
        folder: Its output folder, in which `wandb/` is made.
        group: The name of the suite, sweep or multirun that the fit is part of, if any.
    """

    def __init__(self, plan: "Plan", folder: Path, group: str | None) -> None:
        self.plan = plan
        self.folder = folder
        self.group = group
        self.run: Any = None  # it stays None if W&B is disabled
        self.logging_failed = False
        self.has_curves = False
        self.is_first_run_in_folder = not (folder / "wandb").exists()

    def __enter__(self) -> "Tracker":
        with self._catch_wandb_errors():
            self.run = self._start_run()
            if self.run is not None:
                self._prepare_curves()
        return self

    def __exit__(self, error_type: object, error: BaseException | None, traceback: object) -> None:
        if self.run is None:
            return
        if error is None:
            with self._catch_wandb_errors():
                self.run.finish()
        else:
            with suppress(Exception):  # the fit's error says more than one from W&B would
                self._finish_as_failed(error)

    @property
    def active(self) -> bool:
        """Whether W&B is enabled, and has not failed."""
        return self.run is not None and not self.logging_failed

    def curve_logger(self, fold: int) -> "Log | None":
        """Return the function that logs this fold's training curves, or None if nothing is being logged."""
        return partial(self._log_curves, fold) if self.active else None

    def log_result(self, result: Mapping[str, Any], files: Sequence[Path]) -> None:
        """Log the content of result.json, and the figures and detectors among the run's files."""
        if not self.active:
            return
        with self._catch_wandb_errors(f"The result in {self.folder} is whole."):
            data = result["data"]
            self.run.tags = [flag for flag in CAVEATS if data[flag]]
            self.run.notes = "; ".join([f"reference: {data['reference']}", *caveats(data)])
            log_media(self.run, tables_and_figures(result, files) | scalars(result))
            self._log_detectors(result, [path for path in files if path.suffix == ".safetensors"])

    def _start_run(self) -> Any:
        config = self.plan.config
        recordings = self.plan.recordings
        datasets = "+".join(dict.fromkeys(recording.dataset for recording in recordings))
        simulated = any(recording.simulated for recording in recordings)
        return start_run(
            config["wandb"],
            self.folder,
            name=f"{config['model']['name']}-{datasets}-{recordings[0].site}-seed{config['seed']}",
            group=os.environ.get("WANDB_RUN_GROUP") or self.group,
            # Under its own key, because a sweep parameter called `model` would overwrite a nested `model`.
            config={"gaitbench": shareable(config)},
            tags=["simulated"] if simulated else [],
        )

    def _prepare_curves(self) -> None:
        """Plot the curves of all folds against one axis, the training step."""
        from pytorch_lightning.loggers import WandbLogger  # Lightning takes seconds to import

        self.logger = WandbLogger(experiment=self.run)
        self.run.define_metric(STEP_AXIS, hidden=True)
        for curve in CURVES:
            self.run.define_metric(f"{curve}/*", step_metric=STEP_AXIS)

    def _log_curves(self, fold: int, values: Mapping[str, float], step: int) -> None:
        if not self.active:
            return
        with self._catch_wandb_errors():
            self.logger.log_metrics({f"{name}/fold{fold}": value for name, value in values.items()}, step)
            self.has_curves = True

    def _log_detectors(self, result: Mapping[str, Any], detectors: Sequence[Path]) -> None:
        artifact = empty_model_artifact(result)
        for path in detectors:
            source = self._copy_into_run(path) if self.run.offline else path.resolve()
            # Unless it is `immutable`, W&B stages a copy in the user's home, which stays behind when a run is moved.
            entry = artifact.add_file(str(source), path.name, policy="immutable")
            if self.run.offline and source.is_absolute():
                entry.local_path = str(source.relative_to(self.folder.parent))  # as `print_sync` expects
        self.run.log_artifact(artifact)

    def _copy_into_run(self, path: Path) -> Path:
        """Copy a file into the offline run's folder, where it outlives `overwrite=true`."""
        run_folder_name = Path(self.run.dir).parent.name
        copy = self.folder / "wandb" / run_folder_name / path.name
        try:
            os.link(path, copy)
        except OSError:  # some disks have no hard links
            shutil.copyfile(path, copy)
        return copy

    def _finish_as_failed(self, error: BaseException) -> None:
        run_folder = Path(self.run.dir).parent
        # A mistyped setting is not an experiment, so its offline run is removed.
        refused_before_training = isinstance(error, InputError) and not self.has_curves
        remove = refused_before_training and self.run.offline and not under_sweep_agent()

        self.run.summary["error"] = shareable_text(f"{type(error).__name__}: {first_line(error)}")
        self.run.finish(exit_code=1)
        if remove:
            wandb_folder = run_folder.parent
            shutil.rmtree(wandb_folder if self.is_first_run_in_folder else run_folder)

    @contextmanager
    def _catch_wandb_errors(self, consequence: str = "The fit does not depend on it.") -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.logging_failed = True
            cause = f"W&B logging failed ({first_line(error)})."
            if under_sweep_agent():
                raise InputError(f"{cause} The sweep gets no score. Check `wandb login` and the network.") from error
            warnings.warn(f"{cause} {consequence}", InputWarning, stacklevel=3)


def log_tables(tables: Sequence[pd.DataFrame], folder: Path, mode: str) -> None:
    """Log a leaderboard as a W&B run of its own.

    Args:
        tables: One table for each board.
        folder: Where the run's `wandb/` folder is made.
        mode: `offline` or `online`.
    """
    import wandb

    settings = {"mode": mode, "project": None, "entity": None}
    try:
        with start_run(settings, folder, name="leaderboard") as run:
            logged = {f"leaderboard/{number}": wandb.Table(dataframe=table) for number, table in enumerate(tables, 1)}
            log_media(run, logged)
    except (wandb.Error, OSError) as error:
        raise InputError(f"W&B logging failed ({first_line(error)}). Check `wandb login`, or log offline.") from error
