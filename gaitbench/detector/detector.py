"""The Detector that users hold: a pipeline that checks its input, and can be saved and streamed."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Literal

import pandas as pd

from gaitbench.detector.file import read_detector, write_detector
from gaitbench.detector.find_events import Detection, find_events
from gaitbench.detector.pipeline import Pipeline
from gaitbench.detector.ready import is_ready, path_of
from gaitbench.detector.stream import Stream
from gaitbench.detector.walking_speed import check_speed_model, stride_speeds_mps
from gaitbench.errors import InputError, warn_of
from gaitbench.gait.analysis import Analysis, analyse_steps
from gaitbench.gait.bouts import BoutRule
from gaitbench.gait.days import VALID_HOURS
from gaitbench.gait.sensor_events import EventSource
from gaitbench.gait.steps import find_steps
from gaitbench.progress import Progress, no_progress
from gaitbench.recording import Recording, sees_both_legs

Axes = Literal["auto"] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Detector(Pipeline):
    """Finds gait events in a recording. `Detector.load` gives a ready one, or one that `gaitbench.fit` wrote.

    With `axes="auto"`, and always with a ready detector, unmapped axes are worked out from the walking,
    and stated ones are corrected where the walking contradicts them.

    Attributes:
        channels: The names of the signals that it reads, in m/s² and rad/s.
        rate_hz: The rate that it was trained at. Recordings at other rates are resampled.
        site: Where the sensor is worn: `waist`, `shank` or `foot`.
        look_ahead_s: The most signal after an event that it needs to report it. None for an offline detector.

    >>> detector = Detector.load("waist-live")
    >>> detector.site, detector.rate_hz, round(detector.look_ahead_s, 3)
    ('waist', 100.0, 0.1)
    """

    name: str = "detector"
    ready: bool = False

    @classmethod
    def load(cls, path: str | PathLike[str], *, trust: bool = False) -> "Detector":
        """Open a detector. No code runs from its file.

        Args:
            path: A file, or a ready detector's name: `waist`, `shank`, `foot`, or one of those with `-live`.
            trust: Whether to import a model class from outside gaitbench, if the file names one.

        >>> Detector.load("foot").site
        'foot'
        """
        pipeline = read_detector(path_of(path), trust=trust)
        return cls(**vars(pipeline), name=str(path), ready=is_ready(path))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the detector as one safetensors file. An existing file is replaced only with `overwrite`.

        >>> from tempfile import TemporaryDirectory
        >>> with TemporaryDirectory() as folder:
        ...     Detector.load("foot").save(f"{folder}/copy.safetensors")
        """
        write_detector(self, Path(path), overwrite=overwrite)

    def stream(self, *, side: str = "unknown", rate_hz: float | None = None) -> Stream:
        """Start a live detection, which takes samples as they arrive. Only a live detector can.

        Args:
            side: The leg that a limb sensor is on: `left`, `right` or `unknown`.
            rate_hz: The rate of the samples that will be pushed. By default it is the detector's own.

        >>> stream = Detector.load("waist-live").stream(rate_hz=100)
        >>> stream.push([0, 0, 9.81, 0, 0, 0])  # one sample of `channels`, from someone who stands still
        []
        """
        return Stream(self, side=side, rate_hz=self.rate_hz if rate_hz is None else rate_hz)

    def predict(self, recording: Recording, *, axes: Axes = None) -> pd.DataFrame:
        """Find the events of one recording. Whatever casts doubt on them is raised as a warning.

        Args:
            recording: It may be of any length and rate. Each part between gaps is read on its own.
            axes: "auto" lets a detector of your own work out the axes, as a ready one always does.

        Returns:
            A row for each event, in time order: `time_s` from the first sample, `event` and `side`.

        >>> from gaitbench.datasets import synthetic
        >>> walk = synthetic.load(site="foot", people=1, duration_s=10)[2]
        >>> events = Detector.load("foot").predict(walk)
        >>> list(events), sorted(set(events["event"]))
        (['time_s', 'event', 'side'], ['HS', 'TO'])
        """
        return self.analyse(recording, axes=axes).events

    def predict_signal(self, recording: Recording, *, axes: Axes = None) -> pd.DataFrame:
        """Give the model's output itself. The arguments are those of `predict`.

        Returns:
            A row for each of the model's samples: `time_s`, then its outputs. Force is in body weights, and the
            gait cycle in percent.

        >>> from gaitbench.datasets import synthetic
        >>> walk = synthetic.load(site="foot", people=1, duration_s=10)[2]
        >>> list(Detector.load("foot").predict_signal(walk))
        ['time_s', 'HS_left', 'TO_left']
        """
        detection = self.detect(recording, axes=axes)
        warn_of(recording.name, detection.flags)
        return self.signal_of(detection)

    def analyse(
        self,
        *recordings: Recording,
        axes: Axes = None,
        bout_rule: BoutRule = "steps",
        speed_model: "Detector | None" = None,
        valid_hours: float = VALID_HOURS,
        synchronised: bool = False,
    ) -> Analysis:
        """Find the events, and from them the strides with their lengths, the walking bouts and a summary.

        Args:
            recordings: One recording, or a left and a right one from limb sensors that were worn at once.
            axes: As for `predict`.
            bout_rule: "steps" for four or more steps with no pause over 2.5 s, or "mobilise-d" for four or more
                strides with no break over 3 s.
            speed_model: At the waist, a detector of your own with `target=speed`, in place of the ready one.
            valid_hours: A day is `valid` if the sensor was worn for this long.
            synchronised: Whether two recordings share a clock to within a few milliseconds. Step asymmetry needs that.

        >>> from gaitbench.datasets import synthetic
        >>> left, right = synthetic.load(site="foot", people=1, duration_s=10)[2:4]
        >>> analysis = Detector.load("foot").analyse(left, right)
        >>> len(analysis.bouts), "cadence_spm" in analysis.summary
        (1, True)
        """
        self.check_together([recording.side for recording in recordings])
        detections = [self.detect(recording, axes=axes) for recording in recordings]
        analysis = self.analysis_of(
            detections, bout_rule=bout_rule, speed_model=speed_model, valid_hours=valid_hours, synchronised=synchronised
        )
        warn_of(analysis.name, analysis.flags)
        return analysis

    def check_together(self, sides: Sequence[str]) -> None:
        """Refuse any set of sensors but a single one, or a left and a right one on a limb."""
        if len(sides) != 1 and (sees_both_legs(self.site) or sorted(sides) != ["left", "right"]):
            raise InputError(
                "sensors worn together are a left and a right one on a limb. Give two files, with "
                "--side left --side right in their order."
            )

    def detect(self, recording: Recording, *, axes: Axes = None, progress: Progress = no_progress) -> Detection:
        """The first half of `analyse`: one recording's events."""
        if axes not in (None, "auto"):
            raise InputError(f'axes={axes!r} belongs to gaitbench.read. Here it can only be "auto".')
        return find_events(self, recording, auto=self.ready or axes == "auto", ready=self.ready, progress=progress)

    def analysis_of(
        self,
        detections: Sequence[Detection],
        *,
        bout_rule: BoutRule = "steps",
        speed_model: "Detector | None" = None,
        valid_hours: float = VALID_HOURS,
        synchronised: bool = False,
    ) -> Analysis:
        """The second half of `analyse`: gait measures from the events."""
        if speed_model:
            check_speed_model(speed_model, speed_model.name, self.site)
        source = EventSource(
            name=self.name,
            site=self.site,
            simulated=self.expects.simulated,
            ready=self.ready,
            ready_speed=speed_model is None or speed_model.ready,
            usual_confidence=self.expects.confidence,
            stride_range_s=self.expects.ranges.get("stride_s"),
        )
        steps = find_steps(detections, source)
        has_speeds = sees_both_legs(self.site) and len(steps.strides)
        speeds_mps = stride_speeds_mps(speed_model, detections[0], steps.strides_s) if has_speeds else None
        return analyse_steps(
            steps, speeds_mps=speeds_mps, bout_rule=bout_rule, valid_hours=valid_hours, synchronised=synchronised
        )

    def signal_of(self, detection: Detection) -> pd.DataFrame:
        """The table of `predict_signal`, under the mountings that were already chosen."""
        body = detection.body_signals(0, detection.recording.duration_s)
        return self.signal_table(body, self.outputs([body])[0])
