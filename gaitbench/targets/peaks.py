"""`impulse` and `bump`: one column for each event and leg, decoded by picking peaks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.data.features import Output
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.signals import output_nrmse
from gaitbench.settings import NonNegative
from gaitbench.targets.base import DecodedEvent, Decoder, side_of, times_and_values
from gaitbench.targets.picking import PickedTarget, Picker, last_events

# A bump is exactly zero beyond this many deviations. Its tails would otherwise become denormal numbers, which slow
# every later product.
BUMP_REACH_DEVIATIONS = 6


@dataclass(frozen=True, kw_only=True)
class Peaks(PickedTarget):
    """A peak of height 1 at each event.

    Attributes:
        width_s: The deviation of each peak, which is a Gaussian bump. Width 0 is an impulse: 1 at the nearest sample.

    >>> events = {("HS", "left"): [0.2]}
    >>> walk = Recording(signals=np.zeros((5, 6)), rate_hz=10, side="left", events=events)
    >>> Peaks(events=("HS",)).encode(walk, walk.times_s).ravel().tolist()
    [0.0, 0.0, 1.0, 0.0, 0.0]
    """

    width_s: NonNegative = 0.0

    chances = True

    @property
    def columns(self) -> tuple[str, ...]:
        """One column for each slot, such as `HS_left`."""
        return tuple(f"{event}_{leg}" for event, leg in self.slots)

    @property
    def impulse_columns(self) -> tuple[str, ...]:
        """The columns of events, if their peaks have no width."""
        return () if self.width_s else self.columns[: len(self.slots)]

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Give the bumps or impulses. The column of an event that is not labelled is NaN."""
        signal = np.zeros((len(times_s), len(self.slots)), np.float32)
        for column, (event, leg) in enumerate(self.slots):
            events_s = recording.events.get((event, side_of(recording, leg)))
            if events_s is None:
                signal[:, column] = np.nan
            elif not len(events_s):
                continue
            elif self.width_s:
                signal[:, column] = _bumps(events_s, times_s, self.width_s)
            else:
                step_s = times_s[1] - times_s[0] if len(times_s) > 1 else 1.0
                nearest = np.rint((events_s - times_s[0]) / step_s).astype(int)
                inside = (nearest >= 0) & (nearest < len(times_s))
                signal[nearest[inside], column] = 1
        return signal

    def heights(self, outputs: FloatArray, rate_hz: float) -> FloatArray:
        """A peak's height is the output itself."""
        return outputs[:, : len(self.slots)]

    def decoder(self, rate_hz: float) -> Decoder:
        return PeakDecoder(self.pickers(rate_hz))

    def output_errors(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, float]]:
        """Give one error for each slot, over the trusted samples."""
        times_s, values = times_and_values(outputs)
        trusted = recording.trusted(times_s)
        wanted = self.encode(recording, times_s)[trusted]
        return [
            (event, output_nrmse(wanted[:, column], values[trusted, column]))
            for column, (event, _) in enumerate(self.slots)
        ]


class PeakDecoder:
    """Offers each local maximum over the floor to its column's picker.

    The signal must also have dipped under half the floor since the last event, so a standing person's steady output
    gives none, however high it is.

    >>> decoder = Peaks(events=("HS",), cycle_s=0.5, floors=(0.3,)).decoder(rate_hz=10)
    >>> decoder.push(np.array([[0.0], [0.1], [0.9], [0.1], [0.0], [0.0]]))
    [DecodedEvent(index=2, known=5, event='HS', leg='own')]
    """

    def __init__(self, pickers: list[Picker]) -> None:
        self.pickers = pickers
        self.samples_seen = 0
        # A maximum needs a sample on either side. These start infinite, so that the very first sample is none.
        self.last_two = np.full((2, len(pickers)), np.inf, np.float32)
        self.last_dips = [-np.inf] * len(pickers)  # for each column, the latest sample under half the floor

    def push(self, outputs: FloatArray) -> list[DecodedEvent]:
        """Take the next (samples, columns) outputs. Columns beyond the pickers' are ignored."""
        signal = np.concatenate([self.last_two, outputs[:, : len(self.pickers)]])
        decoded = []
        for column in range(len(self.pickers)):
            decoded += self._push_column(column, signal[:, column])
        self.last_two = signal[-2:].copy()
        self.samples_seen += len(outputs)
        return decoded

    def finish(self) -> list[DecodedEvent]:
        """Report the peaks that were still waiting for a higher one."""
        return last_events(self.pickers)

    def _push_column(self, column: int, signal: FloatArray) -> list[DecodedEvent]:
        picker = self.pickers[column]
        before = signal[:-2]
        here = signal[1:-1]
        after = signal[2:]
        first_index = self.samples_seen - 1  # of `here`, in the whole signal
        peaks = np.flatnonzero((here > before) & (here >= after) & (here > picker.floor))
        peak_indices = first_index + peaks
        new_dips = first_index + np.flatnonzero(here < picker.floor / 2)
        dips = np.concatenate([[self.last_dips[column]], new_dips])
        self.last_dips[column] = dips[-1]
        dips_before_peaks = dips[np.searchsorted(dips, peak_indices, side="right") - 1]
        decoded = []
        # Plain Python numbers are quicker to loop over than numpy's.
        candidates = zip(peak_indices.tolist(), here[peaks].tolist(), dips_before_peaks.tolist(), strict=True)
        for index, height, dip in candidates:
            decoded += picker.offer(index, height, armed_at=dip)
        return decoded + picker.advance(first_index + len(here))


def _bumps(events_s: FloatArray, times_s: FloatArray, width_s: float) -> FloatArray:
    """A Gaussian of each time's distance from its nearest event."""
    bounds_s = np.concatenate([[-np.inf], events_s, [np.inf]])
    following = np.searchsorted(bounds_s, times_s)
    distance_s = np.minimum(bounds_s[following] - times_s, times_s - bounds_s[following - 1])
    is_near = distance_s < BUMP_REACH_DEVIATIONS * width_s
    bumps = np.zeros(len(times_s))
    bumps[is_near] = np.exp(-0.5 * (distance_s[is_near] / width_s) ** 2)
    return bumps
