"""Khandelwal and Wickström's detector for an accelerometer at the ankle (doi:10.1109/TNSRE.2016.2536278).

An ankle's acceleration has its energy about two scales. The *event* scale belongs to heel strikes and toe-offs, and the
*cycle* scale to whole strides. Two events make a stride, so the second is twice the first. Scales are in samples.

1. Take the wavelet transform of the acceleration's size, which does not depend on how the sensor is turned.
2. Follow the scale of the events and that of the strides, in overlapping windows.
3. Read the transform along the event scale. Between each two of its minima lies one event.
4. Fit a Gaussian, over time and scale, to the transform between those minima. Its centre is the event's time.
5. Read the transform along the cycle scale. A stride starts where that rises through zero. Its first event is the heel
   strike, and its second the toe-off.

docs/models.md lists what we had to assume.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares, leastsq
from scipy.signal import butter, correlate, fftconvolve, find_peaks, sosfiltfilt

from gaitbench.errors import InputError
from gaitbench.models.predictor import Spec
from gaitbench.models.rules.rule import Rule
from gaitbench.recording import ACC, BoolArray, FloatArray, IntArray
from gaitbench.settings import Positive

# The authors smooth the two readings below this, since each jumps where the scale changes.
SMOOTH_BELOW_HZ = 8
LEAST_RATE_HZ = 50  # the authors' limit
SHORTEST_SIGNAL_S = 1  # about a stride
# The method is for walking alone. A window whose acceleration varies by less than this, in m/s², is taken as standing.
LEAST_DEVIATION = 0.5
# The Gaussian is fitted on about this many times and scales. The transform is smooth, so more would only take longer.
FIT_POINTS = 24
# The transform takes 100 kB for each second, so a long signal is cut into parts. The margin covers any wavelet.
PART_S = 600
MARGIN_S = 9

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


class Wavelet(Rule):
    """Finds heel strikes and toe-offs of the leg that the sensor is on.

    Args:
        spec: The signals. The accelerometer's channels are read, in m/s².
        window_s: The length of the windows in which the pace is followed. They overlap by half.
    """

    needs_future = "the rule's wavelets and windows, which are centred on each sample"

    def __init__(self, spec: Spec, *, window_s: Positive = 3.0) -> None:
        super().__init__(spec)
        on_one_leg = all(name.endswith("_own") for name in spec.outputs)
        if set(ACC).isdisjoint(spec.inputs) or not on_one_leg:
            raise InputError(
                "wavelet needs the accelerometer of a sensor on one leg. Change data.site or data.channels."
            )
        if spec.rate_hz < LEAST_RATE_HZ:
            raise InputError(f"wavelet needs {LEAST_RATE_HZ} Hz or more. Raise features.rate_hz.")
        self.hop = max(round(window_s * spec.rate_hz / 2), 1)
        self.least_samples = round(SHORTEST_SIGNAL_S * spec.rate_hz)
        self.low_pass = butter(4, SMOOTH_BELOW_HZ, fs=spec.rate_hz, output="sos")

    def detect(self, signals: Mapping[str, FloatArray]) -> Mapping[str, IntArray]:
        size = np.linalg.norm([signal for name, signal in signals.items() if name in ACC], axis=0)
        part = round(PART_S * self.spec.rate_hz)
        margin = round(MARGIN_S * self.spec.rate_hz)
        found: dict[str, list[int]] = {"HS_own": [], "TO_own": []}
        for start in range(0, len(size), part):
            first = max(start - margin, 0)
            for name, sample in self._events(size[first : start + part + margin]):
                if start <= first + sample < start + part:
                    found[name].append(first + sample)
        return {name: np.array(samples, int) for name, samples in found.items()}

    def _events(self, size: FloatArray) -> list[tuple[str, int]]:
        """The name and the sample of each event in the acceleration's `size`."""
        transform = morlet_transform(size - size.mean(), self.spec.rate_hz)
        paces, is_walking = self._paces(size, transform)
        event_scales, borders, cycle_scales = paces.T
        samples = np.arange(len(size))
        along_events = sosfiltfilt(self.low_pass, transform[event_scales, samples])
        along_cycles = sosfiltfilt(self.low_pass, transform[cycle_scales, samples])

        minima, _ = find_peaks(-along_events)
        events = []
        for start, stop in pairwise([0, *minima, len(size) - 1]):
            is_a_hump = along_events[start : stop + 1].argmax() not in (0, stop - start)
            if is_a_hump and is_walking[start:stop].all():
                region = transform[1 : round(borders[start:stop].mean()) + 1, start : stop + 1]
                events.append(start + _gaussian_centre(region, scale=event_scales[start:stop].mean()))

        stride_starts = np.flatnonzero((along_cycles[:-1] <= 0) & (along_cycles[1:] > 0))
        named: list[tuple[str, int]] = []
        for of_stride in np.split(np.array(events, int), np.searchsorted(events, stride_starts)):
            named += zip(("HS_own", "TO_own"), of_stride.tolist(), strict=False)
        return named

    def _paces(self, size: FloatArray, transform: FloatArray) -> tuple[IntArray, BoolArray]:
        """The (samples, 3) `Pace` of the window about each sample, and whether that window holds any movement."""
        tracker = PaceTracker(self.spec.rate_hz)
        paces = np.zeros((len(size), 3), int)
        is_walking = np.zeros(len(size), bool)
        for start in range(0, len(size), self.hop):
            window_start = max(min(start - self.hop // 2, len(size) - 2 * self.hop), 0)
            window = slice(window_start, window_start + 2 * self.hop)
            if size[window].std() >= LEAST_DEVIATION:
                paces[start : start + self.hop] = tracker.follow(transform[:, window])
                is_walking[start : start + self.hop] = True
        return paces, is_walking


def _gaussian_centre(region: FloatArray, *, scale: float) -> int:
    """The sample at the centre of a Gaussian that is fitted to a (scales, samples) region, starting from `scale`."""
    n_scales, n_samples = region.shape
    rows = np.linspace(0, n_scales - 1, FIT_POINTS).round().astype(int)[:, None]
    columns = np.linspace(0, n_samples - 1, FIT_POINTS).round().astype(int)
    heights = region[rows, columns]

    def errors(values: FloatArray) -> FloatArray:
        height, centre_row, centre_column, row_spread, column_spread = values
        squared_distances = ((rows - centre_row) / row_spread) ** 2 + ((columns - centre_column) / column_spread) ** 2
        return (height * np.exp(-squared_distances) - heights).ravel()

    start = [region.max(), scale, n_samples / 2, n_scales / 4, n_samples / 4]
    fitted = leastsq(errors, start, full_output=True)[0]  # the full output keeps it from warning of a poor fit
    _, _, centre_column, _, _ = fitted
    return round(float(np.clip(centre_column, 0, n_samples - 1)))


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
