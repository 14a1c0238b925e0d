"""From events and strides to gait measures, for one sensor or for two that were worn at once."""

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
from gaitbench.gait import blanks, sensor_pair, wear
from gaitbench.gait.bouts import (
    BOUT_RULES,
    BoutRule,
    bout_numbers,
    find_bouts,
    find_mobilised_bouts,
    is_plausible_to_mobilised,
    is_regular,
)
from gaitbench.gait.days import VALID_HOURS, Coverage, check_valid_hours, clock_time, daily_summary, zone_flags
from gaitbench.gait.kinds import COUNTED, bout_kinds, changes_s, confidences, is_on_the_spot, is_running, stride_motion
from gaitbench.gait.lengths import Travel, travel_of
from gaitbench.gait.measures import gait_measures, stride_counts
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.soundness import blank_the_unsound, flag_messages
from gaitbench.gait.spans import lies_within, union_s
from gaitbench.gait.steady import is_steady
from gaitbench.gait.steps import Steps, find_steps
from gaitbench.gait.tables import GaitTables
from gaitbench.gait.time_text import time_text
from gaitbench.recording import BoolArray, FloatArray, sees_both_legs


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(GaitTables):
    """The tables `events`, `strides`, `bouts` and `summary`, with `notes` on what was assumed and `flags` of doubt."""

    @property
    def headline(self) -> str:
        """One line, such as "32 steps in 1 bout(s), 14 s of walking at 128 steps a minute and 1.45 m/s"."""
        totals = self.summary[["steps", "bouts", "walking_s"]].astype(float).sum(min_count=1)
        if np.isnan(totals["steps"]):
            return f"no count of steps, since {self.summary['blank_because'].iloc[0]}"
        if not totals["bouts"]:
            return "no walking bout"
        text = f"{totals['steps']:,.0f} steps in {totals['bouts']:,.0f} bout(s), {time_text(totals['walking_s'])}"
        day = self.summary.iloc[0]
        if len(self.summary) == 1 and day["cadence_spm"] > 0:
            text += f" of walking at {day['cadence_spm']:.0f} steps a minute"
            text += f" and {day['speed_mps']:.2f} m/s" if day["speed_mps"] > 0 else ""
            text += f" ({day['steady_speed_mps']:.2f} m/s when steady)" if day["steady_speed_mps"] > 0 else ""
        return text

    def report(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one self-contained HTML page. An existing file is replaced only with `overwrite`.

        For example: `Detector.load("waist").analyse(recording).report("walk.html")`.
        """
        from gaitbench.gait.report.page import page, section  # matplotlib is slow to import

        refuse_overwrite(Path(path), overwrite=overwrite)
        write_text(Path(path), page([section(self)]))


def analyse_events(sensors: Sequence[SensorEvents], source: EventSource, *, bout_rule: BoutRule = "steps") -> Analysis:
    """The analysis of events from any source. A waist's strides get no speed."""
    return analyse_steps(find_steps(sensors, source), bout_rule=bout_rule)


def analyse_steps(
    steps: Steps,
    *,
    speeds_mps: FloatArray | None = None,
    bout_rule: BoutRule = "steps",
    valid_hours: float = VALID_HOURS,
    synchronised: bool = False,
) -> Analysis:
    """Work out lengths, bouts and a summary.

    Args:
        steps: The events and strides of one sensor, or of a left and a right one on a limb.
        speeds_mps: The speed of each of a waist sensor's strides. Without it, they have no speed or length.
        bout_rule: `steps` for gaitbench's own bouts, or `mobilise-d`.
        valid_hours: The least wear of a valid day.
        synchronised: Whether two sensors are known to share a clock, which single steps' times need.
    """
    check_valid_hours(valid_hours)
    if bout_rule not in BOUT_RULES:
        raise InputError(f"there is no bout rule {bout_rule!r}. Choose from: {', '.join(BOUT_RULES)}.")
    sensors = steps.sensors
    source = steps.source
    offsets_s = steps.offsets_s
    recorded_s = steps.recorded_s
    stretch_starts_s = recorded_s[:, 0].tolist()
    is_pair = len(sensors) > 1
    at_waist = sees_both_legs(source.site)
    started = sensors[0].recording.started
    strikes = steps.events[steps.events["event"] == "HS"]
    strikes_s = strikes["time_s"].to_numpy(float)
    one_leg = sensor_pair.without_partner(strikes) if is_pair else np.full(len(strikes), not at_waist)

    # 1. Find how each stride moved.
    travels, motion = _travels_and_motion(sensors, offsets_s, source.site, steps.strides, speeds_mps)
    strides = steps.strides.join(pd.concat([travel.columns for travel in travels]))

    # 2. Find the bouts, and the kind of each. One also ends where the kind changes.
    bouts, _ = _bouts_and_regular(strides, strikes_s, one_leg, stretch_starts_s, bout_rule)
    numbers = bout_numbers(strides, bouts)
    running = is_running(strides, motion, numbers)
    breaks_s = sorted([*stretch_starts_s, *changes_s(strides, running, numbers)])
    bouts, regular = _bouts_and_regular(strides, strikes_s, one_leg, breaks_s, bout_rule)
    numbers = bout_numbers(strides, bouts)
    bouts["confidence"] = confidences(bouts, sensors, offsets_s)
    described = strides.join(motion).assign(bout=numbers, running=running)
    bouts["kind"] = bout_kinds(bouts, described[numbers >= 0], source, sensors)

    # 3. Blank what is unsound, and mark what enters the means of walking.
    starts_or_stops = _starts_or_stops(strides, numbers, recorded_s)
    strides, bouts["flag"] = blank_the_unsound(
        strides.assign(bout=numbers, measured=regular),
        bouts,
        source,
        sensors,
        offsets_s,
        one_leg=one_leg[np.searchsorted(strikes_s, strides["start_s"])],
        running=running,
        synchronised=synchronised,
    )
    timed = regular & strides["stride_s"].notna() & ~is_on_the_spot(strides)
    strides["measured"] = timed & np.isin(numbers, bouts.index[bouts["kind"] == "walking"])
    strides["steady"] = is_steady(strides, motion["shake_mps2"].to_numpy(), starts_or_stops=starts_or_stops)
    in_bouts = strides[numbers >= 0]

    # 4. Measure each bout, and each day. A run has its own cadence, though it enters no day's.
    bouts = bout_table(bouts, in_bouts.assign(measured=timed[numbers >= 0]), started)
    coverage = _coverage(sensors, offsets_s, recorded_s, bouts)
    summary = daily_summary(bouts, in_bouts, strikes_s, coverage, valid_hours, bout_rule)

    # 5. Gather what was assumed, and what casts doubt.
    notes = list(steps.notes)
    flags = []
    for sensor, travel in zip(sensors, travels, strict=True):
        prefix = f"{sensor.recording.side} sensor: " if is_pair else ""
        notes += [prefix + note for note in (*sensor.notes, *travel.notes)]
        flags += [prefix + flag for flag in (*sensor.flags, *travel.flags)]
    in_a_bout = lies_within(bouts[["start_s", "end_s"]].to_numpy(float), strikes_s)
    if (one_leg & in_a_bout).any():
        notes.append("where only one leg is seen, steps are twice its heel strikes")
    if is_pair:
        flags += sensor_pair.silence_flags(sensors, strikes[one_leg & in_a_bout])
        if not synchronised:
            notes.append("step asymmetry needs one clock for both sensors. If they have that, pass --synchronised")
    flags += flag_messages(bouts, started)
    n_left_out = sum((sensor.events["event"] == "HS").sum() for sensor in sensors) - len(strikes)
    if n_left_out > 1:  # a single one is lost whenever the two files end a moment apart
        flags.append(f"{n_left_out} heel strikes are left out, since only one of the sensors was recording then")
    if len(steps.events) and bouts.empty:
        flags.append(f"no walking bout: its {len(strikes)} heel strike(s) never make enough steps in a row")
    flags += zone_flags(coverage)
    if started and started.tzinfo is UTC and len(summary) == 1:
        notes.append("its dates and times are in UTC. If it was worn in another time zone, pass --timezone")

    strides["bout"] = pd.array(np.where(numbers >= 0, numbers + 1, np.nan), "Int64")
    strides["blank_because"] = strides.pop("blank_because")
    return Analysis(
        events=steps.events,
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
    )


def _travels_and_motion(
    sensors: Sequence[SensorEvents],
    offsets_s: Sequence[float],
    site: str,
    strides: pd.DataFrame,
    speeds_mps: FloatArray | None,
) -> tuple[list[Travel], pd.DataFrame]:
    """How each sensor's strides travelled, and the `stride_motion` of them all. Rows are numbered as in `strides`."""
    travels = []
    motions = []
    for sensor, offset_s in zip(sensors, offsets_s, strict=True):
        its_strides = strides[strides["side"] == sensor.recording.side] if len(sensors) > 1 else strides
        start_s = its_strides["start_s"].to_numpy(float) - offset_s
        strides_s = np.column_stack([start_s, start_s + its_strides["stride_s"].to_numpy(float)])
        motion = stride_motion(sensor.recording, strides_s).set_axis(its_strides.index)
        # Neither the bouts nor the stairs are known yet.
        running = is_running(its_strides.assign(stairs=False), motion, np.zeros(len(motion)))
        travel = travel_of(sensor, site, strides_s, speeds_mps, running=running)
        travel.columns.index = its_strides.index
        travels.append(travel)
        motions.append(motion)
    return travels, pd.concat(motions).sort_index()


def _bouts_and_regular(
    strides: pd.DataFrame, strikes_s: FloatArray, one_leg: BoolArray, breaks_s: Sequence[float], rule: BoutRule
) -> tuple[pd.DataFrame, BoolArray]:
    """The bouts, none of which spans one of `breaks_s`, and whether each stride is a regular one of a bout."""
    if rule == "mobilise-d":
        bouts = find_mobilised_bouts(strides, strikes_s, breaks_s, one_leg=one_leg)
        return bouts, (bout_numbers(strides, bouts) >= 0) & is_plausible_to_mobilised(strides).to_numpy()
    bouts = find_bouts(strikes_s, breaks_s, one_leg=one_leg)
    has_a_stride = bouts.index.isin(bout_numbers(strides, bouts))
    bouts = bouts[has_a_stride].reset_index(drop=True)
    return bouts, is_regular(strides, bouts)


def _starts_or_stops(strides: pd.DataFrame, numbers: np.ndarray, recorded_s: FloatArray) -> BoolArray:
    """Whether each stride is its bout's first or last, unless it is the recording that starts or stops there."""
    start_s = strides["start_s"].to_numpy(float)
    stride_s = strides["stride_s"].to_numpy(float)
    is_first = np.diff(numbers, prepend=-1) != 0
    is_last = np.diff(numbers, append=-1) != 0
    starts = is_first & lies_within(recorded_s, start_s - stride_s)
    stops = is_last & lies_within(recorded_s, start_s + 2 * stride_s)
    return starts | stops


def _coverage(
    sensors: Sequence[SensorEvents], offsets_s: Sequence[float], recorded_s: FloatArray, bouts: pd.DataFrame
) -> Coverage:
    """A pair is worn while either sensor is, since steps are then counted from that one."""
    recording = sensors[0].recording
    sleeps = any(sensor.recording.idle_sleep for sensor in sensors)  # A short sleep is a wearer who sits still.
    each_moving_s = [
        wear.moving_s(sensor.recording) + offset_s for sensor, offset_s in zip(sensors, offsets_s, strict=True)
    ]
    return Coverage(
        started=recording.started,
        first_s=min((start / recording.rate_hz for start, _ in sensors[0].stretches), default=0.0),
        recorded_s=recorded_s,
        logged_s=union_s(recorded_s, closing_s=np.inf) if sleeps else recorded_s,
        moving_s=union_s(*each_moving_s),
        stepping_s=union_s(bouts.loc[bouts["steps"].notna(), ["start_s", "end_s"]].to_numpy(float)),
        unread_s=sensor_pair.unread_s(sensors, offsets_s),
    )


def bout_table(bouts: pd.DataFrame, in_bouts: pd.DataFrame, started: datetime | None) -> pd.DataFrame:
    """Measure the bouts from the strides that lie in them, each of which has its bout's row number in `bout`."""
    table = pd.DataFrame({"bout": bouts.index + 1, "start_s": bouts["start_s"], "end_s": bouts["end_s"]})
    if started:
        table["start_time"] = [clock_time(started, time_s) for time_s in bouts["start_s"]]
        table["end_time"] = [clock_time(started, time_s) for time_s in bouts["end_s"]]
        table["timezone"] = zone_name(started) or ""
    table["kind"] = bouts["kind"]
    is_counted = bouts["kind"].isin(COUNTED)
    table["steps"] = bouts["steps"] if is_counted.all() else bouts["steps"].astype("Int64").where(is_counted)
    table["walking_s"] = (bouts["end_s"] - bouts["start_s"]).where(is_counted)
    measured = in_bouts[in_bouts["measured"]]
    measures = gait_measures(measured, measured["bout"]).reindex(bouts.index)
    table = table.join(
        [measures, stride_counts(in_bouts, in_bouts["bout"], bouts.index), bouts[["confidence", "flag"]]]
    )
    return table.assign(blank_because=blanks.blank_because(measures, in_bouts, in_bouts["bout"]))
