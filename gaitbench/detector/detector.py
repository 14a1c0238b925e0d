"""The Detector that users hold: a pipeline that checks its input, and can be saved and streamed."""

import warnings
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.axes import check_tilt, mean_acceleration
from gaitbench.data.features import Output
from gaitbench.detector.file import read_detector, write_detector
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.ready import path_of
from gaitbench.detector.stream import Stream
from gaitbench.errors import InputError, InputWarning
from gaitbench.recording import GRAVITY, Recording

LOW_RATE_HZ = 50


@dataclass(frozen=True, eq=False, kw_only=True)
class Detector(Pipeline):
    """Finds gait events in a recording. Get one from `gaitbench.fit` with `Detector.load`."""

    @classmethod
    def load(cls, path: str | PathLike[str], *, trust: bool = False) -> "Detector":
        """No code runs from the file. `trust` allows importing a model class from outside gaitbench."""
        return cls(**vars(read_detector(path_of(path), trust=trust)))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        write_detector(self, Path(path), overwrite=overwrite)

    def stream(self, *, side: str = "unknown", rate_hz: float | None = None) -> Stream:
        """A live detection that takes samples of `channels` at `rate_hz`, by default the detector's own."""
        return Stream(self, side=side, rate_hz=self.rate_hz if rate_hz is None else rate_hz)

    def predict(self, recording: Recording) -> pd.DataFrame:
        """The events, as `time_s`, `event` and `side`, in time order. Gaps split the recording."""
        return self.decode(recording, self.checked_outputs(recording))[["time_s", "event", "side"]]

    def predict_signal(self, recording: Recording) -> pd.DataFrame:
        """`time_s` and the model's outputs, such as force or the percent of the gait cycle."""
        return self.signal_table(recording, self.checked_outputs(recording))

    def checked_outputs(self, recording: Recording) -> list[Output]:
        """`outputs`, after checking that the recording is of the kind that the detector was trained on."""
        if set(self.channels).isdisjoint(recording.channels) and "acc_x" in recording.channels:
            raise InputError(
                f"{recording.name}: its x, y and z are not mapped to the body. Pass --axes with ap forward, "
                "ml left and v up, for example --axes ap=-z,ml=y,v=x."
            )
        if recording.site not in ("unknown", self.site):
            warnings.warn(
                f"{recording.name}: is from the {recording.site}, but the detector was trained on the {self.site}.",
                InputWarning,
                3,
            )
        if recording.rate_hz < LOW_RATE_HZ:
            warnings.warn(
                f"{recording.name}: at {recording.rate_hz:g} Hz, samples are {1000 / recording.rate_hz:.0f} ms apart, "
                "so event times are less precise.",
                InputWarning,
                3,
            )
        self.check_side(recording.side, recording.name)
        self._check_gravity(recording)
        return self.outputs([recording])[0]

    def _check_gravity(self, recording: Recording) -> None:
        mean = mean_acceleration(recording if self.features.mirror else replace(recording, side="unknown"))
        # Under a stride, the mean is not gravity.
        if mean is None or not self.expects.gravity or recording.duration_s < self.target.cycle_s:
            return
        size = float(np.linalg.norm(mean))
        if not 0.4 * GRAVITY < size < 3 * GRAVITY:
            raise InputError(
                f"{recording.name}: the mean acceleration is {size:.2f} m/s², not gravity's 9.8. "
                "The detector needs raw acceleration with gravity, in m/s². Check --acc-unit."
            )
        check_tilt(recording.name, mean, self.expects.gravity, "where the detector expects it")
