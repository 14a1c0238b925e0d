"""Training in several processes: how many a run asks for, and how many a launcher has started."""

import os
from collections.abc import Mapping
from typing import Any

import torch


def wanted(settings: Mapping[str, Any]) -> int:
    """The processes that these `trainer.*` settings train in. Lightning refuses the values that count as one here."""
    devices, nodes = settings.get("devices", 1), settings.get("num_nodes", 1)
    if str(devices) in ("auto", "-1"):
        devices = 1 if settings.get("accelerator", "cpu") == "cpu" else torch.cuda.device_count()
    elif isinstance(devices, str):
        devices = int(devices) if devices.isdecimal() else devices.strip(",").split(",")
    count = len(devices) if isinstance(devices, list) else devices
    return max(count * nodes, 1) if isinstance(count, int) and isinstance(nodes, int) else 1


def under_torchrun() -> bool:
    return "TORCHELASTIC_RUN_ID" in os.environ


def launched() -> int:
    """The copies of this command that torchrun or srun started. A batch script has SLURM_NTASKS, but is one copy."""
    return int(os.environ.get("WORLD_SIZE" if under_torchrun() else "SLURM_STEP_NUM_TASKS", 1))


def follows() -> bool:
    """Whether this is any but the first process of a run in several."""
    ranks = ["LOCAL_RANK", "NODE_RANK", *["RANK" if under_torchrun() else "SLURM_PROCID"] * (launched() > 1)]
    return any(int(os.environ.get(name, 0)) for name in ranks)
