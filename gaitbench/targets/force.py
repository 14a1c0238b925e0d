"""`force`: ground reaction force, with events decoded from the foot's contacts in the predicted vertical force.

A *level* here is the smoothed force as a share of its range: 0 in swing, and 1 at the greatest load.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal, Self

import numpy as np

from gaitbench.data.features import Output
from gaitbench.errors import InputError
from gaitbench.recording import AXES, BoolArray, FloatArray, Recording, runs
from gaitbench.reference.force import CONTACT_LEVEL, MIN_CONTACT_S, contact_events, smoothed, threshold_contacts
from gaitbench.scoring.signals import force_scores
from gaitbench.strides import cycle_fraction
from gaitbench.targets.base import (
    DecodedEvent,
    Decoder,
    SignalScores,
    Target,
    WholeSignal,
    event_times_s,
    side_of,
    times_and_values,
)
from gaitbench.targets.peaks import Peaks

# Both rules for contacts scale by the force's range, so they would find steps in the noise of standing. A step spans
# over 1 body weight or 2 deviations, and a force that spans under about half of that has none.
LEAST_WALKING_RANGE = {"body_weight": 0.5, "z": 1.2}

# A foot swings for well over a tenth of the time. So this percentile is its unloaded force, even where a prediction
# undershoots now and then.
UNLOADED_PERCENTILE = 10
# A foot counts as loaded above this level, which jitter in swing does not reach.
LOADED_LEVEL = 0.4
# A real contact also rises above this level, which jitter that only just passes for a load does not.
FIRM_LEVEL = 0.6
# A dip under the loaded level is no swing if it is briefer than this many of the shortest contacts (0.16 s).
BRIEF_DIP_CONTACTS = 2
# Nor is it a swing if it stays above this level, as the dip of mid-stance does, and is briefer than this many (0.48 s).
SHALLOW_DIP_LEVEL = 0.3
SHALLOW_DIP_CONTACTS = 6
# Loading or unloading a foot is over within this time, so a flank is followed no further.
LONGEST_FLANK_S = 0.25
# A flank flattens towards its foot, so it may be this many times as long as a straight line at its first slope.
FLANK_ALLOWANCE = 1.5
# A flank's slope is its fall over this many samples.
SLOPE_SAMPLES = 2


@dataclass(frozen=True, kw_only=True)
class ForceSignal(Target):
    """What the targets that predict force share: encoding it, and scoring it.

    Attributes:
        axes: The axes of force to predict. They must include `v`.
        unit: `body_weight`, or `z` for force that is z-scored per recording, as Bach does.
    """

    axes: tuple[Literal["ap", "ml", "v"], ...] = ("v",)
    unit: Literal["body_weight", "z"] = "body_weight"

    def prepared(self, train: Sequence[Recording]) -> Self:
        """Also check that every recording has force on these axes, and put the axes in their usual order."""
        for recording in train:
            if not recording.force or not set(self.axes) <= set(recording.force_axes):
                has = f"force on {', '.join(recording.force_axes)} only" if recording.force else "no force"
                raise InputError(
                    f"{recording.dataset or recording.name} has {has}, and this target needs "
                    f"{', '.join(self.axes)}. Change target, target.axes or data."
                )
        if "v" not in self.axes:
            raise InputError("target.axes must include v. Use [v] or [ap,ml,v].")
        ordered_axes = tuple(axis for axis in AXES if axis in self.axes)
        return replace(super().prepared(train), axes=ordered_axes)  # type: ignore[misc]

    @property
    def force_columns(self) -> tuple[str, ...]:
        """The names of the columns of force, such as `force_v_left`."""
        return tuple(f"force_{axis}_{leg}" for leg, axis in product(self.legs, self.axes))

    def encode_force(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        """Return the (samples, force_columns) measured force at these times, NaN where there is none.

        A limb sensor's right leg is mirrored, like its signals.
        """
        signal = np.full((len(times_s), len(self.force_columns)), np.nan)
        for column, (leg, axis) in enumerate(product(self.legs, self.axes)):
            measured = recording.force.get(side_of(recording, leg))
            if measured is None or axis not in recording.force_axes:
                continue
            force = measured[:, recording.force_axes.index(axis)] * _mirror_sign(axis, recording.side)
            if self.unit == "z":
                force = _z_scored(force, recording)
            signal[:, column] = np.interp(times_s, recording.times_s, force)
        return signal

    def signals(self, outputs: FloatArray, side: str) -> dict[str, FloatArray]:
        """Mirror a right leg's force back."""
        signals = {}
        for name, signal in super().signals(outputs, side).items():
            axis = name.split("_")[1]  # for a column of events this is its leg, which is never mirrored
            signals[name] = signal * _mirror_sign(axis, side)
        return signals

    def signal_scores(self, recording: Recording, outputs: Sequence[Output]) -> list[SignalScores]:
        """Give `force` (vertical), `force_ap` and `force_ml` for each leg, over the trusted samples."""
        times_s, values = times_and_values(outputs)
        trusted = recording.trusted(times_s)
        wanted = self.encode(recording, times_s)
        scores = []
        for leg in self.legs:
            cycle = cycle_fraction(event_times_s(recording, "HS", leg), times_s)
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


@dataclass(frozen=True, kw_only=True)
class Force(ForceSignal):
    """Force alone. Its events come from each contact of the predicted vertical force with the ground.

    Attributes:
        contacts: How contacts are found: `threshold` is the paper's rule, and `sturdy` is `sturdy_contacts`.

    >>> Force(axes=("ap", "v"), legs=("left", "right")).columns
    ('force_ap_left', 'force_v_left', 'force_ap_right', 'force_v_right')
    """

    contacts: Literal["sturdy", "threshold"] = "sturdy"

    rates_itself = False
    needs_whole = True
    can_give = ("HS", "HP", "FF", "TP", "TO")

    @property
    def columns(self) -> tuple[str, ...]:
        return self.force_columns

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        return self.encode_force(recording, times_s)

    def decoder(self, rate_hz: float) -> Decoder:
        """Decode at the end, since contacts are found against the whole signal's range."""
        return WholeSignal(lambda outputs: self._decode(outputs, rate_hz))

    def look_ahead(self, rate_hz: float) -> int | None:
        return None

    def validation_score(self, scores: Mapping[str, Any]) -> float | None:
        """Tune for the R² of vertical force, since the events only follow from it."""
        r2: float | None = scores["force"]["r2"]
        return r2

    def _decode(self, outputs: FloatArray, rate_hz: float) -> list[DecodedEvent]:
        find_contacts = sturdy_contacts if self.contacts == "sturdy" else threshold_contacts
        decoded = []
        for leg in self.legs:
            force = outputs[:, self.columns.index(f"force_v_{leg}")].astype(float)
            if np.ptp(smoothed(force, rate_hz)) < LEAST_WALKING_RANGE[self.unit]:
                continue
            times_s = contact_events(force, find_contacts(force, rate_hz), rate_hz)
            for event in self.events:
                decoded += [DecodedEvent(round(time_s * rate_hz), len(force), event, leg) for time_s in times_s[event]]
        return decoded


@dataclass(frozen=True, kw_only=True)
class EventsAndForce(Peaks, ForceSignal):
    """Columns of events and of force side by side, for one model to give both. Events are decoded from the first."""

    chances = False

    @property
    def columns(self) -> tuple[str, ...]:
        return super().columns + self.force_columns

    def encode(self, recording: Recording, times_s: FloatArray) -> FloatArray:
        return np.column_stack([super().encode(recording, times_s), self.encode_force(recording, times_s)])


def _mirror_sign(axis: str, sensor_side: str) -> int:
    return -1 if axis == "ml" and sensor_side == "right" else 1


def _z_scored(force: FloatArray, recording: Recording) -> FloatArray:
    """Scaled by the mean and deviation of its trusted samples, or unchanged if there are none."""
    trusted = force[recording.trusted(recording.times_s) & np.isfinite(force)]
    if not len(trusted):
        return force
    return (force - trusted.mean()) / (trusted.std() or 1.0)


def sturdy_contacts(force: FloatArray, rate_hz: float) -> list[tuple[int, int]]:
    """Find contacts in a way that survives jitter in swing.

    1. A contact is found at 40 % of the range, where jitter does not reach, and must touch 60 %.
    2. Each edge then follows the flank down to the paper's 12.5 %, but no further than the flank's slope allows, so
       that it cannot wander along a noisy swing.

    The force is (samples,) in any unit. The contacts are given as `threshold_contacts` gives them.

    >>> force = np.zeros(200)
    >>> force[50:110] = 1.0
    >>> sturdy_contacts(force, rate_hz=100)
    [(46, 113)]
    """
    level = smoothed(force, rate_hz)
    unloaded, greatest = np.percentile(level, [UNLOADED_PERCENTILE, 100])
    level = (level - unloaded) / (greatest - unloaded)
    shortest_contact = MIN_CONTACT_S * rate_hz
    longest_flank = round(LONGEST_FLANK_S * rate_hz)
    contacts = []
    for start, stop in runs(_loaded(level, shortest_contact)):
        if stop - start >= shortest_contact and level[start:stop].max() > FIRM_LEVEL:
            rise = level[max(start - longest_flank, 0) : start + 1]
            fall = level[stop - 1 : stop + longest_flank]
            contacts.append((start - _flank_length(rise[::-1]), stop - 1 + _flank_length(fall)))
    return contacts


def _loaded(level: FloatArray, shortest_contact: float) -> BoolArray:
    """Whether the foot is loaded at each sample, counting the dips within a contact as loaded."""
    loaded = level > LOADED_LEVEL
    for start, stop in runs(~loaded):
        if start == 0 or stop == len(level):
            continue
        length = stop - start
        brief = length < BRIEF_DIP_CONTACTS * shortest_contact
        shallow = length < SHALLOW_DIP_CONTACTS * shortest_contact and level[start:stop].min() > SHALLOW_DIP_LEVEL
        if brief or shallow:
            loaded[start:stop] = True
    return loaded


def _flank_length(falling: FloatArray) -> int:
    """The samples from the first of these levels, which is loaded, to the foot of the flank."""
    if len(falling) <= SLOPE_SAMPLES:
        return len(falling)
    slope = max((falling[0] - falling[SLOPE_SAMPLES]) / SLOPE_SAMPLES, 1e-6)  # a flank may be flat
    allowed = int(np.ceil(FLANK_ALLOWANCE * (falling[0] - CONTACT_LEVEL) / slope))
    unloaded = np.flatnonzero(falling < CONTACT_LEVEL)
    length = int(unloaded[0]) if len(unloaded) else len(falling)
    return min(length, allowed)
