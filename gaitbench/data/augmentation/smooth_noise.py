"""Noise that wanders slowly, for gains, offsets and tempos that change over a clip."""

import numpy as np

from gaitbench.data.retime import interpolated_rows
from gaitbench.recording import FloatArray


def smooth_noise(n_samples: int, spacing: float, n_columns: int, rng: np.random.Generator) -> FloatArray:
    """Draw a normal value every `spacing` samples, and join these knots with smooth curves.

    Returns:
        (n_samples, n_columns) of noise with a standard deviation near 1. The columns are independent.

    >>> noise = smooth_noise(500, 100, 2, np.random.default_rng(0))
    >>> noise.shape
    (500, 2)
    >>> bool(np.abs(np.diff(noise, axis=0)).max() < 0.1)
    True
    """
    # Positions are counted in knots. The random start keeps the knots from falling on the same samples in each clip.
    positions = np.arange(n_samples) / spacing + rng.random()
    knots = rng.standard_normal((int(positions[-1]) + 2, n_columns))
    knot_before, fraction = np.divmod(positions, 1)
    # This is the smoothstep curve. It is flat at each knot, so the noise has no corners.
    eased_fraction = fraction**2 * (3 - 2 * fraction)
    return interpolated_rows(knots, knot_before + eased_fraction)
