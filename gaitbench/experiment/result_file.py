"""Reading result.json. It imports nothing heavy, because the leaderboard uses it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, reading

FORMAT = 1
PROTOCOL = 1
RANKED_EVENTS = ("HS", "TO")
SECTIONS = ("config", "protocol", "data", "cost", "scores", "subjects", "validation")
# Keys that say where and how a run is recorded, and never change its scores.
BOOKKEEPING = ("out", "overwrite", "wandb", "threads", "reuse")


def read_result(path: Path) -> dict[str, Any]:
    with reading(path, "Run the fit again to replace it."):
        result = json.loads(path.read_text(encoding="utf-8"), parse_constant=_refuse)
        if result["format"] != FORMAT:
            raise InputError(
                f"{path}: has format {result['format']}, and this version reads {FORMAT}. Upgrade gaitbench."
            )
        if missing := [name for name in SECTIONS if not isinstance(result.get(name), dict)]:
            raise ValueError(f"it has no {missing[0]}")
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
