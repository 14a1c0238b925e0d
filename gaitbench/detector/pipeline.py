"""Features, model and decoder in a row: what a detector computes, with no check of its input."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from gaitbench.axes import MIRRORED
from gaitbench.data.features import Features, Output, Stretch
from gaitbench.data.views import View
from gaitbench.detector.movement import MARGIN_S
from gaitbench.errors import InputError, InputWarning
from gaitbench.models.base import Model
from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.strides import Timing, timing
from gaitbench.targets.base import OWN, DecodedEvent, Target

DECODE_AT_ONCE = 2**15


@dataclass(frozen=True, kw_only=True)
class Expects:
    """`gravity` is the mean accelerometer direction of the training recordings, as a left-side sensor.

    `ranges` holds how little and how much most of them moved, and `learned_from` their signatures.
    `confidence` is the usual one on validation people. `upright` says that training also stood the sensor upright.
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
    """The model was trained to answer `delay` samples late. Outputs are shifted back by as much."""

    features: Features
    model: Model = field(repr=False)
    target: Target
    expects: Expects
    delay: int = 0
    model_config: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def channels(self) -> tuple[str, ...]:
        return self.features.channels

    @property
    def rate_hz(self) -> float:
        return self.expects.rate_hz

    @property
    def site(self) -> str:
        return self.expects.site

    @property
    def needs_side(self) -> bool:
        return self.features.mirror and bool(set(self.channels) & set(MIRRORED))

    @property
    def needs_future(self) -> str | None:
        """The step that makes this detector offline, or None if it is live."""
        unbounded = self.target.look_ahead(self.features.rate_hz) is None
        decoder = self.target.offline_because if unbounded else None
        return self.features.needs_future or self.model.needs_future or decoder

    @property
    def look_ahead_s(self) -> float | None:
        """The most signal after an event that is needed to report it. None for an offline detector."""
        if self.needs_future:
            return None
        convert = self.features.resampler(self.rate_hz)
        samples = self.model.look_ahead + self.delay + (self.target.look_ahead(self.features.rate_hz) or 0)
        return (samples * convert.down + convert.half) / (convert.up * self.rate_hz)

    @property
    def is_local(self) -> bool:
        """Whether it reads only a few seconds, and learned to be silent at rest, so that stillness can be skipped."""
        features, receptive_field = self.features, self.model.receptive_field
        plain = not (features.band_hz or features.center or features.center_s or features.principal)
        near = (
            receptive_field is not None
            and max(receptive_field.behind, receptive_field.ahead) + self.delay < MARGIN_S * features.rate_hz
        )
        return plain and near and self.target.silent_at_rest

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
        return max(self.model.least_samples + self.delay, round(0.5 * self.features.rate_hz)) / self.features.rate_hz

    def check_side(self, side: str, name: str) -> None:
        if self.needs_side and side == "unknown":
            raise InputError(f"{name}: this {self.site} detector mirrors right legs. Pass --side left or --side right.")

    def outputs(self, recordings: Sequence[Recording]) -> list[list[Output]]:
        """Per recording, the output over each stretch. The recordings' references are not looked at."""
        stretches = [self._usable(recording) for recording in recordings]
        sequences = [stretch.values for own in stretches for stretch in own]
        predicted = iter(self.model.predict_timed(sequences, self._timing))
        outputs = [[Stretch(self._aligned(next(predicted)), s.start_s, s.rate_hz) for s in own] for own in stretches]
        for recording, own in zip(recordings, outputs, strict=True):
            if not all(np.isfinite(output.values).all() for output in own):
                raise InputError(
                    f"{recording.name}: the model's output is NaN. Check the signals' units, or refit with a "
                    "lower model.learning_rate."
                )
        return outputs

    def _usable(self, recording: Recording) -> list[Stretch[View]]:
        stretches, rate_hz = self.features.views(recording), self.features.rate_hz
        self.check_lengths(recording, [len(stretch.values) / rate_hz for stretch in stretches])
        return [stretch for stretch in stretches if len(stretch.values) / rate_hz >= self.shortest_s]

    def check_lengths(self, recording: Recording, stretches_s: Sequence[float]) -> None:
        need = f"the {self.shortest_s:.2f} s window that this detector needs"
        skipped = sum(length_s < self.shortest_s for length_s in stretches_s)
        if skipped == len(stretches_s):
            raise InputError(
                f"{recording.name}: its {recording.n_samples} samples hold no unbroken stretch as long as {need}, "
                "so it is too short. Use a longer recording."
            )
        if skipped:
            warnings.warn(
                f"{recording.name}: skipped {skipped} part(s) between gaps, shorter than {need}.", InputWarning, 2
            )

    def _aligned(self, values: FloatArray) -> FloatArray:
        """The outputs moved earlier by the delay, with the last one held. No copy is made."""
        if self.delay:
            # numpy moves overlapping rows in place only in one dimension.
            flat, shift = values.reshape(-1), self.delay * values.shape[1]
            flat[:-shift] = flat[shift:]
            values = flat.reshape(values.shape)
            values[-self.delay :] = values[-1]
        return values

    def _timing(self, values: FloatArray) -> Timing:
        events: dict[tuple[str, str], list[float]] = {}
        for mark in self._marks(values):
            events.setdefault((mark.event, mark.leg), []).append(mark.index / self.features.rate_hz)
        return timing({key: np.sort(times_s) for key, times_s in events.items()})

    def _marks(self, values: FloatArray) -> list[DecodedEvent]:
        decoder = self.target.decoder(self.features.rate_hz)
        chunks = (values[start : start + DECODE_AT_ONCE] for start in range(0, len(values), DECODE_AT_ONCE))
        return [mark for chunk in chunks for mark in decoder.push(chunk)] + decoder.finish()

    def decode(self, recording: Recording, outputs: Sequence[Output]) -> pd.DataFrame:
        """The events, with `known_s`: when a live detector would have reported each."""
        table = pd.DataFrame(self._rows(recording, outputs), columns=["time_s", "event", "side", "known_s"])
        return table.astype({"time_s": float, "known_s": float})

    def times(self, recording: Recording, outputs: Sequence[Output]) -> Events:
        """The same events as times by event and side, with no table to build."""
        times_s: dict[tuple[str, str], list[float]] = {}
        for time_s, event, side, _ in self._rows(recording, outputs):
            times_s.setdefault((event, side), []).append(time_s)
        return {key: np.array(own) for key, own in times_s.items()}

    def _rows(self, recording: Recording, outputs: Sequence[Output]) -> list[tuple[float, str, str, float]]:
        return sorted(
            self.event_of(mark, output.start_s, recording.rate_hz, recording.side, recording.duration_s)
            for output in outputs
            for mark in self._marks(output.values)
        )

    def event_of(
        self, mark: DecodedEvent, start_s: float, rate_hz: float, side: str, end_s: float
    ) -> tuple[float, str, str, float]:
        """A decoder's mark on the clock of a stretch that starts at `start_s` and is sampled at `rate_hz`."""
        convert = self.features.resampler(rate_hz)
        newest = convert.last_input(mark.known + self.delay + self.model.look_ahead)
        time_s = start_s + mark.index * convert.down / (convert.up * rate_hz)
        return (
            time_s,
            mark.event,
            side if mark.leg == OWN else mark.leg,
            min(start_s + newest / rate_hz, end_s),
        )

    def signal_table(self, recording: Recording, outputs: Sequence[Output]) -> pd.DataFrame:
        values = np.concatenate([output.values for output in outputs])
        table = {"time_s": np.concatenate([output.times_s for output in outputs])}
        for name, signal in self.target.signals(values, recording.side if self.features.mirror else "unknown").items():
            table[name.replace(f"_{OWN}", "" if recording.side == "unknown" else f"_{recording.side}")] = signal
        return pd.DataFrame(table)

    def with_target(self, **changes: Any) -> Self:
        return replace(self, target=replace(self.target, **changes))
