"""Following the pace of a walk in its wavelet transform, for `wavelet.py`.

An ankle's acceleration has its energy about two scales. The *event* scale belongs to heel strikes and toe-offs, and the
*cycle* scale to whole strides. Two events make a stride, so the second is twice the first. Scales are in samples.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import correlate, fftconvolve

from gaitbench.recording import FloatArray

# The real Morlet wavelet is a Gaussian times the cosine of this many radians a unit. It is taken as 0 beyond its reach.
MORLET_RADIANS = 5
MORLET_REACH = 4
MORLET_CYCLES = 0.8125  # its centre frequency, in cycles a unit, as the authors' toolbox gives it
SLOWEST_HZ = 0.5  # the largest scale is that of this frequency
# Before any signal is seen, a stride is taken to last this long. Each hump then spreads over this share of their gap.
FIRST_STRIDE_S = 1.0
FIRST_SPREAD_SHARE = 1 / 6
# The cycle scale over the event scale must lie within the first range, or if the humps had to be fitted, the second.
TRACKED_RATIOS = (1.9, 2.1)
FITTED_RATIOS = (1.8, 2.2)


class Humps(NamedTuple):
    """Two Gaussian humps of energy over the scales: the event's and then the cycle's of each field."""

    heights: tuple[float, float]
    scales: tuple[float, float]
    spreads: tuple[float, float]

    def energy(self, scales: FloatArray) -> FloatArray:
        """Return the energy at each of `scales`."""
        each = [
            height * np.exp(-(((scales - scale) / spread) ** 2)) for height, scale, spread in zip(*self, strict=True)
        ]
        return each[0] + each[1]

    def has_ratio_within(self, ratios: tuple[float, float]) -> bool:
        """Say whether the cycle scale over the event scale lies within `ratios`."""
        return ratios[0] <= self.scales[1] / self.scales[0] <= ratios[1]


class Pace(NamedTuple):
    """One window's scales: the event's, the `border` at the least energy between the two humps, and the cycle's."""

    event: int
    border: int
    cycle: int


def morlet_transform(signal: FloatArray, rate_hz: float) -> FloatArray:
    """Return the (scales, samples) continuous wavelet transform. Row `s` has scale `s`, so row 0 is all zeros."""
    largest_scale = int(MORLET_CYCLES * rate_hz / SLOWEST_HZ)
    transform = np.zeros((largest_scale + 1, len(signal)), np.float32)
    for scale in range(1, largest_scale + 1):
        units = np.arange(-MORLET_REACH * scale, MORLET_REACH * scale + 1) / scale
        wavelet = np.exp(-(units**2) / 2) * np.cos(MORLET_RADIANS * units) / np.sqrt(scale)
        transform[scale] = fftconvolve(signal, wavelet, mode="same")
    return transform


class PaceTracker:
    """Finds the two scales in one window after another, each time starting from those of the last."""

    def __init__(self, rate_hz: float) -> None:
        cycle_scale = MORLET_CYCLES * rate_hz * FIRST_STRIDE_S
        spread = FIRST_SPREAD_SHARE * cycle_scale / 2
        self.humps = Humps(heights=(1, 1), scales=(cycle_scale / 2, cycle_scale), spreads=(spread, spread))

    def follow(self, window: FloatArray) -> Pace:
        """Take the next (scales, samples) window of the transform. If it has no such humps, the last ones hold."""
        energy = np.square(window, dtype=float).sum(axis=1)
        energy /= energy.max()
        tracked = self._shifted_onto(energy)
        if tracked and tracked.has_ratio_within(TRACKED_RATIOS):
            self.humps = tracked
        elif (fitted := self._fitted_to(energy)).has_ratio_within(FITTED_RATIOS):
            self.humps = fitted
        event, cycle = (round(scale) for scale in self.humps.scales)
        return Pace(event, border=event + int(energy[event : cycle + 1].argmin()), cycle=cycle)

    def _shifted_onto(self, energy: FloatArray) -> Humps | None:
        """Slide the last humps to where they best match, and take the highest energy on either side of their valley."""
        expected = self.humps.energy(np.arange(len(energy), dtype=float))
        shift = int(correlate(energy, expected).argmax()) - (len(energy) - 1)
        event, cycle = (round(scale) + shift for scale in self.humps.scales)
        if event <= 1 or cycle >= len(energy):
            return None
        border = event + int(energy[event : cycle + 1].argmin())
        event = int(energy[: border + 1].argmax())
        cycle = border + int(energy[border:].argmax())
        return Humps((energy[event], energy[cycle]), (event, cycle), self.humps.spreads)

    def _fitted_to(self, energy: FloatArray) -> Humps:
        """Fit two Gaussians. The fit starts twice: with the highest energy as the event's, and as the cycle's."""
        scales = np.arange(len(energy), dtype=float)
        largest = scales[-1]
        highest = float(energy.argmax())
        lowest_values = np.ravel(Humps((0, 0), (1, 1), (1, 1)))
        highest_values = np.ravel(Humps((2, 2), (largest, largest), (largest, largest)))

        def as_humps(values: FloatArray) -> Humps:
            return Humps(*(tuple(pair) for pair in values.reshape(-1, 2)))

        fits = []
        for event in (highest, highest / 2):
            spread = FIRST_SPREAD_SHARE * event
            start = np.ravel(Humps((1, 1), (event, 2 * event), (spread, spread))).clip(lowest_values, highest_values)
            fit = least_squares(
                lambda values: as_humps(values).energy(scales) - energy, start, bounds=(lowest_values, highest_values)
            )
            fits.append(fit)
        return as_humps(min(fits, key=lambda fit: fit.cost).x)
