"""What was found in one sensor's recording, and under which mounting."""

from dataclasses import dataclass, field

import pandas as pd

from gaitbench.detector.mounting.search import Placement, in_body_axes
from gaitbench.detector.movement import Span
from gaitbench.recording import FloatArray, Recording


@dataclass(frozen=True, eq=False, kw_only=True)
class Tracing:
    """`recording` bears the body's channel names, but its axes are the file's until `body` turns them."""

    recording: Recording
    events: pd.DataFrame  # time_s, event, side
    stretches: list[Span]
    placements: list[Placement]
    misfit: FloatArray
    notes: list[str] = field(default_factory=list)  # what was chosen
    flags: list[str] = field(default_factory=list)  # what casts doubt

    def body(self, start_s: float, end_s: float) -> Recording:
        start, stop = (
            min(max(round(t * self.recording.rate_hz), 0), self.recording.n_samples) for t in (start_s, end_s)
        )
        near = [p for p in self.placements if p.block.span[0] < stop and p.block.span[1] > start]
        return in_body_axes(self.recording, (start, stop), near)


def clock(seconds: float) -> str:
    """A time from the first sample, or a duration, as people say it."""
    minutes = round(seconds / 60)
    return (
        f"{seconds:.0f} s"
        if seconds < 600
        else f"{minutes} min"
        if minutes < 60
        else f"{minutes // 60} h {minutes % 60:02} min"
    )
