"""The summary of a recording, day by day."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from gaitbench.clock_time import later, midnight, seconds_between, zone_name
from gaitbench.errors import InputError
from gaitbench.gait import blanks, wear
from gaitbench.gait.bouts import EDGE_SLACK_S, BoutRule
from gaitbench.gait.measures import gait_measures, stride_counts
from gaitbench.gait.mobilised import mobilised_outcomes
from gaitbench.gait.spans import seconds_between_edges
from gaitbench.recording import DAY_S, HOUR_S, FloatArray, IntArray

# A day is valid from this much wear. It is most of a waking day, since sensors on the trunk or legs come off at night.
VALID_HOURS = 10.0
# These say how much was found, and so mean nothing on a day when the sensor was not worn or its steps were not found.
COUNTS = ("steps", "bouts", "strides", "strides_left_out", "steady_strides", "straight_strides", "stair_strides")
# Steps that were found in less than this share of the movement that may be gait are no count of it. But if the
# detector is this sure of some of the wearer's walking, the rest is more likely a bicycle or a bus.
LEAST_READ_SHARE = 1 / 3
SURE_CONFIDENCE = 0.7


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The time that an analysis covers, in seconds from the first sample.

    Attributes:
        started: The first sample's date and time, if it is known.
        first_s: When the signals begin. It is later than 0 if they were cut.
        recorded_s: The (spans, 2) starts and ends of the time that has samples.
        logged_s: Those of the time that the logger was on. It may have slept through stillness.
        moving_s: Those in which any sensor moved.
        stepping_s: Those of the bouts whose steps count.
        unread_s: Those of movement that may be gait, but gave next to no steps.
    """

    started: datetime | None
    first_s: float
    recorded_s: FloatArray
    logged_s: FloatArray
    moving_s: FloatArray
    stepping_s: FloatArray
    unread_s: FloatArray

    @cached_property
    def worn_s(self) -> FloatArray:
        """The spans of the time that the sensor was worn."""
        return wear.worn_s(self.logged_s, self.moving_s, self.stepping_s)

    @property
    def end_s(self) -> float:
        """When the signals end."""
        return float(self.recorded_s.max(initial=self.first_s))

    def midnights_s(self) -> FloatArray:
        """The start of each day that the signals touch, and the end of the last. With no clock, days start at 0."""
        if self.started is None:
            first_day = self.first_s // DAY_S
            return np.arange(first_day * DAY_S, max(self.end_s - EDGE_SLACK_S, self.first_s) + DAY_S, DAY_S)
        first_date = later(self.started, self.first_s).date()
        last_date = later(self.started, max(self.end_s - EDGE_SLACK_S, self.first_s)).date()
        dates = [first_date + timedelta(days=number) for number in range((last_date - first_date).days + 2)]
        return np.array([seconds_between(self.started, midnight(date, self.started.tzinfo)) for date in dates])

    def day_edges_s(self) -> FloatArray:
        """Where the summary's rows start, and where the last ends. Up to 24 hours make one row, even past midnight."""
        if self.end_s - self.first_s <= DAY_S:
            return np.array([self.first_s, self.end_s])
        return self.midnights_s().clip(min=self.first_s)

    def days_of(self, times_s: pd.Series) -> pd.Series:
        """The summary's row, from 0, that each time belongs to."""
        return pd.Series(_rows_of(times_s.to_numpy(float), self.day_edges_s()), times_s.index)


def check_valid_hours(valid_hours: float) -> None:
    """Refuse a number of hours that no day could reach."""
    if not 0 <= valid_hours <= DAY_S / HOUR_S:
        raise InputError(f"a day cannot have {valid_hours:g} hours of wear. Pass --valid-hours from 0 to 24.")


def is_valid(wear_s: pd.Series, valid_hours: float) -> pd.Series:
    """Whether each day has enough wear. One with none never has."""
    return (wear_s > 0) & (wear_s >= valid_hours * HOUR_S - EDGE_SLACK_S)


def clock_time(started: datetime, time_s: float) -> str:
    """The date and time, in ISO 8601, that lies `time_s` after the first sample.

    >>> clock_time(datetime(2026, 3, 24, 12), 90.5)
    '2026-03-24T12:01:30.500'
    """
    return later(started, time_s).isoformat(timespec="milliseconds")


def zone_flags(coverage: Coverage) -> list[str]:
    """A flag if several days are cut at midnight UTC, as Unix times' are, though nobody chose that zone."""
    if coverage.started and coverage.started.tzinfo is UTC and coverage.end_s - coverage.first_s > DAY_S:
        return ["its days run from midnight UTC. If it was worn in another time zone, pass --timezone"]
    return []


def daily_summary(
    bouts: pd.DataFrame,
    strides: pd.DataFrame,
    strikes_s: FloatArray,
    coverage: Coverage,
    valid_hours: float,
    bout_rule: BoutRule,
) -> pd.DataFrame:
    """One row, or one a day if the recording lasts over a day.

    A bout across midnight is counted on the day that it starts in, but its steps, time and strides are shared out.

    Args:
        bouts: The table of bouts, with their kinds and flags.
        strides: The strides that lie in bouts, each with the row number of its `bout`.
        strikes_s: The heel strikes, in order.
        coverage: The time that was recorded, and worn.
        valid_hours: The least wear of a valid day.
        bout_rule: With `mobilise-d`, the rows also have the `mobilised_outcomes`.
    """
    edges_s = coverage.day_edges_s()
    days = pd.RangeIndex(len(edges_s) - 1)
    started = coverage.started
    table = pd.DataFrame({"day": days + 1})
    if started:
        table["start_time"] = [clock_time(started, start_s) for start_s in edges_s[:-1]]
    table["recorded_s"] = seconds_between_edges(coverage.recorded_s, edges_s)

    def bouts_a_day(chosen: pd.Series) -> IntArray:
        return np.bincount(_rows_of(bouts.loc[chosen, "start_s"].to_numpy(float), edges_s), minlength=len(days))

    is_counted = bouts["steps"].notna()
    counted = bouts[is_counted]
    steps_so_far = [_steps_before(counted, strikes_s, edge_s) for edge_s in edges_s[1:-1]]
    table["steps"] = np.diff([0, *steps_so_far, counted["steps"].sum()])
    table["bouts"] = bouts_a_day(is_counted)
    table["flagged_bouts"] = bouts_a_day(is_counted & (bouts["flag"] != ""))
    table["bouts_left_out"] = bouts_a_day(~is_counted)
    table["walking_s"] = seconds_between_edges(counted[["start_s", "end_s"]].to_numpy(float), edges_s)

    day_of_stride = coverage.days_of(strides["start_s"])
    measured = strides["measured"]
    measures = gait_measures(strides[measured], day_of_stride[measured]).reindex(days)
    table = table.join([measures, stride_counts(strides, day_of_stride, days)])

    table["wear_s"] = seconds_between_edges(coverage.worn_s, edges_s)
    not_worn = (table["wear_s"] == 0) & (table["steps"] == 0)
    unread_s = seconds_between_edges(coverage.unread_s, edges_s)
    not_found = table["walking_s"] < LEAST_READ_SHARE * (table["walking_s"] + unread_s)
    not_found &= bouts_a_day(is_counted & (bouts["confidence"] >= SURE_CONFIDENCE)) == 0
    not_found |= (table["steps"] == 0) & (bouts_a_day(bouts["kind"].isin(["doubtful", "other_site"])) > 0)
    table["valid"] = is_valid(table["wear_s"], valid_hours) & ~not_found
    if started:
        table["timezone"] = zone_name(started) or ""

    reasons = blanks.blank_because(measures, strides, day_of_stride)
    reasons = blanks.with_text(
        reasons.mask(not_found & (reasons == blanks.NO_WALKING), ""), not_found, blanks.STEPS_NOT_FOUND
    )
    table["blank_because"] = reasons.mask(not_worn, blanks.NOT_WORN)
    if (not_worn | not_found).any():
        table = table.astype(dict.fromkeys(COUNTS, "Int64"))  # These are integers that can be blank.
        table.loc[not_worn | not_found, [*COUNTS, "walking_s"]] = np.nan
    if bout_rule == "mobilise-d":
        walks = counted[counted["kind"] != "running"]
        outcomes = mobilised_outcomes(walks, coverage.days_of(walks["start_s"]), days)
        table = table.join(outcomes[~(not_worn | not_found)])
    return table


def _rows_of(times_s: FloatArray, edges_s: FloatArray) -> IntArray:
    return np.searchsorted(edges_s[1:-1], times_s, "right")


def _steps_before(bouts: pd.DataFrame, strikes_s: FloatArray, time_s: float) -> int:
    """The steps of all the bouts up to a time. One that is under way gives the share of its strikes that are past."""
    first = np.searchsorted(strikes_s, bouts["start_s"] - EDGE_SLACK_S)
    last = np.searchsorted(strikes_s, bouts["end_s"] + EDGE_SLACK_S)
    share_past = ((np.searchsorted(strikes_s, time_s) - first) / (last - first)).clip(0, 1)
    return int((share_past * bouts["steps"].to_numpy(float)).round().sum())
