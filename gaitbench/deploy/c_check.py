"""Whether exported C would give the detector's outputs, found out with no compiler.

Python resamples, filters and reads a reservoir out in 64-bit floats, and C in 32-bit ones. Huge readout weights,
a chaotic reservoir or a filter with a very low corner magnify the difference until the events change. So C's
operations are *rehearsed* in Python: the features' in C's precision and order, and the model's as its `CModel` says.
"""

import numpy as np

from gaitbench.datasets.walker import Person, simulate
from gaitbench.deploy.c_decoders import CDecoder
from gaitbench.deploy.c_features import rehearsed_features
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.models.base import in_torch
from gaitbench.models.export import CModel
from gaitbench.recording import CHANNELS, FloatArray, Recording

# The simulated walk holds several strides and a pause, and is short enough to check in under a second.
WALK_S = 12.0
# Over some forty reservoirs, up to 1 in 100 events moved or changed below this, and up to 1 in 3 above it.
LARGEST_ROUNDING = 0.2


def checked_rounding(detector: Detector, model: CModel, decoder: CDecoder) -> float:
    """Measure how far C's outputs part from the detector's on a simulated walk. Raise InputError if it is too far.

    Args:
        detector: The detector to export.
        model: Its model's C export.
        decoder: Its decoder's C export.

    Returns:
        The largest difference, as a share of an event's least height. It is not a share of the outputs' range,
        which is huge where an ill-fitted readout meets a walk unlike those that it learned from.
    """
    walk = _simulated_walk(detector)
    inputs = detector.features(walk)[0].values
    python_outputs = in_torch(detector.model).predict([inputs])[0]
    errors = np.abs(rehearsed(detector, model, walk) - python_outputs).max(axis=0)
    rounding = decoder.relative_error(errors)
    if not rounding <= LARGEST_ROUNDING:  # written so that NaN is refused too
        raise InputError(
            f"cannot be exported faithfully: in C's 32-bit floats its outputs are off by {100 * rounding:,.0f} % of "
            f"an event's least height, where {100 * LARGEST_ROUNDING:g} % is allowed. {model.remedy}."
        )
    return rounding


def rehearsed(detector: Detector, model: CModel, walk: Recording) -> FloatArray:
    """Return what C's `outputs` hold after each step of the model, as (steps, outputs), for a `walk` with no gap."""
    return model.rehearse(rehearsed_features(detector, walk))


def _simulated_walk(detector: Detector) -> Recording:
    """A walk with a pause in it, at the detector's site and rate."""
    # The simulator has three sites. Any finer site on a limb is nearest to the foot.
    site = detector.site if detector.site in ("waist", "shank") else "foot"
    side = "unknown" if site == "waist" else "left"
    rng = np.random.default_rng(0)
    person = Person.draw(rng, asymmetric=False, mounting_deg=2.0)
    walk = simulate(person, rng, WALK_S, detector.rate_hz, speed=1.0, running=False, pause=True)
    signals = walk.measure(site, side, noise=1.0)
    return Recording(signals=signals, rate_hz=detector.rate_hz, channels=CHANNELS, side=side)
