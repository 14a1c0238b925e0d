"""Building on a trained detector: starting from its weights, or learning from it as a *teacher*.

A start lets a few labelled people adapt a network. A teacher lets a small model inherit what a large one has found. The
model is then trained to give the teacher's outputs in place of the encoded reference. Those outputs also say how
doubtful each step is, which a small model learns more easily than it learns to be sure of every step.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gaitbench.data.examples import Encode
from gaitbench.datasets.catalogue import signature
from gaitbench.detector import Detector, Expects
from gaitbench.errors import InputError, InputWarning
from gaitbench.models.networks.network import Network
from gaitbench.parts import stable_name
from gaitbench.recording import FloatArray, Recording, runs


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
    """Give an untrained detector the weights, features and delay of a trained one, which the user called `name`.

    Its model takes the weights in place. It keeps its own decoder and training settings.
    """
    if not isinstance(fresh.model, Network) or not isinstance(start.model, Network):
        raise InputError(f"training.start_from={name} needs a network on both sides. Choose a model such as tcn_daily.")
    _check_same_outputs(fresh, start, f"training.start_from={name}")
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

    `tested` is every recording of the test people, in any condition. The user named the detector with `setting`=`name`.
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


def taught_by(pupil: Detector, teacher: Detector, name: str) -> Detector:
    """Return the untrained `pupil`, with the recordings that its teacher learned from noted as its own."""
    _check_same_outputs(pupil, teacher, f"training.teacher={name}")
    learned_from = tuple(dict.fromkeys((*teacher.expects.learned_from, *pupil.expects.learned_from)))
    return replace(pupil, expects=replace(pupil.expects, learned_from=learned_from))


def teachers_signal(teacher: Detector, encode: Encode) -> Encode:
    """Return a function like `encode` that gives the teacher's outputs.

    The signal stays unknown wherever the reference is. A stretch that is too short for the teacher keeps its reference.
    So does a recording of rest, where the teacher could only pass on its false steps.
    """

    def encode_as_teacher(recording: Recording, times_s: FloatArray) -> FloatArray:
        signal = encode(recording, times_s).copy()
        if recording.only_rest:
            return signal
        stretch = _stretch_around(recording.without_reference(), float(np.median(times_s)))
        if stretch is None or stretch[1].duration_s <= teacher.shortest_s:
            return signal
        start_s, unbroken = stretch
        ((output,),) = teacher.outputs([unbroken])
        for column, values in enumerate(output.values.T):
            known = np.isfinite(signal[:, column])
            signal[known, column] = np.interp(times_s[known], start_s + output.times_s, values)
        return signal

    return encode_as_teacher


def _stretch_around(recording: Recording, time_s: float) -> tuple[float, Recording] | None:
    """The start and the signal of the stretch between gaps that holds `time_s`, or None if that lies in a gap."""
    sample = round(time_s * recording.rate_hz)
    for start, stop in runs(np.isfinite(recording.signals).all(axis=1)):
        if start <= sample < stop:
            return start / recording.rate_hz, recording.cut(start, stop)
    return None


def _check_same_outputs(fresh: Detector, trained: Detector, setting: str) -> None:
    if trained.site != fresh.site or trained.target.columns != fresh.target.columns:
        raise InputError(
            f"{setting} gives {', '.join(trained.target.columns)} at the {trained.site}, but this fit "
            f"needs {', '.join(fresh.target.columns)} at the {fresh.site}. Change it, or target.events."
        )
