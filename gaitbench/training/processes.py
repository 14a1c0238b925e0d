"""Training in several processes: how many a run asks for, and how many a launcher has started."""

import os
from collections.abc import Mapping
from typing import Any

import torch


def wanted(settings: Mapping[str, Any]) -> int:
    """Return the number of processes that these `trainer.*` settings train in.

    A value that makes no sense counts as one process here, and is left for Lightning to refuse.

    >>> wanted({})
    1
    >>> wanted({"devices": "0,1", "num_nodes": 3})
    6
    """
    n_devices = _n_devices(settings)
    n_nodes = settings.get("num_nodes", 1)
    if not isinstance(n_devices, int) or not isinstance(n_nodes, int):
        return 1
    return max(n_devices * n_nodes, 1)


def under_torchrun() -> bool:
    """Return whether torchrun started this process."""
    return "TORCHELASTIC_RUN_ID" in os.environ


def launched() -> int:
    """Return the number of copies of this command that torchrun or srun started, which is 1 if neither did."""
    # Not SLURM_NTASKS: a batch script has that too, but is one copy.
    variable = "WORLD_SIZE" if under_torchrun() else "SLURM_STEP_NUM_TASKS"
    return int(os.environ.get(variable, 1))


def follows() -> bool:
    """Return whether this is any but the first process of a run in several."""
    rank_variables = ["LOCAL_RANK", "NODE_RANK"]
    if launched() > 1:
        rank_variables.append("RANK" if under_torchrun() else "SLURM_PROCID")
    return any(int(os.environ.get(variable, 0)) for variable in rank_variables)


def _n_devices(settings: Mapping[str, Any]) -> Any:
    """`devices` is a count, a list of devices, either of those as text, or "auto" or -1 for all that there are."""
    devices = settings.get("devices", 1)
    if str(devices) in ("auto", "-1"):
        return 1 if settings.get("accelerator", "cpu") == "cpu" else torch.cuda.device_count()
    if isinstance(devices, str):
        return int(devices) if devices.isdecimal() else len(devices.strip(",").split(","))
    return len(devices) if isinstance(devices, list) else devices
