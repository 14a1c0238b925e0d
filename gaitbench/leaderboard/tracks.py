"""What a result of a matched track must share with those that it is compared with."""

from collections.abc import Mapping
from typing import Any

# Overrides that change how much a model learns from, or how large it is, and so make a point on a curve.
FEWER_PEOPLE, OTHER_EFFORT = ("training.limit_people",), ("training.limit_s", "budget.", "model.units")


def _section(result: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Older results lack some sections."""
    section = result["config"].get(name)
    return section if isinstance(section, dict) else {}


def track(result: Mapping[str, Any]) -> str:
    return str(_section(result, "matched").get("track") or "")


def contrast(result: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(map(str, _section(result, "matched").get("contrast") or ()))


def trials(result: Mapping[str, Any]) -> int:
    return len(_section(result, "tuning").get("values") or ())


def pipeline(result: Mapping[str, Any]) -> list[Any]:
    """All but the model and its `amount` of training. Empty for a result of no track."""
    if not track(result):
        return []
    training = {key: value for key, value in _section(result, "training").items() if not key.startswith("limit_")}
    features = {key: value for key, value in _section(result, "features").items() if key != "gyroscope"}
    shared = features, training, _section(result, "target"), _section(result, "trainer"), result["data"]["channels"]
    return [track(result), trials(result), bool(result["config"]["model"].get("refit")), *shared]


def amount(result: Mapping[str, Any]) -> list[Any]:
    training = _section(result, "training")
    return [training.get("limit_people"), training.get("limit_s"), _section(result, "budget")]
