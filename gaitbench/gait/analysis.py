"""The steps from events to gait measures, for one sensor or for two that were worn at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.clock_time import zone_name
from gaitbench.errors import InputError
from gaitbench.files import refuse_overwrite, write_text
from gaitbench.gait import sensor_pair
from gaitbench.gait.bout_flags import CLOCKS_FLAG, bout_flags
from gaitbench.gait.bouts import (
    BOUT_RULES,
    BoutRating,
    BoutRule,
    RateBout,
    bout_numbers,
    find_bouts,
    find_mobilised_bouts,
    is_plausible_to_mobilised,
    is_regular,
    regular_strides,
)
from gaitbench.gait.days import VALID_HOURS, Coverage, check_valid_hours, clock_time, daily_summary
from gaitbench.gait.lengths import StrideSpeeds, Travel, slow_walking_flags, travel_of
from gaitbench.gait.measures import stride_counts, time_measures, travel_measures
from gaitbench.gait.pair_clocks import clocks_differ
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.spans import lies_within
from gaitbench.gait.stride_table import stride_table, waist_stride_table
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import time_text
from gaitbench.recording import BoolArray, FloatArray, sees_both_legs


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(GaitTables):
    """The tables `events`, `strides`, `bouts` and `summary`, with `notes` on what was assumed and `flags` of doubt."""

    @property
    def headline(self) -> str:
        """One line, such as "32 steps in 1 bout(s), 14 s of walking at 128 steps a minute and 1.45 m/s"."""
        bouts = self.bouts
        if bouts.empty:
            return "no walking bout"
        walking = time_text(bouts["walking_s"].sum())
        text = f"{bouts['steps'].sum():,} steps in {len(bouts):,} bout(s), {walking} of walking"
        cadence_spm = self.summary["cadence_spm"].iloc[0]
        if len(self.summary) == 1 and cadence_spm > 0:
            text += f" at {cadence_spm:.0f} steps a minute"
            speed_mps = self.summary["speed_mps"].iloc[0]
            text += f" and {speed_mps:.2f} m/s" if speed_mps > 0 else ""
        return text

    def report(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one self-contained HTML page. An existing file is replaced only with `overwrite`.

        For example: `Detector.load("waist").analyse(recording).report("walk.html")`.
        """
        from gaitbench.gait.report.page import page, section  # matplotlib is slow to import

        refuse_overwrite(Path(path), overwrite=overwrite)
        write_text(Path(path), page([section(self)]))


def analyse_events(
    sensors: Sequence[SensorEvents],
    source: EventSource,
    *,
    rate_bout: RateBout | None = None,
    stride_speeds: StrideSpeeds | None = None,
    bout_rule: BoutRule = "steps",
    valid_hours: float = VALID_HOURS,
) -> Analysis:
    """Work out strides, bouts and a summary.

    Args:
        sensors: One sensor, or a left and a right one on a limb.
        source: What found their events.
        rate_bout: It gives each bout its confidence and its flag. Without it, bouts have neither.
        stride_speeds: It gives the speed of a waist sensor's strides. Without it, they have no speed or length.
        bout_rule: `steps` for gaitbench's own bouts, or `mobilise-d`.
        valid_hours: The least wear of a valid day.
    """
    check_valid_hours(valid_hours)
    if bout_rule not in BOUT_RULES:
        raise InputError(f"there is no bout rule {bout_rule!r}. Choose from: {', '.join(BOUT_RULES)}.")
    is_pair = len(sensors) > 1
    at_waist = sees_both_legs(source.site)
    started = sensors[0].recording.started

    # 1. Put the sensors on one clock. Only time that both recorded counts.
    offsets_s, notes = sensor_pair.clock_offsets_s([sensor.recording for sensor in sensors])
    recorded_s = sensor_pair.recorded_by_all_s(sensors, offsets_s)
    events = sensor_pair.merged_events(sensors, offsets_s)
    n_all_strikes = (events["event"] == "HS").sum()
    if is_pair:
        events = events[lies_within(recorded_s, events["time_s"].to_numpy())].reset_index(drop=True)
    strikes = events[events["event"] == "HS"]
    one_leg = sensor_pair.without_partner(strikes) if is_pair else np.full(len(strikes), not at_waist)

    # 2. Find the strides, how each one moved, and the bouts.
    stretch_starts_s = recorded_s[:, 0].tolist()
    if at_waist:
        strides = waist_stride_table(events, stretch_starts_s)
    else:
        strides = stride_table(events, stretch_starts_s, two_clocks=is_pair)
    travels = _travels(sensors, offsets_s, source.site, strides, stride_speeds)
    strides = strides.join(pd.concat([travel.columns for travel in travels]))
    bouts, strides["measured"] = _bouts_and_measured(strides, strikes, one_leg, stretch_starts_s, bout_rule)
    if any(sensor.too_coarse for sensor in sensors):
        strides["measured"] = False

    # 3. Step time needs the two legs on one clock.
    off_clock = clocks_differ(regular_strides(strides, bouts), len(bouts)) if is_pair else np.zeros(len(bouts), bool)
    numbers = bout_numbers(strides, bouts)
    # A stride outside the bouts cannot be judged, so it is doubted if any bout is.
    is_doubted = np.isin(numbers, np.flatnonzero(off_clock)) | ((numbers < 0) & off_clock.any())
    strides.loc[is_doubted, "step_s"] = np.nan
    in_bouts = strides.assign(bout=numbers)[numbers >= 0]

    # 4. Measure each bout, and each day.
    bouts = _with_time_measures(bouts, in_bouts, started)
    ratings = _ratings(bouts, offsets_s, rate_bout)
    source_flags = pd.Series([rating.flag for rating in ratings], bouts.index, str)
    clock_flags = pd.Series(np.where(off_clock, CLOCKS_FLAG, ""), bouts.index, str)
    bouts["confidence"] = np.array([rating.confidence for rating in ratings], float)
    bouts["flag"] = source_flags.where(source_flags != "", clock_flags)
    measured = in_bouts[in_bouts["measured"]]
    bouts = bouts.join(travel_measures(measured, measured["bout"]))
    bouts = bouts.join(stride_counts(in_bouts, in_bouts["bout"], bouts.index))
    if started:
        bouts["timezone"] = zone_name(started) or ""
    first_s = min((start / sensors[0].recording.rate_hz for start, _ in sensors[0].stretches), default=0.0)
    coverage = Coverage(started, first_s, recorded_s, sensor_pair.worn_s(sensors, offsets_s, recorded_s))
    summary = daily_summary(bouts, in_bouts, strikes["time_s"].to_numpy(float), coverage, valid_hours)

    # 5. Gather what was assumed, and what casts doubt.
    flags = []
    for sensor, travel in zip(sensors, travels, strict=True):
        prefix = f"{sensor.recording.side} sensor: " if is_pair else ""
        notes += [prefix + note for note in (*sensor.notes, *travel.notes)]
        flags += [prefix + flag for flag in (*sensor.flags, *travel.flags)]
    if at_waist and source.ready_speed:
        flags += slow_walking_flags(measured["speed_mps"].astype(float))
    in_a_bout = lies_within(_spans_s(bouts), strikes["time_s"].to_numpy())
    if (one_leg & in_a_bout).any():
        notes.append("where only one leg is seen, steps are twice its heel strikes")
    if is_pair:
        flags += sensor_pair.silence_flags(sensors, strikes[one_leg & in_a_bout])
    flags += bout_flags(bouts, source_flags, started) + bout_flags(bouts, clock_flags, started)
    n_left_out = n_all_strikes - len(strikes)
    if n_left_out > 1:  # a single one is lost whenever the two files end a moment apart
        flags.append(f"{n_left_out} heel strikes are left out, since only one of the sensors was recording then")
    if len(events) and bouts.empty:
        flags.append(f"no walking bout: its {len(strikes)} heel strike(s) never make enough steps in a row")
    if len(summary) > 1 and started and started.tzinfo is UTC:
        flags.append("its days run from midnight UTC. If it was worn in another time zone, pass --timezone")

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
        bout_rule=bout_rule,
        coverage=coverage,
        valid_hours=valid_hours,
        toe_offs_hold=np.array([rating.toe_offs_hold for rating in ratings], bool),
    )


def _travels(
    sensors: Sequence[SensorEvents],
    offsets_s: Sequence[float],
    site: str,
    strides: pd.DataFrame,
    stride_speeds: StrideSpeeds | None,
) -> list[Travel]:
    """How each sensor's strides moved. The rows of each are numbered as in `strides`."""
    travels = []
    for sensor, offset_s in zip(sensors, offsets_s, strict=True):
        its_strides = strides[strides["side"] == sensor.recording.side] if len(sensors) > 1 else strides
        start_s = its_strides["start_s"].to_numpy(float) - offset_s
        strides_s = np.column_stack([start_s, start_s + its_strides["stride_s"].to_numpy(float)])
        travel = travel_of(sensor, site, strides_s, stride_speeds)
        travel.columns.index = its_strides.index
        travels.append(travel)
    return travels


def _bouts_and_measured(
    strides: pd.DataFrame, strikes: pd.DataFrame, one_leg: BoolArray, stretch_starts_s: Sequence[float], rule: BoutRule
) -> tuple[pd.DataFrame, BoolArray]:
    """The bouts, and whether each stride counts in their measures."""
    strikes_s = strikes["time_s"].to_numpy(float)
    if rule == "mobilise-d":
        bouts = find_mobilised_bouts(strides, strikes_s, stretch_starts_s, one_leg=one_leg)
        return bouts, (bout_numbers(strides, bouts) >= 0) & is_plausible_to_mobilised(strides).to_numpy()
    bouts = find_bouts(strikes_s, stretch_starts_s, one_leg=one_leg)
    has_a_stride = bouts.index.isin(bout_numbers(strides, bouts))
    bouts = bouts[has_a_stride].reset_index(drop=True)
    return bouts, is_regular(strides, bouts)


def _spans_s(bouts: pd.DataFrame) -> FloatArray:
    return bouts[["start_s", "end_s"]].to_numpy(float)


def _with_time_measures(bouts: pd.DataFrame, in_bouts: pd.DataFrame, started: datetime | None) -> pd.DataFrame:
    table = pd.DataFrame({"bout": bouts.index + 1, "start_s": bouts["start_s"], "end_s": bouts["end_s"]})
    if started:
        table["start_time"] = [clock_time(started, time_s) for time_s in bouts["start_s"]]
        table["end_time"] = [clock_time(started, time_s) for time_s in bouts["end_s"]]
    table["steps"] = bouts["steps"]
    table["walking_s"] = bouts["end_s"] - bouts["start_s"]
    measured = in_bouts[in_bouts["measured"]]
    return table.join(time_measures(measured, measured["bout"]))


def _ratings(bouts: pd.DataFrame, offsets_s: Sequence[float], rate_bout: RateBout | None) -> list[BoutRating]:
    ratings = []
    for bout in bouts.itertuples():
        spans_s = [(max(bout.start_s - offset_s, 0), max(bout.end_s - offset_s, 0)) for offset_s in offsets_s]
        ratings.append(rate_bout(spans_s, bout.stride_mean_s) if rate_bout else BoutRating())
    return ratings
