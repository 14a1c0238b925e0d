"""The first stage of an analysis: one or two sensors' events on one clock, and the times of their strides."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gaitbench.gait import sensor_pair
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.spans import lies_within
from gaitbench.gait.stride_table import stride_table, waist_stride_table, with_contacts
from gaitbench.inertial.foot_contacts import contact_times_s
from gaitbench.recording import FOOT_SITES, FloatArray, sees_both_legs


@dataclass(frozen=True, eq=False, kw_only=True)
class Steps:
    """Times are on the first sensor's clock. Only `recorded_s`, the spans that every sensor recorded, count."""

    sensors: Sequence[SensorEvents]
    source: EventSource
    offsets_s: Sequence[float]
    recorded_s: FloatArray
    events: pd.DataFrame
    strides: pd.DataFrame
    notes: list[str]

    @property
    def strides_s(self) -> FloatArray:
        """The (strides, 2) starts and ends."""
        start_s = self.strides["start_s"].to_numpy(float)
        return np.column_stack([start_s, start_s + self.strides["stride_s"].to_numpy(float)])


def find_steps(sensors: Sequence[SensorEvents], source: EventSource) -> Steps:
    """Join the events of one sensor, or of a left and a right one on a limb, into strides."""
    is_pair = len(sensors) > 1
    offsets_s, notes = sensor_pair.clock_offsets_s([sensor.recording for sensor in sensors])
    recorded_s = sensor_pair.recorded_by_all_s(sensors, offsets_s)
    events = sensor_pair.merged_events([sensor.events for sensor in sensors], offsets_s)
    if is_pair:
        events = events[lies_within(recorded_s, events["time_s"].to_numpy())].reset_index(drop=True)

    stretch_starts_s = recorded_s[:, 0].tolist()
    if sees_both_legs(source.site):
        strides = waist_stride_table(events, stretch_starts_s)
    else:
        strides = stride_table(events, stretch_starts_s, two_clocks=is_pair)
    if source.ready and source.site in FOOT_SITES:
        contacts = sensor_pair.merged_events([_foot_contacts(sensor) for sensor in sensors], offsets_s)
        strides = with_contacts(strides, stride_table(contacts, stretch_starts_s, two_clocks=is_pair))
    return Steps(
        sensors=sensors,
        source=source,
        offsets_s=offsets_s,
        recorded_s=recorded_s,
        events=events,
        strides=strides,
        notes=notes,
    )


def _foot_contacts(sensor: SensorEvents) -> pd.DataFrame:
    """A ready foot detector's events, each moved to where the foot's own pitch puts it."""
    contacts = sensor.events.copy()
    is_strike = contacts["event"] == "HS"
    is_toe_off = contacts["event"] == "TO"
    times_s = contacts["time_s"].to_numpy(float)
    strikes_s, toe_offs_s = contact_times_s(sensor.recording, times_s[is_strike], times_s[is_toe_off])
    contacts.loc[is_strike, "time_s"] = strikes_s
    contacts.loc[is_toe_off, "time_s"] = toe_offs_s
    return contacts
