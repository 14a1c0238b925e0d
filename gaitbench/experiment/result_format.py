"""The format of result.json, and what is read from it. This imports nothing heavy, because the leaderboard uses it."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, reading
from gaitbench.parts import stable_name

FORMAT = 1  # the version of the file's structure
PROTOCOL = 1  # the version of the scoring rules, which goes up whenever they change
# `benchmarks/frontier.py` writes this beside a result, with these figures of its detector on a Cortex-M4.
DEVICE_FILE = "device.json"
DEVICE_KEYS = ("instructions_per_sample", "flash_bytes", "ram_bytes")
PREDICTED_FILE = "predicted.csv.xz"  # beside a result: every event that was found in the test recordings
UNADAPTED = "none"  # the `way` of the row in `personal` that scores the detector as it was fitted
# Keys of the config that say where and how a run is recorded, and never change its scores.
BOOKKEEPING_KEYS = ("out", "overwrite", "wandb", "threads", "reuse")
# Keys of its `data` section that say only where a dataset is found.
LOCATION_KEYS = ("root", "url")
# The flags in a result's `data` section that call for a caveat, and its text.
CAVEATS = {
    "simulated": "SIMULATED data: says nothing of real gait",
    "same_person": "same-person scores: the test people were also trained on",
    "circular": "circular: the labels come from the foot sensors being scored",
}
EXTERNAL_CAVEAT = "external: predicted elsewhere, so neither the model's training nor its look-ahead was checked"

# The keys that readers of a result rely on. Each has its type, or the keys that it must hold in turn.
REQUIRED_KEYS: dict[str, Any] = {
    "protocol": dict,
    "scores": dict,
    "subjects": dict,
    "validation": dict,
    "finished": str,
    "code": str,
    "overrides": list,
    "folds": list,
    "config": {
        "model": {"name": str},
        "split": {"name": str},
        "target": {"name": str},
        "data": {"group": object, "condition": object},
        "seed": int,
    },
    "data": {
        "name": str,
        "site": str,
        "fingerprint": str,
        "reference": str,
        "simulated": bool,
        "circular": bool,
        "same_person": bool,
        "sided": bool,
        "channels": list,
    },
    "cost": {
        "trained_parameters": int | float | None,
        "total_parameters": int | float | None,
        "fit_cpu_s": int | float | None,
        "macs_per_sample": int | float | None,
        "look_ahead_ms": int | float | None,
        "times_real_time": int | float | None,
        "live": bool | None,
        "stopped_by_cap": bool,
        "budget": str | None,
    },
}


def read_result(path: Path) -> dict[str, Any]:
    """Return the content of a result.json. Raise an InputError if it is damaged, or in another format."""
    with reading(path, "Run the fit again to replace it."):
        result = json.loads(path.read_text(encoding="utf-8"), parse_constant=_refuse_nan_and_infinity)
        if result["format"] != FORMAT:
            raise InputError(
                f"{path}: has format {result['format']}, and this version reads {FORMAT}. Upgrade gaitbench."
            )
        _check_keys(result, REQUIRED_KEYS, "result")
    return result


def read_device_file(folder: Path) -> dict[str, Any]:
    """Return the `DEVICE_FILE` beside a result, or {} if there is none, or if it holds something else of the user's."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        content = json.loads((folder / DEVICE_FILE).read_text(encoding="utf-8"))
        return content | {key: int(content[key]) for key in DEVICE_KEYS}
    return {}


def scientific(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the part of a config that can change the scores.

    >>> scientific({"seed": 0, "out": "runs/first", "data": {"name": "tripod", "root": "/data"}})
    {'seed': 0, 'data': {'name': 'tripod'}}
    """
    kept = {key: value for key, value in config.items() if key not in BOOKKEEPING_KEYS}
    kept["data"] = {key: value for key, value in config["data"].items() if key not in LOCATION_KEYS}
    return kept


def is_external(result: Mapping[str, Any]) -> bool:
    """Return whether a result's events were predicted elsewhere. Its costs are then all None."""
    return bool(result.get("external"))


def family_of(result: Mapping[str, Any]) -> str:
    """Return the family that a result states. For one from before results stated it, that is read from its config."""
    if "family" in result:
        return str(result["family"])
    model = result["config"]["model"]
    part = stable_name(str(model.get("_target_")))
    if part in ("esn", "esn_kernel", "delayed_esn") or "spectral_radius" in model:
        return "reservoir"
    if result["cost"]["budget"] is not None:  # only a model that learns by gradient descent has one
        return "network"
    if part == "delay_ridge":
        return "ridge"
    return "rule" if result["cost"]["total_parameters"] == 0 else "other"


def caveats(data: Mapping[str, Any]) -> list[str]:
    """Return the caveats that must stand beside any score, given the `data` section of its result.

    >>> caveats({"simulated": True, "same_person": False, "circular": False})
    ['SIMULATED data: says nothing of real gait']
    """
    return [text for flag, text in CAVEATS.items() if data[flag]]


def _refuse_nan_and_infinity(constant: str) -> None:
    raise ValueError(f"it holds {constant}")


def _check_keys(content: Any, required: Mapping[str, Any], name: str) -> None:
    if not isinstance(content, dict):
        raise ValueError(f"{name} is of the wrong kind")
    for key, expected in required.items():
        if key not in content:
            raise ValueError(f"{name} has no {key}")
        if isinstance(expected, dict):
            _check_keys(content[key], expected, key)
        elif not isinstance(content[key], expected):
            raise ValueError(f"{key} is of the wrong kind")
