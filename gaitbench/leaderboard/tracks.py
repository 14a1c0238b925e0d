"""What a result says about its matched track.

A *track* is a set of runs in which only the model differs, so that it can show which kind of model is better. A run
joins one by naming it in `matched.track`. Each function here takes the content of one result.json.
"""

from collections.abc import Mapping
from typing import Any

# Overrides that change how much a model learns from, or how large it is, and so make a point on a curve.
# One curve varies the number of training people. The other varies the effort, and with it the time to fit.
PEOPLE_OVERRIDES = ("training.limit_people",)
EFFORT_OVERRIDES = ("training.limit_s", "budget.", "model.units")
AMOUNT_OVERRIDES = (*PEOPLE_OVERRIDES, "training.limit_s", "budget.")  # those that change `training_amount`
# In a frontier track, these set a model's size.
SIZE_OVERRIDES = (
    "model.units",
    "model.reach_s",
    "model.means_s",
    "model.window",
    "model.net.channels",
    "model.net.layers",
    "model.net.hidden",
    "model.net.branch",
)


def track(result: Mapping[str, Any]) -> str:
    """Return the name of the result's track, or "" if it belongs to none.

    >>> track({"config": {"matched": {"track": "live"}}})
    'live'
    """
    return str(_section(result, "matched").get("track") or "")


def contrast(result: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the names of the two models that the track set out to compare, or () if it names none."""
    names = _section(result, "matched").get("contrast") or ()
    return tuple(str(name) for name in names)


def frontier_limits(result: Mapping[str, Any]) -> tuple[int, ...]:
    """Return the instructions a sample within which the track set out to compare, or () if it is no frontier."""
    return tuple(int(limit) for limit in _section(result, "frontier").get("limits") or ())


def pipeline(result: Mapping[str, Any]) -> list[Any]:
    """Return what all results on a track's board must share: everything but the model and its amount of training.

    The list serves only to be compared with another. It is empty for a result of no track.
    """
    if not track(result):
        return []
    # Older results lack the settings that are unset in newer ones.
    settings = {key: value for key, value in _section(result, "training").items() if value is not None}
    training = {key: value for key, value in settings.items() if not key.startswith("limit_")}
    # Whether the gyroscope was asked for does not matter, since the channels that were really used are compared.
    features = {key: value for key, value in _section(result, "features").items() if key != "gyroscope"}
    channels = result["data"]["channels"]
    n_tuning_trials = len(_section(result, "tuning").get("values") or ())
    is_refitted = bool(result["config"]["model"].get("refit"))
    return [
        track(result),
        frontier_limits(result),
        n_tuning_trials,
        is_refitted,
        features,
        training,
        {key: value for key, value in _section(result, "target").items() if value is not None},
        _section(result, "trainer"),
        channels,
    ]


def training_amount(result: Mapping[str, Any]) -> dict[str, Any]:
    """Return the limits on training people and seconds of signal, and the budget, by their overrides' keys."""
    training = _section(result, "training")
    amount = {f"training.{key}": training.get(key) for key in ("limit_people", "limit_s")}
    amount |= {
        "budget" if key == "name" else f"budget.{key}": value for key, value in _section(result, "budget").items()
    }
    return {key: value for key, value in amount.items() if value is not None}


def amount_changes(result: Mapping[str, Any], usual: Mapping[str, Any]) -> str:
    """Say how a result's amount of training differs from that of the `usual` result.

    >>> amount_changes({"config": {"budget": {"name": "quick", "max_steps": 60}}}, {"config": {}})
    'budget=quick'
    """
    own, other = training_amount(result), training_amount(usual)
    keys = [key for key in own | other if own.get(key) != other.get(key)]
    if "budget" in keys:
        keys = [key for key in keys if not key.startswith("budget.")]
    return ", ".join(f"{key}={own.get(key, 'null')}" for key in keys)


def _section(result: Mapping[str, Any], name: str) -> dict[str, Any]:
    """Return a section of the config. It is empty if absent, as some are from older results."""
    section = result["config"].get(name)
    return section if isinstance(section, dict) else {}
