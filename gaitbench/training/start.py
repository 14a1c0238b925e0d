"""Starting a network from a trained detector, to adapt it with a few labelled people."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gaitbench.datasets.catalogue import signature
from gaitbench.detector import Detector, Expects
from gaitbench.errors import InputError, InputWarning
from gaitbench.models.networks.network import Network
from gaitbench.parts import stable_name
from gaitbench.recording import Recording


def take_shape_of(start: Detector, config: dict[str, Any]) -> None:
    """Give a run's config the sizes of the start's net, and its events unless the config names some. This is in place.

    So a command keeps working when a ready detector is replaced by one of another size. A net of another kind keeps
    its sizes, and `started_from` refuses it.
    """
    net = config["model"].get("net")
    start_net = start.model_config.get("net")
    if net and start_net and _kind_of(net) == _kind_of(start_net):
        config["model"]["net"] = start_net | {"_target_": net["_target_"]}
    if config["target"].get("events") == []:
        config["target"]["events"] = list(start.target.events)


def _kind_of(net: Mapping[str, Any]) -> tuple[str, bool]:
    return stable_name(str(net.get("_target_"))), bool(net.get("causal"))


def started_from(fresh: Detector, start: Detector, name: str) -> Detector:
    """Give an untrained detector the weights, features and delay of a trained one.

    Args:
        fresh: The untrained detector. Its model takes the weights in place. It keeps its decoder and training settings.
        start: The trained detector.
        name: What the user called `start`, for messages.

    Raises:
        InputError: If the two are not the same kind of network, at the same site and with the same outputs.
    """
    if not isinstance(fresh.model, Network) or not isinstance(start.model, Network):
        raise InputError(f"training.start_from={name} needs a network on both sides. Choose a model such as tcn_daily.")
    if start.site != fresh.site or start.target.columns != fresh.target.columns:
        raise InputError(
            f"training.start_from={name} gives {', '.join(start.target.columns)} at the {start.site}, but this fit "
            f"needs {', '.join(fresh.target.columns)} at the {fresh.site}. Change it, or target.events."
        )
    remedy = f"Use model={start.model_config.get('name')}, with the settings that it was fitted with."
    # Networks that differ in these can have weights of the same shapes, so loading would not notice.
    same_past = fresh.model.receptive_field.behind == start.model.receptive_field.behind
    if not same_past or fresh.model.log_odds != start.model.log_odds:
        raise InputError(f"training.start_from={name} is another kind of network. {remedy}")
    try:
        fresh.model.load_state_dict(start.model.state_dict())
    except RuntimeError as error:
        raise InputError(f"training.start_from={name} is a network of another shape. {remedy}") from error
    return replace(fresh, features=start.features, delay=start.delay, expects=_merged(fresh.expects, start.expects))


def refuse_seen(start: Detector, tested: Sequence[Recording], *, setting: str, name: str) -> None:
    """Raise an InputError if a detector that a fit builds on has learned from a test person. Warn if it does not say.

    Args:
        start: The trained detector.
        tested: Every recording of the test people, in any condition.
        setting: The setting that names it, such as `training.start_from`.
        name: What the user called `start`, for messages.
    """
    if tested and not start.expects.learned_from:
        warnings.warn(
            f"{name}: does not say whom it learned from. Make sure that none is a test person.", InputWarning, 2
        )
    seen = [recording.subject for recording in tested if signature(recording) in start.expects.learned_from]
    if seen:
        raise InputError(
            f"{setting}={name} has already learned from {seen[0]}, who would be tested. "
            "Name a detector that never saw the test people, or use split=all."
        )


def _merged(fresh: Expects, start: Expects) -> Expects:
    """What the adapted detector expects: both the start's gait and the new people's are now familiar."""
    ranges = {}
    for key, (low, high) in fresh.ranges.items():
        start_low, start_high = start.ranges.get(key, (low, high))
        ranges[key] = (min(low, start_low), max(high, start_high))
    learned_from = tuple(dict.fromkeys((*start.learned_from, *fresh.learned_from)))  # in order, each once
    return replace(fresh, learned_from=learned_from, ranges=ranges, simulated=fresh.simulated and start.simulated)
