"""Whether exported C would give the detector's outputs, found out with no compiler.

Python resamples, filters and reads a reservoir out in 64-bit floats, and C in 32-bit ones. Huge readout weights,
a chaotic reservoir or a filter with a very low corner magnify the difference until the events change. So C's
operations are rehearsed here, in its precision and its order. A network computes in 32 bits on both sides, in
different orders. It is rehearsed in 64 bits, which shows how much any order can lose.
"""

from copy import deepcopy

import numpy as np
import torch
from scipy.signal import sosfilt, sosfilt_zi

from gaitbench.datasets.walker import Person, simulate
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.networks.network import Network
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.simd import TANH_BOTTOM, TANH_LIMIT, TANH_TOP
from gaitbench.models.reservoir.weights import unpack
from gaitbench.recording import CHANNELS, FloatArray, Recording
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.picking import PickedTarget

WALK_S = 12.0
# Over some forty reservoirs, up to 1 in 100 events moved or changed below this, and up to 1 in 3 above it.
LARGEST_ROUNDING = 0.2


def refuse_unfaithful(detector: Detector) -> float:
    """`rounding`, if it is small enough."""
    share = rounding(detector)
    if not share <= LARGEST_ROUNDING:
        remedy = (
            "Refit it with a larger model.ridge, or a smaller model.spectral_radius"
            if isinstance(detector.model, ESN)
            else "Refit it with a higher low corner in features.band_hz, or a lower model.learning_rate"
        )
        raise InputError(
            f"cannot be exported faithfully: in C's 32-bit floats its outputs are off by {100 * share:,.0f} % of "
            f"an event's least height, where {100 * LARGEST_ROUNDING:g} % is allowed. {remedy}."
        )
    return share


def rounding(detector: Detector) -> float:
    """The most that C's outputs part from the detector's on a simulated walk, as a share of the decoder's floor.

    Not of the outputs' range, which is huge where an ill-fitted readout meets a walk unlike its own.
    """
    walk, target = _walk(detector), detector.target
    (own,) = detector.model.predict([detector.features(walk)[0].values])
    errors = np.abs(rehearsed(detector, walk) - own).max(axis=0)
    if not isinstance(target, PickedTarget) or not target.floors:
        return float(errors.max() / 0.5)  # of a signal that swings between -1 and 1
    own_errors = errors[: len(target.slots)] if isinstance(target, Peaks) else errors.max()
    return float(np.max(own_errors / np.array(target.floors)))


def rehearsed(detector: Detector, walk: Recording) -> FloatArray:
    """(steps, outputs): what C's `outputs` hold after each step of the model, for a walk with no gap."""
    features, model = detector.features, detector.model
    columns = [walk.channels.index(name) for name in detector.channels]
    values = _resampled(detector, walk.signals[:, columns] * features.signs(walk.side).astype(np.float32))
    if (sections := features.sections()) is not None:
        at_rest = sosfilt_zi(sections).astype(np.float32)[:, :, None] * values[0]
        values = sosfilt(sections.astype(np.float32), values, axis=0, zi=at_rest)[0]
    inputs = features.scaled(np.ascontiguousarray(values))
    if isinstance(model, ESN):
        return _reservoir(model, inputs)
    assert isinstance(model, Network)
    exact, padded = deepcopy(model).double().eval(), model.receptive_field.padded(inputs).astype(float)
    with torch.no_grad():
        outputs = (
            exact(torch.from_numpy(padded)[None])[0] if model.on_sequences else exact(exact.windows(padded))[:, -1]
        )
    return outputs.numpy().astype(np.float32)


def _walk(detector: Detector) -> Recording:
    """With a pause in it. Any finer site on a limb is nearest to the foot."""
    rng = np.random.default_rng(0)
    site = detector.site if detector.site in ("waist", "shank") else "foot"
    side = "unknown" if site == "waist" else "left"
    walk = simulate(Person.draw(rng, False, 2.0), rng, WALK_S, detector.rate_hz, speed=1.0, running=False, pause=True)
    return Recording(signals=walk.measure(site, side, 1.0), rate_hz=detector.rate_hz, channels=CHANNELS, side=side)


def _resampled(detector: Detector, samples: FloatArray) -> FloatArray:
    convert = detector.features.resampler(detector.rate_hz)
    up, taps = convert.up, np.pad(convert.taps, (0, convert.up)).astype(np.float32)
    newest, phases = np.divmod(np.arange(-(-len(samples) * up // convert.down)) * convert.down + convert.half, up)
    total = np.zeros((len(newest), samples.shape[1]), np.float32)
    for age in reversed(range(-(-len(convert.taps) // up))):
        total += taps[phases + age * up, None] * samples[(newest - age).clip(0, len(samples) - 1)]
    return total


def _reservoir(model: ESN, inputs: FloatArray) -> FloatArray:
    """templates/model_esn.c, a step at a time. scipy's sparse product adds each row up in C's order."""
    units, matrices = model.design.units, model.matrices
    matrix, readout = unpack(matrices, inputs.shape[1]), model.readout.numpy().astype(np.float32)
    terms = np.array([TANH_TOP, TANH_BOTTOM], np.float32).T[:, :, None]
    state, terms_of_sum = np.zeros(matrix.shape[1], np.float32), np.roll(readout, 1, axis=0)
    state[-1] = 1
    outputs = np.empty((len(inputs), readout.shape[1]), np.float32)
    for step in range(-model.settle, len(inputs)):
        state[units:-1] = inputs[max(step, 0)]
        x, parts = (matrix @ state).clip(-TANH_LIMIT, TANH_LIMIT), terms[0]
        for term in terms[1:]:
            parts = parts * x * x + term
        state[:units] = matrices.keep[:units] * state[:units] + matrices.gain[:units] * (x * parts[0] / parts[1])
        terms_of_sum[1:] = readout[:-1] * state[:units, None]
        # Not `sum`, which adds in pairs and so rounds less than C.
        outputs[max(step, 0)] = terms_of_sum.cumsum(axis=0)[-1]
    return outputs
