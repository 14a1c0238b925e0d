"""Starting a network from a trained detector, to adapt it with a few labelled people."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from gaitbench.datasets.catalogue import signature
from gaitbench.detector import Detector
from gaitbench.errors import InputError, InputWarning
from gaitbench.models.networks.network import Network
from gaitbench.recording import Recording


def started(fresh: Detector, start: Detector, name: str) -> Detector:
    """`fresh` with the weights, features and delay of `start`. Its decoder and its training settings stay its own."""
    if not isinstance(fresh.model, Network) or not isinstance(start.model, Network):
        raise InputError(f"training.start_from={name} needs a network on both sides. Choose a model such as tcn_daily.")
    if start.site != fresh.site or start.target.columns != fresh.target.columns:
        raise InputError(
            f"training.start_from={name} gives {', '.join(start.target.columns)} at the {start.site}, but this fit "
            f"needs {', '.join(fresh.target.columns)} at the {fresh.site}. Change it, or target.events."
        )
    own = f"Use model={start.model_config.get('name')}, with the settings that it was fitted with."
    if (fresh.model.receptive_field.behind, fresh.model.log_odds) != (
        start.model.receptive_field.behind,
        start.model.log_odds,
    ):
        raise InputError(f"training.start_from={name} is another kind of network. {own}")
    try:
        fresh.model.load_state_dict(start.model.state_dict())
    except RuntimeError as error:
        raise InputError(f"training.start_from={name} is a network of another shape. {own}") from error
    learned = tuple(dict.fromkeys((*start.expects.learned_from, *fresh.expects.learned_from)))
    # Both the start's gait and the new people's are now familiar.
    ranges = {
        key: (min(low, theirs[0]), max(high, theirs[1]))
        for key, (low, high) in fresh.expects.ranges.items()
        for theirs in [start.expects.ranges.get(key, (low, high))]
    }
    simulated = fresh.expects.simulated and start.expects.simulated
    expects = replace(fresh.expects, learned_from=learned, ranges=ranges, simulated=simulated)
    return replace(fresh, features=start.features, delay=start.delay, expects=expects)


def refuse_seen(start: Detector, tested: Sequence[Recording], name: str) -> None:
    """`tested` is every recording of the test people, in any condition."""
    if tested and not start.expects.learned_from:
        warnings.warn(
            f"{name}: does not say whom it learned from. Make sure that none is a test person.", InputWarning, 2
        )
    if seen := [r.subject for r in tested if signature(r) in start.expects.learned_from]:
        raise InputError(
            f"training.start_from={name} has already learned from {seen[0]}, who would be tested. "
            "Start from a detector that never saw the test people, or use split=all."
        )
