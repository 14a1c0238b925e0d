"""The Detector that users hold: a pipeline that checks its input, and can be saved and streamed."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

import pandas as pd

from gaitbench.data.features import Output
from gaitbench.detector.checks import warn
from gaitbench.detector.file import read_detector, write_detector
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.ready import is_ready, path_of
from gaitbench.detector.stream import Stream
from gaitbench.detector.tracing import Progress, trace
from gaitbench.errors import InputError
from gaitbench.gait.analysis import Analysis
from gaitbench.gait.tracing import Tracing
from gaitbench.gait.walks import Maker, walks_of
from gaitbench.recording import Recording, sees_both_legs

Axes = Literal["auto"] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Detector(Pipeline):
    """Finds gait events in a recording. `Detector.load` gives a ready one, or one that `gaitbench.fit` wrote.

    With `axes="auto"`, and always with a ready detector, unmapped axes are worked out from the walking,
    and stated ones are corrected where the walking contradicts them.
    """

    name: str = "detector"
    ready: bool = False

    @classmethod
    def load(cls, path: str | PathLike[str], *, trust: bool = False) -> "Detector":
        """From a file, or by name: `waist`, `shank`, `foot`, or one of those with `-live`.

        No code runs from the file. `trust` allows importing a model class from outside gaitbench.
        """
        return cls(**vars(read_detector(path_of(path), trust=trust)), name=str(path), ready=is_ready(path))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        write_detector(self, Path(path), overwrite=overwrite)

    def stream(self, *, side: str = "unknown", rate_hz: float | None = None) -> Stream:
        """A live detection that takes samples of `channels` at `rate_hz`, by default the detector's own."""
        return Stream(self, side=side, rate_hz=self.rate_hz if rate_hz is None else rate_hz)

    def predict(self, recording: Recording, *, axes: Axes = None) -> pd.DataFrame:
        """The events, as `time_s`, `event` and `side`, in time order. Gaps split the recording."""
        return self.analyse(recording, axes=axes).events

    def predict_signal(self, recording: Recording, *, axes: Axes = None) -> pd.DataFrame:
        """`time_s` and the model's outputs, such as force or the percent of the gait cycle."""
        tracing = self.trace(recording, axes=axes)
        warn(recording.name, tracing.flags)
        return self.signal_of(tracing)

    def checked_outputs(self, recording: Recording) -> list[Output]:
        """The model's output over each gap-free stretch, after the checks that `predict` makes."""
        tracing = self.trace(recording)
        warn(recording.name, tracing.flags)
        return self.outputs([tracing.body(0, recording.duration_s)])[0]

    def analyse(self, *recordings: Recording, axes: Axes = None) -> Analysis:
        """Events, strides, bouts and a summary of one recording, or of a left and a right one worn at once."""
        self.check_together([recording.side for recording in recordings])
        analysis = self.analysis_of([self.trace(recording, axes=axes) for recording in recordings])
        warn(analysis.name, analysis.flags)
        return analysis

    def check_together(self, sides: Sequence[str]) -> None:
        if len(sides) != 1 and (sees_both_legs(self.site) or sorted(sides) != ["left", "right"]):
            raise InputError(
                "sensors worn together are a left and a right one on a limb. Give two files, with "
                "--side left --side right in their order."
            )

    def trace(self, recording: Recording, *, axes: Axes = None, progress: Progress = lambda done: None) -> Tracing:
        if axes not in (None, "auto"):
            raise InputError(f'axes={axes!r} belongs to gaitbench.read. Here it can only be "auto".')
        return trace(self, recording, auto=self.ready or axes == "auto", progress=progress)

    def analysis_of(self, tracings: Sequence[Tracing]) -> Analysis:
        expects = self.expects
        maker = Maker(
            name=self.name,
            site=self.site,
            channels=self.channels,
            ranges=expects.ranges,
            confidence=expects.confidence,
            simulated=expects.simulated,
        )
        return Analysis(**vars(walks_of(tracings, maker)))

    def signal_of(self, tracing: Tracing) -> pd.DataFrame:
        body = tracing.body(0, tracing.recording.duration_s)
        return self.signal_table(body, self.outputs([body])[0])
