"""What a detector found in one sensor's recording, and under which mountings."""

from dataclasses import dataclass

import numpy as np

from gaitbench.detector.mounting.mounting import Mounting, in_body_axes, mountings_during
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.recording import Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class Detection(SensorEvents):
    """Its `recording` bears the body's channel names, but the axes are the file's until `body_signals` turns them.

    Attributes:
        mountings: One for each block of movement.
    """

    mountings: list[Mounting]

    def body_signals(self, start_s: float, end_s: float) -> Recording:
        span = self.samples_between(start_s, end_s)
        return in_body_axes(self.recording, span, mountings_during(self.mountings, *span))

    def liveliest_s(self) -> float:
        if not self.mountings:
            return super().liveliest_s()
        liveliest = max((mounting.block for mounting in self.mountings), key=lambda block: block.shake)
        return float(np.mean(liveliest.probe)) / self.recording.rate_hz
