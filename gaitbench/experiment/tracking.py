"""Logging to Weights & Biases (W&B): one run for each fit, open from before training, and one for a leaderboard.

A run is offline, unless the user or a sweep agent asks otherwise. Each function imports wandb itself, so that a run
with W&B disabled does without that slow import.
"""

import os
import re
import shutil
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, InputWarning, first_line
from gaitbench.experiment.result_format import CAVEATS, caveats
from gaitbench.experiment.sharing import shareable, shareable_text
from gaitbench.scoring.events import f1_area, f1_curve

if TYPE_CHECKING:  # these import torch, which the leaderboard does without
    from gaitbench.experiment.plan import Plan
    from gaitbench.training.curves import FoldLogger

# An offline run prints nothing, and records neither the terminal, the git checkout nor the machine.
OFFLINE_SETTINGS = {
    "silent": True,
    "console": "off",
    "disable_git": True,
    "x_disable_stats": True,
    "x_disable_meta": True,
    "host": "",
    "symlink": False,
    # The seconds of curves that a kill may lose.
    "x_transaction_log_flush_interval": 1.0,
}
# The longest name that W&B allows an artifact.
MAX_ARTIFACT_NAME = 128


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
        self.loggers: list[FoldLogger] = []
        self.is_first_run_in_folder = not (folder / "wandb").exists()

    def __enter__(self) -> "Tracker":
        with self._catch_wandb_errors():
            self.run = self._start_run()
            if self.run is not None:
                self.run.define_metric("trainer/global_step", hidden=True)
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

    def fold_logger(self, fold: int) -> "FoldLogger | None":
        """Return the logger for this fold's Trainer, or None if nothing is being logged."""
        from gaitbench.training.curves import FoldLogger  # Lightning takes seconds to import

        if not self.active:
            return None
        self.loggers.append(FoldLogger(self.run, fold, self._catch_wandb_errors))
        return self.loggers[-1]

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
        refused_before_training = isinstance(error, InputError) and not any(logger.names for logger in self.loggers)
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
            is_first_failure = not self.logging_failed
            self.logging_failed = True
            cause = f"W&B logging failed ({first_line(error)})."
            if under_sweep_agent():
                raise InputError(f"{cause} The sweep gets no score. Check `wandb login` and the network.") from error
            if is_first_failure:
                warnings.warn(f"{cause} {consequence}", InputWarning, stacklevel=3)


def log_tables(tables: Sequence[pd.DataFrame], folder: Path, mode: str) -> None:
    """Log a leaderboard as a W&B run of its own, in `folder`/wandb. `mode` is `offline` or `online`."""
    import wandb

    settings = {"mode": mode, "project": None, "entity": None}
    try:
        with start_run(settings, folder, name="leaderboard") as run:
            logged = {f"leaderboard/{number}": wandb.Table(dataframe=table) for number, table in enumerate(tables, 1)}
            log_media(run, logged)
    except (wandb.Error, OSError) as error:
        raise InputError(f"W&B logging failed ({first_line(error)}). Check `wandb login`, or log offline.") from error


def start_run(settings: Mapping[str, Any], folder: Path, **details: Any) -> Any:
    """Start a new W&B run and return it, or return None if W&B is disabled.

    Args:
        settings: The config's `wandb` section, with `mode`, `project` and `entity`. Where one is None, W&B's
            environment variable for it applies.
        folder: Where the run's `wandb/` folder is made.
        **details: More arguments of `wandb.init`, such as `name`.
    """
    default_mode = "online" if under_sweep_agent() else "offline"
    mode = settings["mode"] or os.environ.get("WANDB_MODE") or default_mode
    if mode == "disabled":
        return None
    os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
    import wandb  # slow to import, so a run with W&B disabled does without it

    wandb_settings: dict[str, Any] = {}
    if mode != "online":
        known = wandb.Settings.model_fields  # older releases have fewer
        wandb_settings = {key: value for key, value in OFFLINE_SETTINGS.items() if key in known}
    folder.mkdir(parents=True, exist_ok=True)
    run = wandb.init(
        mode=mode,  # type: ignore[arg-type]
        dir=folder.resolve(),  # under an agent, W&B writes from another process with its own working folder
        project=settings["project"] or os.environ.get("WANDB_PROJECT") or "gaitbench",
        entity=settings["entity"],
        reinit="create_new",
        settings=wandb.Settings(**wandb_settings),
        **details,
    )
    if mode != "online":
        # W&B's notes for debugging name this machine's folders, and no upload reads them.
        shutil.rmtree(Path(run.dir).with_name("logs"), ignore_errors=True)
    return run


def log_media(run: Any, values: Mapping[str, Any]) -> None:
    """Log values, some of which are tables. An offline run keeps those among its own files."""
    import wandb

    for key, value in values.items():
        if run.offline and isinstance(value, wandb.Table):
            # Otherwise W&B stages the table in the user's home, and stores that path in the run.
            value.bind_to_run(run, key, 0)
    run.log(values)


def under_sweep_agent() -> bool:
    """Return whether `wandb agent` started this process, as one trial of a sweep."""
    return bool(os.environ.get("WANDB_SWEEP_ID"))


def scalars(result: Mapping[str, Any]) -> dict[str, float]:
    """Return every number of a result's test scores, validation scores and cost, under its W&B key.

    >>> scalars({"scores": {"HS": {"f1": 0.9}}, "validation": {"f1_area": 0.8}, "cost": {"budget": "quick"}})
    {'test/HS/f1': 0.9, 'validation/f1_area': 0.8}
    """
    values = _flatten({"test": result["scores"], "validation": result["validation"], "cost": result["cost"]})
    return {key: value for key, value in values.items() if isinstance(value, int | float)}


def tables_and_figures(result: Mapping[str, Any], files: Sequence[Path]) -> dict[str, Any]:
    """Return the PNG figures among `files` as W&B images, and the result's tables as W&B tables, by their keys."""
    import wandb

    media: dict[str, Any] = {path.stem: wandb.Image(str(path)) for path in files if path.suffix == ".png"}
    # Only events have a curve of F1 against tolerance. Stride times and signals do not.
    curves = {event: scores["curve"] for event, scores in result["scores"].items() if "curve" in scores}
    if curves:
        media["tolerance_curve"] = _tolerance_table(curves)
        media["subjects"] = _subject_table(result["subjects"], list(curves))
    if result.get("conditions"):
        media["conditions"] = _condition_table(result["conditions"])
    return media


def empty_model_artifact(result: Mapping[str, Any]) -> Any:
    """Return a W&B artifact that is named and described after a result, for its detector files to be added to."""
    import wandb

    data = result["data"]
    name = f"{result['config']['model']['name']}-{data['name']}-{data['site']}"
    allowed_name = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[:MAX_ARTIFACT_NAME]
    metadata = {"key": result["key"], "validation_f1_area": result["validation"]["f1_area"], **data}
    return wandb.Artifact(allowed_name, "model", metadata=metadata)


def _tolerance_table(curves: Mapping[str, Any]) -> Any:
    """One row for each event and tolerance."""
    import wandb

    columns = ["tolerance_ms", "f1", "precision", "recall"]
    rows = []
    for event, curve in curves.items():
        for point in zip(*(curve[column] for column in columns), strict=True):
            rows.append([event, *point])
    return wandb.Table(columns=["event", *columns], data=rows)


def _subject_table(subjects: Mapping[str, Any], events: Sequence[str]) -> Any:
    """One row for each subject and event."""
    import wandb

    rows = []
    for subject, scores in subjects.items():
        for event in events:
            counts = np.array(scores[event]["counts"])
            n_reference = int(counts[0])
            f1 = float(f1_curve(counts)[0])  # the first is at the protocol's tolerance
            rows.append([subject, event, n_reference, f1, float(f1_area(counts)), scores[event]["mae_ms"]])
    return wandb.Table(columns=["subject", "event", "n_reference", "f1", "f1_area", "mae_ms"], data=rows)


def _condition_table(conditions: Sequence[Mapping[str, Any]]) -> Any:
    """One row for each condition. Kinds of condition differ in their scores, so some cells are empty."""
    import wandb

    flat_conditions = [_flatten(condition) for condition in conditions]
    columns: list[Any] = []
    for condition in flat_conditions:
        columns += [key for key in condition if key not in columns]
    rows = []
    for condition in flat_conditions:
        rows.append([condition.get(column) for column in columns])
    return wandb.Table(columns=columns, data=rows)


def _flatten(content: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Turn `{"HS": {"f1": 0.9}}` into `{"HS/f1": 0.9}`."""
    flat = {}
    for key, value in content.items():
        if isinstance(value, Mapping):
            flat.update(_flatten(value, f"{prefix}{key}/"))
        else:
            flat[f"{prefix}{key}"] = value
    return flat
