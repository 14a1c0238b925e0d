"""The tables that an analysis holds, and that the report is drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import pandas as pd

from gaitbench.gait.bouts import BoutRule
from gaitbench.gait.days import Coverage
from gaitbench.gait.sensor_events import EventSource, SensorEvents


@dataclass(frozen=True, eq=False, kw_only=True)
class GaitTables:
    """Times are seconds from the first sample of the first sensor. docs/reference.md defines the columns.

    Attributes:
        events: A row for each event.
        strides: A row for each stride.
        bouts: A row for each walking bout.
        summary: One row, or one for each day of a recording that lasts over a day.
        notes: What was assumed.
        flags: What casts doubt.
        source: What found the events.
        sensors: Each sensor's recording and events, on its own clock.
        offsets_s: How long after the first sensor each one starts.
        bout_rule: The rule that the bouts were found by.
        coverage: The time that was recorded, and worn.
        valid_hours: The least wear of a valid day.
    """

    events: pd.DataFrame = field(repr=False)
    strides: pd.DataFrame = field(repr=False)
    bouts: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame
    notes: list[str]
    flags: list[str]
    source: EventSource = field(repr=False)
    sensors: Sequence[SensorEvents] = field(repr=False)
    offsets_s: Sequence[float] = field(repr=False)
    bout_rule: BoutRule = field(repr=False)
    coverage: Coverage = field(repr=False)
    valid_hours: float = field(repr=False)

    @property
    def name(self) -> str:
        """The recordings' names, joined."""
        return " + ".join(sensor.recording.name for sensor in self.sensors)

    @property
    def started(self) -> datetime | None:
        """The first sample's date and time, if its file gives one."""
        return self.sensors[0].recording.started

    @property
    def duration_s(self) -> float:
        """The time at which the last sensor stops."""
        pairs = zip(self.sensors, self.offsets_s, strict=True)
        return max(sensor.recording.duration_s + offset_s for sensor, offset_s in pairs)
