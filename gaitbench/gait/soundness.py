"""Finding the strides that each reason of `blanks.py` holds for, and flagging their bouts."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pandas as pd

from gaitbench.gait import blanks
from gaitbench.gait.blanks import blank, with_text
from gaitbench.gait.kinds import KINDS, SLOWEST_RUNNING_STRIDE_S
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.gait.sensor_pair import clocks_differ
from gaitbench.gait.spans import touches
from gaitbench.gait.time_text import spans_text
from gaitbench.recording import FOOT_SITES, BoolArray, sees_both_legs

SLOW_STRIDE = 1.6  # times the training walks' slow end. Heel strikes hold beyond it, but a waist's toe-offs do not
SLOW_FLAG = "is far slower than the training gait, so its stance, swing and double support are blank"
TURNED_FLAG = "had the sensor turned"
CLOCKS_FLAG = "has legs that are out of step, so the two sensors' clocks may differ, and step asymmetry is blank"


def blank_the_unsound(
    strides: pd.DataFrame,
    bouts: pd.DataFrame,
    source: EventSource,
    sensors: Sequence[SensorEvents],
    offsets_s: Sequence[float],
    *,
    one_leg: BoolArray,
    running: BoolArray,
    synchronised: bool,
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the strides with every unsound value blank, and each bout's flags.

    Args:
        strides: Each has its bout's row number, or -1, in `bout`. The regular ones are `measured`.
        bouts: Each has its `kind`.
        source: What found the events.
        sensors: One, or a left and a right one.
        offsets_s: How long after the first sensor each one starts.
        one_leg: For each stride, whether the other leg is unseen.
        running: For each stride, whether it is running.
        synchronised: Whether a pair is said to share a clock.
    """
    strides = strides.copy()
    numbers = strides["bout"].to_numpy()
    regular = strides[strides["measured"]]
    start_s = strides["start_s"].to_numpy(float)
    strides_s = np.column_stack([start_s, start_s + strides["stride_s"].to_numpy(float)])
    bouts_s = bouts[["start_s", "end_s"]].to_numpy(float)
    quickest_s, slowest_s = source.stride_range_s or (np.inf, np.inf)
    at_waist = sees_both_legs(source.site)

    def lies_in(flagged: np.ndarray | pd.Series) -> BoolArray:
        return np.isin(numbers, np.flatnonzero(flagged))

    # What the events themselves lack.
    blank(strides, one_leg, blanks.ONE_LEG)
    has_no_side = at_waist & (strides["side"] == "unknown")
    blank(strides, has_no_side, blanks.NO_SIDE)
    blank(strides, strides["stance_s"].isna() & ~has_no_side, blanks.NO_TOE_OFF)

    lacks_partner = strides["step_s"].isna() | (strides["double_support_s"].isna() & strides["stance_s"].notna())
    lacks_partner &= ~one_leg & ~running
    strides["blank_because"] = with_text(strides["blank_because"], lacks_partner, blanks.NO_PARTNER.text)

    # Toe-offs that are known to be misplaced. A detector that learned from running places a runner's rightly.
    is_slow = at_waist & (regular["stride_s"].groupby(regular["bout"]).mean() > SLOW_STRIDE * slowest_s)
    is_slow = is_slow.reindex(bouts.index, fill_value=False) & (bouts["kind"] == "walking")
    blank(strides, lies_in(is_slow), blanks.VERY_SLOW)
    knows_running = quickest_s < SLOWEST_RUNNING_STRIDE_S
    runs = lies_in(bouts["kind"] == "running") | ((numbers < 0) & running)
    blank(strides, runs, blanks.RUNNING._replace(columns=blanks.LENGTHS) if knows_running else blanks.RUNNING)
    if source.ready and source.site in FOOT_SITES:
        blank(strides, strides["turning"].isna(), blanks.FOOT_CONTACTS)

    # Single steps need the two legs on one clock. Even a stated one is checked.
    off_clock = np.zeros(len(bouts), bool)
    if len(sensors) > 1 and synchronised:
        off_clock = clocks_differ(regular, len(bouts))
        # A stride outside the bouts cannot be judged, so it is doubted if any bout is.
        blank(strides, lies_in(off_clock) | ((numbers < 0) & off_clock.any()), blanks.OUT_OF_STEP)
    elif len(sensors) > 1:
        blank(strides, ~one_leg, blanks.TWO_CLOCKS)

    # What is wrong with a sensor, at times or throughout.
    was_turned = np.zeros(len(bouts), bool)
    for sensor, offset_s in zip(sensors, offsets_s, strict=True):
        was_turned |= touches(sensor.turned_s + offset_s, bouts_s)
        if not at_waist:
            blank(strides, touches(sensor.facing_unknown_s + offset_s, strides_s), blanks.FACING)
    for sensor, offset_s in zip(sensors, offsets_s, strict=True):
        blank(strides, touches(sensor.coarse_s + offset_s, strides_s), blanks.COARSE)

    flags = pd.Series("", bouts.index, str)
    for kind, (reason, flag) in KINDS.items():
        is_of_kind = bouts["kind"] == kind
        flags = with_text(flags, is_of_kind, flag)
        if kind != "running":
            # If every bout is of this kind, so are the strides between them.
            blank(strides, lies_in(is_of_kind) | (len(bouts) > 0 and is_of_kind.all()), reason)
    for flagged, flag in ((is_slow, SLOW_FLAG), (was_turned, TURNED_FLAG), (off_clock, CLOCKS_FLAG)):
        flags = with_text(flags, flagged, flag)
    return strides, flags


def flag_messages(bouts: pd.DataFrame, started: datetime | None) -> list[str]:
    """One message for all the bouts that share a flag.

    >>> bouts = pd.DataFrame({"start_s": [5.0, 60.0], "end_s": [20.0, 70.0], "flag": ["had the sensor turned", ""]})
    >>> flag_messages(bouts, None)
    ['the movement from 5 s to 20 s (1 of 2 bouts) had the sensor turned']
    """
    flagged = bouts[bouts["flag"] != ""]
    each_flag = flagged.assign(flag=flagged["flag"].str.split(blanks.SEPARATOR)).explode("flag")
    messages = []
    for flag, alike in each_flag.groupby("flag"):
        when = spans_text(list(zip(alike["start_s"], alike["end_s"], strict=True)), started)
        how_many = f" ({len(alike):,} of {len(bouts):,} bouts)" if len(bouts) > 1 else ""
        messages.append(f"the movement {when}{how_many} {flag}")
    return messages
