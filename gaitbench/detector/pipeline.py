"""Features, model and decoder in a row: what a detector computes, with no check of its input."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from gaitbench.axes import MIRRORED
from gaitbench.data.features import Features, Output, Stretch
from gaitbench.data.inputs import View
from gaitbench.data.resample import RATE_TOLERANCE
from gaitbench.detector.movement import MARGIN_S, unbroken_stretches
from gaitbench.errors import InputError, InputWarning
from gaitbench.models.predictor import Predictor
from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.strides import Timing, timing
from gaitbench.targets.base import OWN, DecodedEvent, Target

DECODE_AT_ONCE = 2**15  # samples, so that a decoder's working arrays stay small
SHORTEST_STRETCH_S = 0.5  # about one step: whatever the model, less cannot show an event


class Event(NamedTuple):
    """Times are seconds from the first sample. `known_s` is the time of the sample that settled the event."""

    time_s: float
    event: str
    side: str
    known_s: float


@dataclass(frozen=True, kw_only=True)
class Expects:
    """What a detector's training recordings were like.

    Attributes:
        site: Where their sensor was worn.
        rate_hz: Their most common rate.
        gravity: Their mean accelerometer direction, as a left-side sensor. Empty if the channels cannot show it.
        simulated: Whether they were simulated.
        ranges: The quickest and the slowest `stride_s` of most of them.
        upright: Whether training also stood the sensor straight up.
        confidence: The detector's usual confidence on validation people, from 0 to 1.
        learned_from: The signatures of the training and validation recordings.
    """

    site: str
    rate_hz: float
    gravity: tuple[float, ...] = ()
    simulated: bool = False
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    upright: bool = False
    confidence: float | None = None
    learned_from: tuple[str, ...] = field(default=(), repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pipeline:
    """Features, a model and the target's decoder.

    The model was trained to answer `delay` samples late, and its outputs are shifted back by as much.
    `model_config` holds the settings that build the model again.
    """

    features: Features
    model: Predictor = field(repr=False)
    target: Target
    expects: Expects
    delay: int = 0
    model_config: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def channels(self) -> tuple[str, ...]:
        """The signals that it reads, in order."""
        return self.features.channels

    @property
    def rate_hz(self) -> float:
        """The rate of the recordings that it was trained on. The model may run at a lower one."""
        return self.expects.rate_hz

    @property
    def site(self) -> str:
        """Where the sensor is worn."""
        return self.expects.site

    @property
    def needs_side(self) -> bool:
        """Whether it must be told which leg the sensor is on, in order to mirror a right one."""
        return self.features.mirror and bool(set(self.channels) & set(MIRRORED))

    @property
    def needs_future(self) -> str | None:
        """The step that makes this detector offline, or None if it is live."""
        decoder_is_offline = self.target.look_ahead(self.features.rate_hz) is None
        decoder_step = self.target.offline_because if decoder_is_offline else None
        return self.features.needs_future or self.model.needs_future or decoder_step

    @property
    def look_ahead_s(self) -> float | None:
        """The most signal after an event that is needed to report it. None for an offline detector."""
        if self.needs_future:
            return None
        resampler = self.features.resampler(self.rate_hz)
        decoder_samples = self.target.look_ahead(self.features.rate_hz) or 0
        samples = self.model.look_ahead + self.delay + decoder_samples
        return (samples * resampler.down + resampler.half) / (resampler.up * self.rate_hz)

    @property
    def is_local(self) -> bool:
        """Whether it reads only a few seconds, and learned to be silent at rest, so that stillness can be skipped."""
        features = self.features
        if features.band_hz or features.center or features.center_s or features.principal:
            return False
        receptive_field = self.model.receptive_field
        if receptive_field is None:
            return False
        reach = max(receptive_field.behind, receptive_field.ahead) + self.delay
        return reach < MARGIN_S * features.rate_hz and self.target.silent_at_rest

    @property
    def needs_whole(self) -> str | None:
        """The step, if any, through which the far end of a recording can change an event."""
        if self.features.principal or self.features.center:
            return self.features.needs_future
        if self.model.takes_statistics:
            return self.model.needs_future
        return self.target.offline_because if self.target.needs_whole else None

    @property
    def shortest_s(self) -> float:
        """The least unbroken signal that it reads."""
        rate_hz = self.features.rate_hz
        return max(self.model.least_samples + self.delay, round(SHORTEST_STRETCH_S * rate_hz)) / rate_hz

    def with_target(self, **changes: Any) -> Self:
        """A copy whose target has these settings changed."""
        return replace(self, target=replace(self.target, **changes))

    def check_side(self, side: str, name: str) -> None:
        """Refuse an unknown side where the side matters. `name` names the input in the error."""
        if self.needs_side and side == "unknown":
            raise InputError(f"{name}: this {self.site} detector mirrors right legs. Pass --side left or --side right.")

    def check_lengths(self, recording: Recording, stretches_s: Sequence[float]) -> None:
        """Warn of gap-free stretches that are too short to read, and refuse a recording that has no other."""
        window = f"the {self.shortest_s:.2f} s window that this detector needs"
        skipped = sum(length_s < self.shortest_s for length_s in stretches_s)
        if skipped == len(stretches_s):
            raise InputError(
                f"{recording.name}: its {recording.n_samples} samples hold no unbroken stretch as long as {window}, "
                "so it is too short. Use a longer recording."
            )
        if skipped:
            warnings.warn(
                f"{recording.name}: skipped {skipped} part(s) between gaps, shorter than {window}.", InputWarning, 2
            )

    def can_read(self, recording: Recording) -> bool:
        """Whether `check_lengths` is sure to find a stretch that is long enough, however resampling rounds it."""
        longest = max((stop - start for start, stop in unbroken_stretches(recording)), default=0)
        return longest / recording.rate_hz >= (1 + RATE_TOLERANCE) * self.shortest_s

    def outputs(self, recordings: Sequence[Recording]) -> list[list[Output]]:
        """For each recording, the model's output over each gap-free stretch. No reference is looked at."""
        inputs = [self._readable_stretches(recording) for recording in recordings]
        # The model gets all the stretches at once, since a reservoir runs many side by side.
        sequences = [stretch.values for stretches in inputs for stretch in stretches]
        predicted = iter(self.model.predict_timed(sequences, self._stride_timing))

        all_outputs = []
        for recording, stretches in zip(recordings, inputs, strict=True):
            outputs = [
                Stretch(self._without_delay(next(predicted)), stretch.start_s, stretch.rate_hz) for stretch in stretches
            ]
            if not all(np.isfinite(output.values).all() for output in outputs):
                raise InputError(
                    f"{recording.name}: the model's output is NaN. Check the signals' units, or refit with a "
                    "lower model.learning_rate."
                )
            all_outputs.append(outputs)
        return all_outputs

    def decode(self, recording: Recording, outputs: Sequence[Output]) -> pd.DataFrame:
        """The events in one recording's outputs, as a table with the columns of `Event`."""
        table = pd.DataFrame(self._events(recording, outputs), columns=list(Event._fields))
        return table.astype({"time_s": float, "known_s": float})

    def times(self, recording: Recording, outputs: Sequence[Output]) -> Events:
        """The same events as seconds by event and side, which is quicker than building a table."""
        times_s: dict[tuple[str, str], list[float]] = {}
        resampler = self.features.resampler(recording.rate_hz)
        for output in outputs:
            for index, _, event, leg in self._decoded(output.values):
                time_s = output.start_s + index * resampler.down / (resampler.up * recording.rate_hz)
                times_s.setdefault((event, recording.side if leg == OWN else leg), []).append(time_s)
        return {key: np.sort(values) for key, values in times_s.items()}

    def timed_event(self, decoded: DecodedEvent, *, start_s: float, end_s: float, rate_hz: float, side: str) -> Event:
        """Turn a decoder's sample numbers into seconds.

        Args:
            decoded: An event, in the model's samples from the start of its stretch.
            start_s: When that stretch starts.
            end_s: When the signal ends. No event is known later than that.
            rate_hz: The recording's rate.
            side: The leg that a limb sensor is on.
        """
        resampler = self.features.resampler(rate_hz)
        newest_input = resampler.last_input(decoded.known + self.delay + self.model.look_ahead)
        return Event(
            time_s=start_s + decoded.index * resampler.down / (resampler.up * rate_hz),
            event=decoded.event,
            side=side if decoded.leg == OWN else decoded.leg,
            known_s=min(start_s + newest_input / rate_hz, end_s),
        )

    def signal_table(self, recording: Recording, outputs: Sequence[Output]) -> pd.DataFrame:
        """One recording's outputs as users want them: `time_s`, then a column for each signal, named by its leg."""
        values = self.target.for_wearer(np.concatenate([output.values for output in outputs]), recording)
        mirrored_side = recording.side if self.features.mirror else "unknown"
        side_suffix = "" if recording.side == "unknown" else f"_{recording.side}"
        table = {"time_s": np.concatenate([output.times_s for output in outputs])}
        for name, signal in self.target.signals(values, mirrored_side).items():
            table[name.replace(f"_{OWN}", side_suffix)] = signal
        return pd.DataFrame(table)

    def _readable_stretches(self, recording: Recording) -> list[Stretch[View]]:
        stretches = self.features.views(recording)
        rate_hz = self.features.rate_hz
        self.check_lengths(recording, [len(stretch.values) / rate_hz for stretch in stretches])
        return [stretch for stretch in stretches if len(stretch.values) / rate_hz >= self.shortest_s]

    def _without_delay(self, values: FloatArray) -> FloatArray:
        """The outputs moved earlier by the delay, with the last one held. No copy is made."""
        if self.delay:
            # numpy moves overlapping rows in place only in one dimension.
            flat = values.reshape(-1)
            shift = self.delay * values.shape[1]
            flat[:-shift] = flat[shift:]
            values = flat.reshape(values.shape)
            values[-self.delay :] = values[-1]
        return values

    def _stride_timing(self, values: FloatArray) -> Timing:
        events: dict[tuple[str, str], list[float]] = {}
        for decoded in self._decoded(values):
            events.setdefault((decoded.event, decoded.leg), []).append(decoded.index / self.features.rate_hz)
        return timing({key: np.sort(times_s) for key, times_s in events.items()})

    def _decoded(self, values: FloatArray) -> list[DecodedEvent]:
        decoder = self.target.decoder(self.features.rate_hz)
        decoded: list[DecodedEvent] = []
        for start in range(0, len(values), DECODE_AT_ONCE):
            decoded += decoder.push(values[start : start + DECODE_AT_ONCE])
        return decoded + decoder.finish()

    def _events(self, recording: Recording, outputs: Sequence[Output]) -> list[Event]:
        events = []
        for output in outputs:
            for decoded in self._decoded(output.values):
                event = self.timed_event(
                    decoded,
                    start_s=output.start_s,
                    end_s=recording.duration_s,
                    rate_hz=recording.rate_hz,
                    side=recording.side,
                )
                events.append(event)
        return sorted(events)
