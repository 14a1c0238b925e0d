"""No strike without a swing: leaving out a limb's events where the foot stood still, or went round on a pedal.

A detector answers to jolts, and a limb is also jolted by the other foot's landing and by a rough road. The signal is
judged here with no model. Where it is missing, the events stay.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gaitbench.recording import ACC, BoolArray, Events, FloatArray, Recording

SITES = ("shank", "foot", "heel")
RATE_HZ = 20  # a swing shows well at this rate, and a jolt's ringing does not
PART_S = 1000  # a long recording is judged this much at a time, so that it takes little memory
OVERLAP_S = 30
SWING_S = 1.0
LANDING_S = 0.25  # a foot takes this long to settle, so the next swing starts no sooner
JOLT_S = 0.1  # this shortly before a strike, acceleration is the landing's and not the swing's
# A swing turns the shank forward by a third as much as the swings beside it, a limit that is kept within these bounds.
# A stiff leg turns by 13° in a stride of 0.2 m, and a knee that snaps back in stance by less.
TURN_SHARE = 1 / 3
LEAST_TURN_DEG = (4, 12)
MOST_TWIST_DEG = 30  # a standing foot lets the limb twist less, so more is a step in a turn
# The change of acceleration is judged likewise. It shows a swing where there is no gyroscope, and that of a dropped
# foot, which is carried forward with hardly a turn.
SURGE_SHARE = 0.25
LEAST_SURGE_MPS2 = (1, 5)
# A walking limb rests in each stride, which spreads its movement over several harmonics. A pedal puts it all in one.
PEDALLING_S = 6
CRANK_HZ = (0.5, 2.2)
HARMONICS_BELOW_HZ = 5
PURE_ACCELERATION_SHARE = 0.7
PURE_ROTATION_SHARE = 0.9
LEAST_CIRCLE_M = 0.06  # a crank is 0.17 m long, and one strong harmonic of a walk moves the sensor by 0.03 m


def after_swings(body: Recording, events: Events, site: str) -> Events:
    """Of one limb's events, those that belong to a step. `body` is in the body's axes."""
    has_strikes = any(event == "HS" for event, _ in events)
    if site not in SITES or not has_strikes or not {"acc_ap", "acc_v"} <= set(body.channels):
        return events
    size = round(PART_S * body.rate_hz)
    overlap = round(OVERLAP_S * body.rate_hz)
    is_kept = {key: np.ones(len(times_s), bool) for key, times_s in events.items()}
    for first in range(0, body.n_samples, size):
        # Each part starts on one of the rows that the whole recording would be averaged into.
        start = max(first - overlap, 0) // _samples_a_row(body) * _samples_a_row(body)
        stop = first + size + overlap
        edges_s = np.array([start, first, first + size, stop]) / body.rate_hz
        rows = {key: np.searchsorted(times_s, edges_s) for key, times_s in events.items()}
        near = {key: events[key][begin:end] - edges_s[0] for key, (begin, _, _, end) in rows.items()}
        for key, is_false in _false_events(_Limb(body, start, stop), near, site).items():
            begin, own_begin, own_end, _ = rows[key]
            is_kept[key][own_begin:own_end] = ~is_false[own_begin - begin : own_end - begin]
    return {key: times_s[is_kept[key]] for key, times_s in events.items()}


def _false_events(limb: "_Limb", events: Events, site: str) -> dict[tuple[str, str], BoolArray]:
    """Whether each event belongs to no step."""
    strikes_s = next(times_s for (event, _), times_s in events.items() if event == "HS")
    stood = limb.stood_before(strikes_s, site)
    false = {}
    for (event, side), times_s in events.items():
        false[event, side] = limb.pedals_at(times_s)
        if event == "HS":
            false[event, side] |= stood
        elif event == "TO":
            false[event, side] |= _lead_to_no_strike(times_s, strikes_s, stood)
    return false


def _samples_a_row(body: Recording) -> int:
    return max(round(body.rate_hz / RATE_HZ), 1)


def _lead_to_no_strike(offs_s: FloatArray, strikes_s: FloatArray, stood: BoolArray) -> BoolArray:
    """The toe-offs that are followed by false strikes alone, up to the next toe-off."""

    def n_following(times_s: FloatArray) -> FloatArray:
        return np.diff(np.searchsorted(times_s, [*offs_s, np.inf])).astype(float)

    return (n_following(strikes_s[stood]) > 0) & (n_following(strikes_s[~stood]) == 0)


class _Limb:
    """A limb's acceleration and its rates of pitch and yaw, averaged down to about `RATE_HZ`."""

    def __init__(self, body: Recording, start: int, stop: int) -> None:
        step = _samples_a_row(body)
        signals = body.signals[start:stop]
        n_rows = len(signals) // step
        means = signals[: n_rows * step].reshape(n_rows, step, -1).mean(axis=1, dtype=float)
        self.rate_hz = body.rate_hz / step
        self.acc = means[:, np.isin(body.channels, ACC)]
        # These have no column if the channel is absent.
        self.pitch = means[:, np.isin(body.channels, "gyr_ml")]
        self.yaw = means[:, np.isin(body.channels, "gyr_v")]

    def stood_before(self, strikes_s: FloatArray, site: str) -> BoolArray:
        """Whether each strike came with no swing since the strike before it."""
        before_s = np.arange(-round(SWING_S * self.rate_hz), 1) / self.rate_hz
        since_s = np.diff(strikes_s, prepend=-np.inf)[:, None] - LANDING_S
        # Times outside the swing are moved to its nearer end, where they add no movement.
        times_s = strikes_s[:, None] + np.maximum(before_s, -since_s)
        seen = times_s[:, 0] >= 0

        acc = self._at(self.acc, np.minimum(times_s, strikes_s[:, None] - JOLT_S))
        unmoved = _is_slight(np.linalg.norm(np.ptp(acc, axis=1), axis=1), SURGE_SHARE, LEAST_SURGE_MPS2)
        if not self.pitch.size:
            return seen & unmoved

        def angles_deg(rates: FloatArray) -> FloatArray:
            return np.degrees((rates * (before_s > -since_s)[..., None]).cumsum(axis=1) / self.rate_hz)

        untwisted = (np.ptp(angles_deg(self._at(self.yaw, times_s)), axis=1) < MOST_TWIST_DEG).all(axis=1)
        offsets, _ = self._around(self.pitch, strikes_s)
        pitches_deg = angles_deg(self._at(self.pitch, times_s) - offsets)[..., 0]
        if site != "shank":
            return seen & untwisted & unmoved & (np.ptp(pitches_deg, axis=1) < LEAST_TURN_DEG[0])
        # A shank rolls over the standing foot, and swings the other way: a negative rotation about the left axis.
        turns_deg = (np.maximum.accumulate(pitches_deg, axis=1) - pitches_deg).max(axis=1)
        return seen & untwisted & _is_slight(turns_deg, TURN_SHARE, LEAST_TURN_DEG)

    def pedals_at(self, times_s: FloatArray) -> BoolArray:
        """Whether the limb goes smoothly round about each of these times."""
        if len(self.acc) < PEDALLING_S * self.rate_hz:
            return np.zeros(len(times_s), bool)
        share, circle_m = self._strongest_rhythm(self.acc, times_s)
        pedals = (share > PURE_ACCELERATION_SHARE) & (circle_m > LEAST_CIRCLE_M)
        if self.pitch.size:
            pedals |= self._strongest_rhythm(self.pitch, times_s)[0] > PURE_ROTATION_SHARE
        return pedals

    def _strongest_rhythm(self, values: FloatArray, times_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Its share of the movement about each time, and the radius of a circle that would accelerate as much."""
        _, waves = self._around(values, times_s)
        length = waves.shape[1]
        power = (np.abs(np.fft.rfft(waves, 2 * length, axis=1)) ** 2).sum(axis=2)
        hz = np.fft.rfftfreq(2 * length, 1 / self.rate_hz)
        peak_hz = hz[(power * ((hz >= CRANK_HZ[0]) & (hz <= CRANK_HZ[1]))).argmax(axis=1)].clip(min=CRANK_HZ[0])
        in_peak = (power * (np.abs(hz / peak_hz[:, None] - 1) < 0.4)).sum(axis=1)
        size = np.sqrt(in_peak / length / (np.hanning(length) ** 2).sum())
        return in_peak / (power[:, hz < HARMONICS_BELOW_HZ].sum(axis=1) + 1e-9), size / (2 * np.pi * peak_hz) ** 2

    def _around(self, values: FloatArray, times_s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Over `PEDALLING_S` about each time, the mean, and what is left, tapered: (times, 1 or samples, axes)."""
        length = min(round(PEDALLING_S * self.rate_hz), len(values))
        starts = (np.rint(times_s * self.rate_hz).astype(int) - length // 2).clip(0, len(values) - length)
        windows = sliding_window_view(values, length, axis=0)[starts].swapaxes(1, 2)
        taper = np.hanning(length)
        means = np.average(windows, axis=1, weights=taper, keepdims=True)
        return means, (windows - means) * taper[:, None]

    def _at(self, values: FloatArray, times_s: FloatArray) -> FloatArray:
        return values[(times_s * self.rate_hz).astype(int).clip(0, len(values) - 1)]


def _is_slight(sizes: FloatArray, share: float, bounds: tuple[float, float]) -> BoolArray:
    """Whether each is under this share of the larger of its two neighbours, with that limit kept within the bounds."""
    padded = np.pad(sizes, 1)
    return sizes < np.clip(share * np.fmax(padded[:-2], padded[2:]), *bounds)
