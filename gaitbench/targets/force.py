"""`force`: ground reaction force, with events decoded from the predicted vertical force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from gaitbench.data.features import Output
from gaitbench.errors import InputError
from gaitbench.recording import AXES, FloatArray, Recording, runs
from gaitbench.reference.force import (
    CONTACT_LEVEL,
    MIN_CONTACT_S,
    contact_events,
    smoothed,
    threshold_contacts,
)
from gaitbench.scoring.signals import force_scores
from gaitbench.strides import NO_TIMES, cycle_fraction
from gaitbench.targets.base import DecodedEvent, Decoder, Target, WholeSignal, joined, side_of
from gaitbench.targets.peaks import Peaks

LOADED, FIRM = 0.4, 0.6


@dataclass(frozen=True, kw_only=True)
class ForceSignal(Target):
    """Force in body weights, or z-scored per recording as Bach does."""

    axes: tuple[Literal["ap", "ml", "v"], ...] = ("v",)
    unit: Literal["body_weight", "z"] = "body_weight"

    def prepared(self, train: Sequence[Recording]) -> Self:
        for recording in train:
            if not recording.force or not set(self.axes) <= set(recording.force_axes):
                has = f"force on {', '.join(recording.force_axes)} only" if recording.force else "no force"
                raise InputError(
                    f"{recording.dataset or recording.name} has {has}, and this target needs "
                    f"{', '.join(self.axes)}. Change target, target.axes or data."
                )
        if "v" not in self.axes:
            raise InputError("target.axes must include v. Use [v] or [ap,ml,v].")
        return replace(super().prepared(train), axes=tuple(axis for axis in AXES if axis in self.axes))  # type: ignore[misc]

    @property
    def force_columns(self) -> tuple[str, ...]:
        return tuple(f"force_{axis}_{leg}" for leg in self.legs for axis in self.axes)

    def force(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """(times, force_columns). A limb sensor's right leg is mirrored, like its signals."""
        signal = np.full((len(times_s), len(self.force_columns)), np.nan)
        for column, (leg, axis) in enumerate((leg, axis) for leg in self.legs for axis in self.axes):
            measured = recording.force.get(side_of(recording, leg))
            if measured is None or axis not in recording.force_axes:
                continue
            force = measured[:, recording.force_axes.index(axis)] * self.sign(axis, recording.side)
            trusted = force[recording.trusted(recording.times_s) & np.isfinite(force)]
            if self.unit == "z" and len(trusted):
                force = (force - trusted.mean()) / (trusted.std() or 1.0)
            signal[:, column] = np.interp(times_s, recording.times_s, force)
        return signal

    def signals(self, outputs: FloatArray, side: str) -> dict[str, FloatArray]:
        signals = super().signals(outputs, side)
        return {name: signal * self.sign(name.split("_")[1], side) for name, signal in signals.items()}

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[str, dict[str, float]]]:
        """Give `force` (vertical), `force_ap` and `force_ml` for each leg, over the trusted samples."""
        times_s, values = joined(outputs)
        trusted = recording.trusted(times_s)
        wanted = self.encode(recording, times_s)
        scores = []
        for leg in self.legs:
            cycle = cycle_fraction(recording.events.get(("HS", side_of(recording, leg)), NO_TIMES), times_s)
            for axis in self.axes:
                column = self.columns.index(f"force_{axis}_{leg}")
                kept = trusted & np.isfinite(wanted[:, column])
                if not kept.any():
                    continue
                measures = force_scores(
                    reference=wanted[kept, column], predicted=values[kept, column], cycle=cycle[kept]
                )
                scores.append(("force" if axis == "v" else f"force_{axis}", measures))
        return scores

    @staticmethod
    def sign(axis: str, sensor_side: str) -> int:
        return -1 if axis == "ml" and sensor_side == "right" else 1


@dataclass(frozen=True, kw_only=True)
class Force(ForceSignal):
    """`contacts` is `threshold` (the paper's rule) or `sturdy` (see `sturdy_contacts`)."""

    contacts: Literal["sturdy", "threshold"] = "sturdy"

    rates_itself = False
    needs_whole = True
    can_give = ("HS", "HP", "FF", "TP", "TO")

    @property
    def columns(self) -> tuple[str, ...]:
        return self.force_columns

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        return self.force(recording, times_s)

    def decoder(self, rate_hz: float) -> Decoder:
        return WholeSignal(lambda outputs: self._decode(outputs, rate_hz))

    def look_ahead(self, rate_hz: float) -> int | None:
        return None

    def validation_score(self, scores: Mapping[str, Any]) -> float | None:
        """Tune for the R² of vertical force, since the events only follow from it."""
        r2: float | None = scores["force"]["r2"]
        return r2

    def _decode(self, outputs: FloatArray, rate_hz: float) -> list[DecodedEvent]:
        marks = []
        for leg in self.legs:
            force = outputs[:, self.columns.index(f"force_v_{leg}")].astype(float)
            # Both rules scale by the range. A step spans over 1 body weight or 2 deviations; standing does not.
            if np.ptp(smoothed(force, rate_hz)) < (1.2 if self.unit == "z" else 0.5):
                continue
            find = sturdy_contacts if self.contacts == "sturdy" else threshold_contacts
            found = contact_events(force, find(force, rate_hz), rate_hz)
            marks += [DecodedEvent(round(t * rate_hz), len(force), e, leg) for e in self.events for t in found[e]]
        return marks


@dataclass(frozen=True, kw_only=True)
class EventsAndForce(Peaks, ForceSignal):
    """Event channels and force channels side by side, for one model to give both."""

    chances = False

    @property
    def columns(self) -> tuple[str, ...]:
        return super().columns + self.force_columns

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        return np.column_stack([super().encode(recording, times_s), self.force(recording, times_s)])


def sturdy_contacts(force: FloatArray, rate_hz: float) -> list[tuple[int, int]]:
    """Contacts that survive jitter in swing.

    A contact is found at 40 % of the range, where jitter does not reach, and must touch 60 %.
    Each edge then follows the flank down to the paper's 12.5 %, but no further than the flank's
    own slope allows, so that it cannot wander along a noisy swing.
    """
    level = smoothed(force, rate_hz)
    low, high = np.percentile(level, [10, 100])
    level = (level - low) / (high - low)
    loaded, least = level > LOADED, MIN_CONTACT_S * rate_hz
    for start, stop in runs(~loaded):
        if start > 0 and stop < len(level) and (stop - start < 2 * least or level[start:stop].min() > 0.3):
            loaded[start:stop] = stop - start < 6 * least
    reach = round(0.25 * rate_hz)
    contacts = []
    for start, stop in runs(loaded):
        if stop - start >= least and level[start:stop].max() > FIRM:
            before = _flank(level[max(start - reach, 0) : start + 1][::-1])
            after = _flank(level[stop - 1 : stop + reach])
            contacts.append((start - before, stop - 1 + after))
    return contacts


def _flank(falling: FloatArray) -> int:
    """Samples from the last loaded one to the foot of the flank."""
    under = np.flatnonzero(falling < CONTACT_LEVEL)
    if len(falling) < 3:
        return len(falling)
    slope = max((falling[0] - falling[2]) / 2, 1e-6)
    allowed = int(np.ceil(1.5 * (falling[0] - CONTACT_LEVEL) / slope))
    return min(int(under[0]) if len(under) else len(falling), allowed)
