"""What the analysis of gait starts from: a recording, its events, and where those came from."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gaitbench.axes import Rotations, in_body_axes
from gaitbench.gait.spans import NO_SPANS
from gaitbench.recording import FloatArray, Recording

STILL_FLAG = "the sensor is still throughout, or only fidgets"


@dataclass(frozen=True, kw_only=True)
class EventSource:
    """What found the events.

    Attributes:
        name: Its name.
        site: The site that it is for.
        simulated: Whether it knows only simulated gait.
        ready: Whether it is a ready detector, whose typical errors are known.
        ready_speed: Whether a waist's speed comes from the ready model of speed, and not from the user's own.
        usual_confidence: Its confidence on validation people, if that is known.
        stride_range_s: The quickest and the slowest strides of most of its training walks, if they are known.
    """

    name: str
    site: str
    simulated: bool = False
    ready: bool = False
    ready_speed: bool = True
    usual_confidence: float | None = None
    stride_range_s: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SensorEvents:
    """One sensor's recording, and the events that were found in it.

    Attributes:
        recording: The signals. They bear the body's channel names, but `rotations` have yet to turn them.
        events: `time_s` from the recording's first sample, `event` and `side`, in time order.
        stretches: The first sample of each part between gaps, and the sample after its last.
        rotations: How the sensor was worn.
        liveliest_s: The time that is most worth showing if there is no walking.
        notes: What was assumed or chosen on the way to the events.
        flags: What casts doubt on them.
        residuals: For each second, the squared error of the model's output against its ideal, and the ideal's square.
        wrong_axes: Whether the walking contradicts the axes that it was read in.
        coarse_s: The (spans, 2) starts and ends of the time whose samples are too far apart to time a stride.
        unread_s: Those of movement that may be gait, but gave next to no steps.
        turned_s: Those in which the mounting changed, or overruled the stated axes.
        facing_unknown_s: Those in which forward could not be told from backward.
    """

    recording: Recording
    events: pd.DataFrame
    stretches: list[tuple[int, int]]
    rotations: Rotations = ()
    liveliest_s: float = 0.0
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    residuals: FloatArray | None = None
    wrong_axes: bool = False
    coarse_s: FloatArray = field(default_factory=NO_SPANS.copy)
    unread_s: FloatArray = field(default_factory=NO_SPANS.copy)
    turned_s: FloatArray = field(default_factory=NO_SPANS.copy)
    facing_unknown_s: FloatArray = field(default_factory=NO_SPANS.copy)

    def body_signals(self, start_s: float, end_s: float) -> Recording:
        """The recording between two times, in the body's axes."""
        nearest = np.rint(np.array([start_s, end_s]) * self.recording.rate_hz)
        first, last = nearest.clip(0, self.recording.n_samples).astype(int).tolist()
        return in_body_axes(self.recording, (first, last), self.rotations)
