"""The steps from events to gait measures, for one sensor or for two that were worn at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from os import PathLike
from pathlib import Path

import pandas as pd

from gaitbench.files import refuse_overwrite, write_text
from gaitbench.gait import sensor_pair
from gaitbench.gait.bouts import LEAST_STEPS, BoutRating, RateBout, find_bouts, regular_strides
from gaitbench.gait.days import clock_time, daily_summary
from gaitbench.gait.measures import gait_measures
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.stride_table import sideless_stride_table, stride_table
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import time_text
from gaitbench.recording import sees_both_legs


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(GaitTables):
    """The tables `events`, `strides`, `bouts` and `summary`, with `notes` on what was assumed and `flags` of doubt."""

    @property
    def headline(self) -> str:
        """One line, such as "32 steps in 1 bout(s), 14 s of walking at 128 steps a minute"."""
        bouts = self.bouts
        if bouts.empty:
            return "no walking bout"
        walking = time_text(bouts["walking_s"].sum())
        text = f"{bouts['steps'].sum():,} steps in {len(bouts):,} bout(s), {walking} of walking"
        cadence_spm = self.summary["cadence_spm"].iloc[0]
        if len(self.summary) == 1 and cadence_spm > 0:
            text += f" at {cadence_spm:.0f} steps a minute"
        return text

    def report(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one self-contained HTML page. An existing file is replaced only with `overwrite`.

        For example: `Detector.load("waist").analyse(recording).report("walk.html")`.
        """
        from gaitbench.gait.report.page import page, section  # matplotlib is slow to import

        refuse_overwrite(Path(path), overwrite=overwrite)
        write_text(Path(path), page([section(self)]))


def analyse_events(
    sensors: Sequence[SensorEvents], source: EventSource, *, rate_bout: RateBout | None = None
) -> Analysis:
    """Work out strides, bouts and a summary.

    Args:
        sensors: One sensor, or a left and a right one on a limb.
        source: What found their events.
        rate_bout: It gives each bout its confidence and its flag. Without it, bouts have neither.
    """
    # 1. Put the sensors on one clock. Only time that both recorded counts, since one leg gives half the steps.
    is_pair = len(sensors) > 1
    offsets_s, notes = sensor_pair.clock_offsets_s([sensor.recording for sensor in sensors])
    recorded_s = sensor_pair.recorded_by_all_s(sensors, offsets_s)
    events = sensor_pair.merged_events(sensors, offsets_s)
    n_all_strikes = (events["event"] == "HS").sum()
    if is_pair:
        events = events[sensor_pair.lies_within(recorded_s, events["time_s"].to_numpy())].reset_index(drop=True)
    strikes = events[events["event"] == "HS"]

    # 2. Find the strides and the bouts.
    stretch_starts_s = recorded_s[:, 0].tolist()
    at_waist = sees_both_legs(source.site)
    if at_waist and set(strikes["side"]) == {"unknown"}:
        strides = sideless_stride_table(events, stretch_starts_s)
    else:
        strides = stride_table(events, stretch_starts_s)
    both_legs = at_waist or is_pair
    bouts = find_bouts(strikes["time_s"].to_numpy(), stretch_starts_s, both_legs=both_legs)

    # 3. Measure each bout, and each day.
    started = sensors[0].recording.started
    regular = regular_strides(strides, bouts)
    bouts = _with_measures(bouts, regular, started)
    bouts = _with_ratings(bouts, offsets_s, rate_bout)
    summary = daily_summary(bouts, regular, recorded_s, started)

    # 4. Gather what was assumed, and what casts doubt.
    flags = []
    for sensor in sensors:
        prefix = f"{sensor.recording.side}: " if is_pair else ""
        notes += [prefix + note for note in sensor.notes]
        flags += [prefix + flag for flag in sensor.flags]
    if len(bouts) and not both_legs:
        notes.append("the sensor sees one leg, so steps are twice its heel strikes")
    flags += _bout_flags(bouts)
    if is_pair:
        flags += sensor_pair.clock_flags(strikes, strides)
    n_left_out = n_all_strikes - len(strikes)
    if n_left_out > 1:  # a single one is lost whenever the two files end a moment apart
        flags.append(f"left out {n_left_out} heel strike(s) from times that only one of the sensors recorded")
    if len(events) and bouts.empty:
        flags.append(f"no walking bout: its {len(strikes)} heel strike(s) never make {LEAST_STEPS} steps in a row")

    return Analysis(
        events=events,
        strides=strides,
        bouts=bouts,
        summary=summary,
        notes=notes,
        flags=flags,
        source=source,
        sensors=sensors,
        offsets_s=offsets_s,
    )


def _with_measures(bouts: pd.DataFrame, regular: pd.DataFrame, started: datetime | None) -> pd.DataFrame:
    table = pd.DataFrame({"bout": bouts.index + 1, "start_s": bouts["start_s"], "end_s": bouts["end_s"]})
    if started:
        table["start_time"] = [clock_time(started, time_s) for time_s in bouts["start_s"]]
        table["end_time"] = [clock_time(started, time_s) for time_s in bouts["end_s"]]
    table["steps"] = bouts["steps"]
    table["walking_s"] = bouts["end_s"] - bouts["start_s"]
    return table.join(gait_measures(regular, regular["bout"]))


def _with_ratings(bouts: pd.DataFrame, offsets_s: Sequence[float], rate_bout: RateBout | None) -> pd.DataFrame:
    ratings = []
    for bout in bouts.itertuples():
        spans_s = [(max(bout.start_s - offset_s, 0), max(bout.end_s - offset_s, 0)) for offset_s in offsets_s]
        ratings.append(rate_bout(spans_s, bout.stride_mean_s) if rate_bout else BoutRating())
    return bouts.assign(
        confidence=[rating.confidence for rating in ratings],
        flag=pd.array([rating.flag for rating in ratings], str),
    )


def _bout_flags(bouts: pd.DataFrame) -> list[str]:
    """One message for all the bouts that share a flag."""
    messages = []
    for flag, flagged in bouts[bouts["flag"] != ""].groupby("flag"):
        first = time_text(flagged["start_s"].iloc[0])
        messages.append(f"{len(flagged)} of {len(bouts)} bout(s), the first {first} into the recording: each {flag}")
    return messages
