"""Checking what a model says of itself, before any score of it is believed."""

from numbers import Integral
from pathlib import Path

import numpy as np
import torch

from gaitbench.detector import Detector
from gaitbench.errors import InputError, first_line
from gaitbench.models.base import FAMILIES, Model, in_torch
from gaitbench.models.networks.network import Network
from gaitbench.recording import BoolArray, FloatArray, Recording
from gaitbench.strides import Timing

# A model is tried on this much signal, beyond what it says that it needs. A window net runs once for each sample, and
# can see ahead only by mixing the windows of a batch, so it gets less.
PROBE_S = 20
WINDOW_NET_PROBE_S = 4
PROBE_PARTS = 3
# An output has changed if it moved by this share of the largest one. Rounding, as in an FFT, stays far below that.
LEAST_CHANGE = 1e-3


def check_claims(detector: Detector, recording: Recording) -> None:
    """Refuse a model whose family is unknown, or that passes for live and reads further ahead than it says."""
    model = in_torch(detector.model)
    name = detector.model_config["name"]
    if model.family not in FAMILIES:
        raise InputError(f"{name} has the family {model.family!r}. Choose from: {', '.join(FAMILIES)}.")
    if not isinstance(model.look_ahead, Integral) or int(model.look_ahead) < 0:
        raise InputError(f"{name} has a look_ahead of {model.look_ahead!r}. Give a whole number of samples, from 0.")
    if detector.needs_future:
        return
    measured = measured_look_ahead(model, _probe(detector, recording))
    if measured <= model.look_ahead:
        return
    ms_per_sample = 1000 / model.spec.rate_hz
    if not isinstance(model, Network):
        remedy = 'State it in samples as look_ahead, or set needs_future = "the reason" if it has no bound.'
    elif model.on_sequences:
        remedy = (
            "Raise its context, leave out causal, or mend its padding. If it has no bound, as with a norm over time, "
            'set needs_future = "the reason".'
        )
    else:
        remedy = "Its layers mix the windows of a batch. Pass batch_first=True, and keep a norm's running statistics."
    raise InputError(
        f"{name} claims to read {model.look_ahead * ms_per_sample:.0f} ms ahead, but its output changes with samples "
        f"at least {measured * ms_per_sample:.0f} ms later. {remedy}"
    )


def measured_look_ahead(model: Model, inputs: FloatArray) -> int:
    """Replace the end of (samples, inputs) with noise, and return how many samples earlier the outputs then change.

    The noise starts just beyond the stated look-ahead from a high output, since a sigmoid hides changes to a low one.
    It starts at two neighbouring samples, since a model that reads blocks of samples is causal at a block's edge.
    """
    outputs = _outputs(model, inputs)
    if not np.isfinite(outputs).all():
        return 0  # scoring refuses these, and says why
    heights = np.abs(outputs).max(axis=1)
    noise = np.random.default_rng(0).normal(inputs.mean(axis=0), 3 * inputs.std(axis=0), inputs.shape)
    most = 0
    for samples in np.array_split(np.arange(len(inputs) - model.look_ahead - 2), PROBE_PARTS):
        first_unread = int(samples[heights[samples].argmax()]) + model.look_ahead + 1
        for cut in (first_unread, first_unread + 1):
            changed = np.concatenate([inputs[:cut], noise[cut:]], dtype=np.float32)
            has_changed = _differ(_outputs(model, changed), outputs)[:cut]
            if has_changed.any():
                most = max(most, cut - int(has_changed.argmax()))
    if most > model.look_ahead and _differ(_outputs(model, inputs), outputs).any():
        raise InputError(
            "the model gives other outputs when it is run again on the same inputs, so its look-ahead cannot be "
            "checked. Let predict draw no random numbers, and keep no state from one sequence to the next."
        )
    return most


def check_saved(detector: Detector, path: Path, recording: Recording) -> None:
    """Refuse a model that does not come back from its file, which this process has just written to `path`."""
    problem = (
        f"{detector.model_config['name']} does not come back from its detector file. Make each array that predict "
        "uses a buffer, with register_buffer in __init__, and fill it in fit. For a model that cannot be stored so, "
        "enter its events with `gaitbench enter`."
    )
    inputs = _probe(detector, recording)
    try:
        loaded = _outputs(in_torch(Detector.load(path, trust=True).model), inputs)
    except Exception as error:  # the user's code may fail in any way on what it lacks
        raise InputError(f"{problem} ({first_line(error).removeprefix(f'{path}: ')})") from error
    if _differ(loaded, _outputs(in_torch(detector.model), inputs)).any():
        raise InputError(problem)


def _probe(detector: Detector, recording: Recording) -> FloatArray:
    """The model's (samples, inputs) at the start of a recording, which is repeated if it is too short."""
    model = in_torch(detector.model)
    seconds = WINDOW_NET_PROBE_S if isinstance(model, Network) and not model.on_sequences else PROBE_S
    n_samples = round(seconds * model.spec.rate_hz) + model.least_samples + model.look_ahead
    longest = max((stretch.values for stretch in detector.features.views(recording)), key=len)
    return np.resize(longest[:n_samples], (n_samples, len(model.spec.inputs)))


def _outputs(model: Model, inputs: FloatArray) -> FloatArray:
    with torch.random.fork_rng(devices=[]):  # so that any noise that the model draws is the same each time
        torch.manual_seed(0)
        return model.predict_timed([inputs.copy()], lambda outputs: Timing())[0]


def _differ(outputs: FloatArray, usual: FloatArray) -> BoolArray:
    """(samples,), True where any output is not the usual one."""
    is_usual = np.isclose(outputs, usual, rtol=0, atol=LEAST_CHANGE * np.abs(usual).max())
    return np.asarray(~is_usual.all(axis=1))
