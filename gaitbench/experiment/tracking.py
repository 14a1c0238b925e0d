"""One W&B run per fit, open from before training: offline unless asked, or under a sweep agent."""

import os
import re
import shutil
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, InputWarning, first_line
from gaitbench.experiment.result_format import caveats
from gaitbench.scoring.events import f1_area, f1_curve

if TYPE_CHECKING:
    from gaitbench.experiment.plan import Plan
    from gaitbench.training.curves import Log

OFFLINE = {
    "silent": True,
    "console": "off",
    "disable_git": True,
    "x_disable_stats": True,
    "x_disable_meta": True,
    # The seconds of curves that a kill may lose.
    "x_transaction_log_flush_interval": 1.0,
}
STEP = "trainer/global_step"  # WandbLogger's name
CURVES = ("train_loss", "learning_rate", "validation_loss", "validation/excerpt_f1_area")


def start(settings: Mapping[str, Any], folder: Path, **details: Any) -> Any:
    """A new run, or None if W&B is disabled."""
    mode = settings["mode"] or os.environ.get("WANDB_MODE") or ("online" if _under_agent() else "offline")
    if mode == "disabled":
        return None
    os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
    import wandb

    known = wandb.Settings.model_fields  # older releases have fewer
    own: dict[str, Any] = {} if mode == "online" else {key: OFFLINE[key] for key in OFFLINE if key in known}
    folder.mkdir(parents=True, exist_ok=True)
    return wandb.init(
        mode=mode,  # type: ignore[arg-type]
        dir=folder.resolve(),  # under an agent, W&B writes from another process with its own working folder
        project=settings["project"] or os.environ.get("WANDB_PROJECT") or "gaitbench",
        entity=settings["entity"],
        reinit="create_new",
        settings=wandb.Settings(**own),
        **details,
    )


class Tracker:
    """A fit's run, as a context. A failure of W&B costs no training, except under an agent, which has no other way
    to learn the score.
    """

    def __init__(self, plan: "Plan", folder: Path, group: str | None) -> None:
        self.plan, self.folder, self.group = plan, folder, group
        self.run: Any = None
        self.failed = self.has_curves = False
        self.first_here = not (folder / "wandb").exists()

    def __enter__(self) -> "Tracker":
        config, recordings = self.plan.config, self.plan.recordings
        data = "+".join(dict.fromkeys(r.dataset for r in recordings))
        with self._guarded():
            self.run = start(
                config["wandb"],
                self.folder,
                name=f"{config['model']['name']}-{data}-{recordings[0].site}-seed{config['seed']}",
                group=os.environ.get("WANDB_RUN_GROUP") or self.group,
                # Under its own key, because a sweep parameter called `model` would overwrite a nested `model`.
                config={"gaitbench": config},
                tags=["simulated"] * any(r.simulated for r in recordings),
            )
            if self.run is not None:
                from pytorch_lightning.loggers import WandbLogger

                self.logger = WandbLogger(experiment=self.run)
                self.run.define_metric(STEP, hidden=True)
                for curve in CURVES:
                    self.run.define_metric(f"{curve}/*", step_metric=STEP)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self.run is None:
            return
        if error is None:
            with self._guarded():
                self.run.finish()
            return
        with suppress(Exception):  # the fit's own error says more
            own = Path(self.run.dir).parent
            refused = isinstance(error, InputError) and self.run.offline and not (self.has_curves or _under_agent())
            self.run.summary["error"] = f"{type(error).__name__}: {first_line(error)}"
            self.run.finish(exit_code=1)
            if refused:  # a mistyped setting is not an experiment
                shutil.rmtree(own.parent if self.first_here else own)

    @property
    def active(self) -> bool:
        return self.run is not None and not self.failed

    def log_of(self, fold: int) -> "Log | None":
        return partial(self._log_curves, fold) if self.active else None

    def _log_curves(self, fold: int, values: Mapping[str, float], step: int) -> None:
        if self.active:
            with self._guarded():
                self.logger.log_metrics({f"{name}/fold{fold}": value for name, value in values.items()}, step)
                self.has_curves = True

    def log_result(self, result: Mapping[str, Any], detectors: Sequence[Path]) -> None:
        if self.active:
            with self._guarded(f" The result in {self.folder} is whole."):
                data = result["data"]
                self.run.tags = [mark for mark in ("simulated", "same_person", "circular") if data[mark]]
                self.run.notes = "; ".join([f"reference: {data['reference']}", *caveats(data)])
                self.run.log(_media(result, self.folder) | _scalars(result))
                self._log_detectors(result, detectors)

    def _log_detectors(self, result: Mapping[str, Any], detectors: Sequence[Path]) -> None:
        import wandb

        name = f"{result['config']['model']['name']}-{result['data']['name']}-{result['data']['site']}"
        about = {"key": result["key"], "validation_f1_area": result["validation"]["f1_area"], **result["data"]}
        artifact = wandb.Artifact(re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)[:128], "model", metadata=about)
        for path in detectors:
            # W&B would stage a copy in the user's home, which stays behind when an offline run is moved.
            kept = self._kept_in_run(path) if self.run.offline else path.resolve()
            artifact.add_file(str(kept), path.name, policy="immutable")
        self.run.log_artifact(artifact)

    def _kept_in_run(self, path: Path) -> Path:
        """A copy that outlives `overwrite=true`. Its path is relative if `out` is, like the printed `wandb sync`."""
        kept = self.folder / "wandb" / Path(self.run.dir).parent.name / path.name
        try:
            os.link(path, kept)
        except OSError:
            shutil.copyfile(path, kept)
        return kept

    @contextmanager
    def _guarded(self, comfort: str = " The fit does not depend on it.") -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.failed, cause = True, f"W&B logging failed ({first_line(error)})."
            if _under_agent():
                raise InputError(f"{cause} The sweep gets no score. Check `wandb login` and the network.") from error
            warnings.warn(cause + comfort, InputWarning, 3)


def log_tables(tables: Sequence[pd.DataFrame], folder: Path, mode: str) -> None:
    """The leaderboard, as one W&B table per board."""
    import wandb

    try:
        with start({"mode": mode, "project": None, "entity": None}, folder, name="leaderboard") as run:
            run.log({f"leaderboard/{number}": wandb.Table(dataframe=table) for number, table in enumerate(tables, 1)})
    except (wandb.Error, OSError) as error:
        raise InputError(f"W&B logging failed ({first_line(error)}). Check `wandb login`, or log offline.") from error


def _under_agent() -> bool:
    return bool(os.environ.get("WANDB_SWEEP_ID"))


def _media(result: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    import wandb

    media: dict[str, Any] = {path.stem: wandb.Image(str(path)) for path in sorted(folder.glob("*.png"))}
    curves = {event: own["curve"] for event, own in result["scores"].items() if "curve" in own}
    if curves:
        columns = ["tolerance_ms", "f1", "precision", "recall"]
        points = [[e, *row] for e, curve in curves.items() for row in zip(*map(curve.get, columns), strict=True)]
        media["tolerance_curve"] = wandb.Table(columns=["event", *columns], data=points)
        media["subjects"] = wandb.Table(
            columns=["subject", "event", "n_reference", "f1", "f1_area", "mae_ms"],
            data=[_row(name, e, own[e]) for name, own in result["subjects"].items() for e in curves],
        )
    if rows := result.get("conditions"):
        flat = [dict(_leaves("", row)) for row in rows]
        columns = list(dict.fromkeys(key for row in flat for key in row))
        data = [[row.get(key) for key in columns] for row in flat]
        media["conditions"] = wandb.Table(columns=[key.removeprefix("/") for key in columns], data=data)
    return media


def _scalars(result: Mapping[str, Any]) -> dict[str, float]:
    sections = {"test": "scores", "validation": "validation", "cost": "cost"}
    leaves = (leaf for prefix, name in sections.items() for leaf in _leaves(prefix, result[name]))
    return {key: value for key, value in leaves if isinstance(value, int | float)}


def _row(subject: str, event: str, scores: Mapping[str, Any]) -> list[Any]:
    counted = np.array(scores["counts"])
    return [
        subject,
        event,
        int(counted[0]),
        float(f1_curve(counted)[0]),
        float(f1_area(counted)),
        scores["mae_ms"],
    ]


def _leaves(prefix: str, content: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        if isinstance(value, Mapping):
            yield from _leaves(f"{prefix}/{key}", value)
        else:
            yield f"{prefix}/{key}", value
