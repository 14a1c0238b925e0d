"""Reading result.json. It imports nothing heavy, because the leaderboard uses it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, reading

FORMAT = 1
PROTOCOL = 1
RANKED_EVENTS = ("HS", "TO")
# What readers of a result rely on: a type, or a mapping of required keys to their own shapes.
_NUMBER = int | float
_NAMED = {"name": str}
SHAPE: dict[str, Any] = {
    **dict.fromkeys(("protocol", "scores", "subjects", "validation"), dict),
    **dict.fromkeys(("finished", "code"), str),
    **dict.fromkeys(("overrides", "folds"), list),
    "config": {
        **dict.fromkeys(("model", "split", "target"), _NAMED),
        "data": dict.fromkeys(("group", "condition"), object),
        "seed": int,
    },
    "data": {
        **dict.fromkeys(("name", "site", "fingerprint", "reference"), str),
        **dict.fromkeys(("simulated", "circular", "same_person", "sided"), bool),
        "channels": list,
    },
    "cost": {
        **dict.fromkeys(("trained_parameters", "total_parameters", "fit_cpu_s"), _NUMBER),
        **dict.fromkeys(("macs_per_sample", "look_ahead_ms", "times_real_time"), _NUMBER | None),
        **dict.fromkeys(("live", "stopped_by_cap"), bool),
        "budget": str | None,
    },
}
# Keys that say where and how a run is recorded, and never change its scores.
BOOKKEEPING = ("out", "overwrite", "wandb", "threads", "reuse")


def read_result(path: Path) -> dict[str, Any]:
    with reading(path, "Run the fit again to replace it."):
        result = json.loads(path.read_text(encoding="utf-8"), parse_constant=_refuse)
        if result["format"] != FORMAT:
            raise InputError(
                f"{path}: has format {result['format']}, and this version reads {FORMAT}. Upgrade gaitbench."
            )
        _check(result, SHAPE, "result")
    return result


def scientific(config: Mapping[str, Any]) -> dict[str, Any]:
    """The part of a config that can change the scores."""
    kept = {key: value for key, value in config.items() if key not in BOOKKEEPING}
    return kept | {"data": {key: value for key, value in config["data"].items() if key not in ("root", "url")}}


def headline(scores: Mapping[str, Any]) -> float | None:
    """The mean `f1_area` of HS and TO, or of whichever events were scored if neither was."""
    areas = {name: own["f1_area"] for name, own in scores.items() if own.get("f1_area") is not None}
    values = [areas[event] for event in RANKED_EVENTS if event in areas] or list(areas.values())
    return sum(values) / len(values) if values else None


def caveats(data: Mapping[str, Any]) -> list[str]:
    """What must stand beside any score on this data."""
    marks = {
        "simulated": "SIMULATED data: says nothing of real gait",
        "same_person": "same-person scores: the test people were also trained on",
        "circular": "circular: the labels come from the foot sensors being scored",
    }
    return [text for key, text in marks.items() if data[key]]


def _refuse(constant: str) -> None:
    raise ValueError(f"it holds {constant}")


def _check(content: Any, shape: Any, name: str) -> None:
    if not isinstance(content, dict if isinstance(shape, dict) else shape):
        raise ValueError(f"{name} is of the wrong kind")
    for key, inner in shape.items() if isinstance(shape, dict) else ():
        if key not in content:
            raise ValueError(f"{name} has no {key}")
        _check(content[key], inner, key)
