"""One W&B run per fit: offline unless asked, or under a sweep agent."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, InputWarning, first_line
from gaitbench.experiment.result_file import caveats
from gaitbench.scoring.events import f1_area, f1_curve

OFFLINE_QUIET = {
    "silent": True,
    "console": "off",
    "disable_git": True,
    "x_disable_stats": True,
    "x_disable_meta": True,
}


def start(settings: Mapping[str, Any], folder: Path, **details: Any) -> Any:
    """A new run, or None if W&B is disabled."""
    agent = "online" if os.environ.get("WANDB_SWEEP_ID") else "offline"
    mode = settings["mode"] or os.environ.get("WANDB_MODE") or agent
    if mode == "disabled":
        return None
    os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
    import wandb

    folder.mkdir(parents=True, exist_ok=True)
    return wandb.init(
        mode=mode,  # type: ignore[arg-type]
        dir=folder.resolve(),  # under an agent, W&B writes from another process with its own working folder
        project=settings["project"] or os.environ.get("WANDB_PROJECT") or "gaitbench",
        entity=settings["entity"],
        reinit="create_new",
        settings=wandb.Settings(**({} if mode == "online" else OFFLINE_QUIET)),  # type: ignore[arg-type]
        **details,
    )


def log_result(result: Mapping[str, Any], folder: Path) -> None:
    """The result is on disk by now, so a W&B failure is a warning and costs no training."""
    try:
        _log_result(result, folder)
    except Exception as error:
        warnings.warn(f"W&B logging failed ({first_line(error)}). The result in {folder} is whole.", InputWarning, 2)


def _log_result(result: Mapping[str, Any], folder: Path) -> None:
    config, data = result["config"], result["data"]
    run = start(
        config["wandb"],
        folder,
        name=f"{config['model']['name']}-{data['name']}-{data['site']}-seed{config['seed']}",
        # Under its own key, because a sweep parameter called `model` would overwrite a nested `model`.
        config={"gaitbench": config},
        tags=[mark for mark in ("simulated", "same_person", "circular") if data[mark]],
        notes="; ".join([f"reference: {data['reference']}", *caveats(data)]),
    )
    if run is None:
        return
    import wandb

    with run:
        for number, fold in enumerate(result["folds"]):
            for check, loss in enumerate(fold.get("validation_losses", [])):
                run.log({"check": check, f"validation_loss/fold{number}": loss})
        logged: dict[str, Any] = {path.stem: wandb.Image(str(path)) for path in sorted(folder.glob("*.png"))}
        curves = {event: own["curve"] for event, own in result["scores"].items() if "curve" in own}
        if curves:
            columns = ["tolerance_ms", "f1", "precision", "recall"]
            points = [[e, *row] for e, curve in curves.items() for row in zip(*map(curve.get, columns), strict=True)]
            logged["tolerance_curve"] = wandb.Table(columns=["event", *columns], data=points)
            logged["subjects"] = wandb.Table(
                columns=["subject", "event", "n_reference", "f1", "f1_area", "mae_ms"],
                data=[_row(name, e, own[e]) for name, own in result["subjects"].items() for e in curves],
            )
        for prefix, section in (("test", "scores"), ("validation", "validation"), ("cost", "cost")):
            logged |= dict(_flat(prefix, result[section]))
        run.log(logged)


def log_tables(tables: Sequence[pd.DataFrame], folder: Path, mode: str) -> None:
    """The leaderboard, as one W&B table per board."""
    import wandb

    try:
        with start({"mode": mode, "project": None, "entity": None}, folder, name="leaderboard") as run:
            run.log({f"leaderboard/{number}": wandb.Table(dataframe=table) for number, table in enumerate(tables, 1)})
    except (wandb.Error, OSError) as error:
        raise InputError(f"W&B logging failed ({first_line(error)}). Check `wandb login`, or log offline.") from error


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


def _flat(prefix: str, content: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for key, value in content.items():
        if isinstance(value, Mapping):
            yield from _flat(f"{prefix}/{key}", value)
        elif isinstance(value, int | float):
            yield f"{prefix}/{key}", value
