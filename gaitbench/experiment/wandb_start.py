"""Starting a Weights & Biases (W&B) run: offline, unless the user or a sweep agent asks otherwise."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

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
