"""Times for samples whose stamps are coarser than they are.

There are two kinds. Some devices round the time down, often to a whole second. Others send samples by radio in packets,
which are stamped as they arrive. Either way the sensor itself sampled evenly. So the samples whose stamps are nearest
to the truth are taken as "anchors", and the others are spaced evenly between them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gaitbench.readers.channel_group import RowBatch, joined
from gaitbench.readers.clocks.even_grid import GAP_STEPS, LONG_GAP_S
from gaitbench.recording import BoolArray, FloatArray, IntArray

# Within any window of this length, some packet is expected to arrive with little delay.
WINDOW_S = 2.0

# A logger that writes a sample twice repeats its stamp too. That is no burst, and it shows in the values: they nearly
# always stay the same where the stamp does, and mostly change where it moves.
UNCHANGED_UNDER_SAME_STAMP = 0.9
UNCHANGED_UNDER_NEW_STAMP = 0.5

# This percentile of the steps stands for the wait between two packets, while packets hold up to ten samples or so.
WAIT_PERCENTILE = 90
# The waits between larger packets are as long as gaps. They differ from gaps in that there are more than a few, and
# that they take up several times as long as all the short steps together.
FEW_LONG_STEPS = 3
WAITING_TIME_RATIO = 3

# Any one of the next three signs shows bursts. Packets of two samples give each a share of a half, and the odd blank,
# repeated or early stamp stays well below it.
UNSTAMPED_SHARE = 0.4  # of the rows have values but no stamp
REPEATED_STAMP_SHARE = 0.1  # of the steps are 0
CROWDED_SHARE = 0.3  # of the steps are crowded
# A step is crowded if it is under this share of the mean step, which is shorter than jitter usually makes it.
CROWDED_STEP = 0.3
NEARBY_ROWS = 100  # as many as the largest packets hold

# Stamps are rounded down if they move seldom, by half a second or more, and always by whole multiples of one step.
# Times of arrival are never so regular.
FINEST_ROUNDING_S = 0.5
ROUNDED_REPEAT_SHARE = 0.7
WHOLE_MULTIPLE_TOLERANCE = 0.01
# Rounded stamps move by one step or, over a gap, by two or more. This lies between.
SKIPPED_STAMP_STEPS = 1.5

# A silence of this length starts a new window, so that each side of a gap has an anchor.
SILENCE_S = WINDOW_S / 2
# Anchors that are closer than this, at the edge between two windows, would squeeze the samples between them.
CLOSEST_ANCHORS_S = WINDOW_S / 4
# Lost packets and an inexact rate make the stamps fall behind by up to this share of the time. More is a gap.
LARGEST_DRIFT = 0.05
# A sample's time depends on the anchors around it, which lie well within this many windows on either side.
MARGIN_WINDOWS = 4


@dataclass(frozen=True)
class Bursts:
    """How a coarse clock stamps its samples.

    Attributes:
        rate_hz: The sensor's rough rate. It is NaN if the file is too short to show it.
        resolution_s: The step to which stamps are rounded down, or 0 where they are times of arrival.
    """

    rate_hz: float
    resolution_s: float


def find_bursts(block: RowBatch) -> Bursts | None:
    """Find out whether several samples share a stamp, or nearly so.

    The rows have seconds in `ticks`, and the samples' numbers in `counts`.

    Returns:
        How they are stamped, or None if each sample has a separate time.

    >>> numbers = np.arange(500.0)
    >>> find_bursts(RowBatch(ticks=numbers // 100, counts=numbers, values=numbers[:, None]))
    Bursts(rate_hz=100.0, resolution_s=1.0)
    """
    stamped = np.isfinite(block.ticks)
    steps_s = np.diff(block.ticks[stamped]).clip(min=0)
    moved = steps_s > 0
    if not moved.any() or _logs_samples_again(block.values[stamped], moved):
        return None

    numbers = block.counts[stamped]
    unbroken = steps_s <= _longest_wait_s(steps_s)
    n_samples = np.diff(numbers)[unbroken].sum()
    mean_step_s = steps_s[unbroken].sum() / max(n_samples, 1)

    often_unstamped = (~stamped & np.isfinite(block.values[:, 0])).mean() > UNSTAMPED_SHARE
    often_repeated = (~moved).mean() > REPEATED_STAMP_SHARE
    # The steps of a fast stretch are short beside those of a slow one, but not beside their neighbours.
    nearby_step_s = np.minimum(_nearby_mean(steps_s), mean_step_s)
    often_crowded = (steps_s < CROWDED_STEP * nearby_step_s).mean() > CROWDED_SHARE
    if not (often_unstamped or often_repeated or often_crowded):
        return None

    resolution_s = _resolution_s(steps_s, moved)
    if resolution_s is None:
        return Bursts(1 / mean_step_s, 0.0)
    new_stamps = np.flatnonzero(moved) + 1
    samples_per_stamp = np.diff(numbers[new_stamps])
    if not len(samples_per_stamp):
        return Bursts(np.nan, resolution_s)
    return Bursts(float(np.median(samples_per_stamp)) / resolution_s, resolution_s)


def _nearby_mean(values: FloatArray | BoolArray) -> FloatArray:
    """For each of (rows,), the mean over `NEARBY_ROWS` on either side."""
    sums = np.append(0, np.cumsum(values))
    rows = np.arange(len(values))
    starts, stops = (rows - NEARBY_ROWS).clip(min=0), (rows + NEARBY_ROWS + 1).clip(max=len(values))
    return (sums[stops] - sums[starts]) / (stops - starts)


def spread_where_rounded(block: RowBatch, rate_hz: float) -> RowBatch:
    """Give each sample its own time wherever a fine clock has grown coarse, as one with five digits does at 1,000 s.

    Such stamps are rounded to the nearest, so each takes over from the last halfway between the two.

    >>> ticks = np.array([7.0, 7, 7, 7, 8, 8, 8, 8])
    >>> spread_where_rounded(RowBatch(ticks, ticks, np.arange(8.0)[:, None]), rate_hz=4).ticks.tolist()
    [6.625, 6.875, 7.125, 7.375, 7.625, 7.875, 8.125, 8.375]
    """
    repeats = np.diff(block.ticks, prepend=np.nan) == 0
    if not repeats.any() or _logs_samples_again(block.values, moved=~repeats[1:]):
        return block
    is_coarse = _nearby_mean(repeats) > REPEATED_STAMP_SHARE
    firsts = np.flatnonzero(~repeats)
    n_rows = np.diff(firsts, append=len(repeats))
    stamps_s = block.ticks[firsts]
    lengths_s = n_rows / rate_hz

    # Beside a gap or the block's edge, a stamp's samples go on at the sensor's rate.
    steps_s = np.diff(stamps_s)
    adjoin = (steps_s > 0) & (steps_s < SKIPPED_STAMP_STEPS * np.maximum(lengths_s[:-1], lengths_s[1:]))
    handovers_s = np.where(adjoin, stamps_s[:-1] + steps_s / 2, np.nan)
    starts_s, ends_s = np.append(np.nan, handovers_s), np.append(handovers_s, np.nan)
    starts_s = np.where(
        np.isnan(starts_s), np.where(np.isnan(ends_s), stamps_s + lengths_s / 2, ends_s) - lengths_s, starts_s
    )
    ends_s = np.where(np.isnan(ends_s), starts_s + lengths_s, ends_s)

    stamp = np.cumsum(~repeats) - 1
    shares = (np.arange(len(repeats)) - firsts[stamp] + 0.5) / n_rows[stamp]
    spread_s = starts_s[stamp] + shares * (ends_s - starts_s)[stamp]
    return block._replace(ticks=np.where(is_coarse, spread_s, block.ticks))


def _logs_samples_again(values: FloatArray, moved: BoolArray) -> bool:
    """Whether rows that share a stamp are copies of one sample. `moved` says of each step if the stamp changed."""
    if moved.all():
        return False
    unchanged = (np.diff(values, axis=0) == 0).all(axis=1)
    copied = unchanged[~moved].mean() > UNCHANGED_UNDER_SAME_STAMP
    otherwise_changing = unchanged[moved].mean() < UNCHANGED_UNDER_NEW_STAMP
    return bool(copied and otherwise_changing)


def _longest_wait_s(steps_s: FloatArray) -> float:
    """The longest step that is only a wait for the next stamp. A longer one is a gap in the recording."""
    wait_s = float(np.percentile(steps_s[steps_s > 0], WAIT_PERCENTILE))
    longest_s = max(LONG_GAP_S, GAP_STEPS * wait_s)
    long = steps_s > LONG_GAP_S
    if long.sum() <= FEW_LONG_STEPS:
        return longest_s
    typical_long_s = float(np.median(steps_s[long]))
    waiting_s = steps_s[long & (steps_s <= WINDOW_S)].sum()
    if typical_long_s <= WINDOW_S and waiting_s > WAITING_TIME_RATIO * steps_s[~long].sum():
        return max(longest_s, GAP_STEPS * typical_long_s)
    return longest_s


def _resolution_s(steps_s: FloatArray, moved: BoolArray) -> float | None:
    """The step to which the stamps are rounded down, or None if they are times of arrival."""
    typical_s = float(np.median(steps_s[moved]))
    multiples = steps_s[moved] / typical_s
    moves_seldom = (~moved).mean() > ROUNDED_REPEAT_SHARE
    moves_by_multiples = np.abs(multiples - np.rint(multiples)).max() < WHOLE_MULTIPLE_TOLERANCE
    if typical_s >= FINEST_ROUNDING_S and moves_seldom and moves_by_multiples:
        return typical_s
    return None


def spread(blocks: Iterator[RowBatch], bursts: Bursts) -> Iterator[RowBatch]:
    """Give every sample a separate time.

    The rows have seconds in `ticks`, and the samples' numbers in `counts`.

    Yields:
        The same rows with the new seconds in `ticks`. They are cut differently: the end of each block waits for the
        next block, so that no block's edge shows in the times.
    """
    margin_rows = round(MARGIN_WINDOWS * max(WINDOW_S, bursts.resolution_s) * bursts.rate_hz)
    held = next(blocks)
    n_yielded = 0  # This many rows at the start of `held` are there only for their anchors.
    for block in blocks:
        stop = len(held.ticks) - margin_rows
        if stop > n_yielded:
            yield _retimed(held, bursts).part(slice(n_yielded, stop))
            keep_from = max(stop - margin_rows, 0)
            held = held.part(slice(keep_from, None))
            n_yielded = stop - keep_from
        held = joined([held, block])
    yield _retimed(held, bursts).part(slice(n_yielded, None))


def _retimed(block: RowBatch, bursts: Bursts) -> RowBatch:
    """The block with its samples evenly spaced between the anchors, except across a gap."""
    stamped_rows = np.flatnonzero(np.isfinite(block.ticks))
    if not len(stamped_rows):
        return block
    # A "lag" is how far a stamp is behind the time that the sample would have at a perfectly even rate.
    even_s = block.counts / bursts.rate_hz
    stamps_s = np.maximum.accumulate(block.ticks[stamped_rows])
    stamp_lags_s = stamps_s - even_s[stamped_rows]
    steps_s = np.diff(stamps_s, prepend=-np.inf)

    if bursts.resolution_s:
        anchors = _anchors_of_rounded_stamps(steps_s, bursts.resolution_s)
    else:
        anchors = _anchors_of_arrivals(stamps_s, steps_s, stamp_lags_s)
    anchor_even_s = even_s[stamped_rows[anchors]]
    anchor_lags_s = stamp_lags_s[anchors]
    lags_s = np.interp(even_s, anchor_even_s, anchor_lags_s)

    # Across a gap the lag is not interpolated. It jumps at the longest step between the two anchors.
    across_gap = np.diff(anchor_lags_s) > LONG_GAP_S + LARGEST_DRIFT * np.diff(anchor_even_s)
    for gap in np.flatnonzero(across_gap):
        before = anchors[gap]
        after = anchors[gap + 1]
        longest_step = before + 1 + steps_s[before + 1 : after + 1].argmax()
        if steps_s[longest_step] < (stamp_lags_s[after] - stamp_lags_s[before]) / 2:
            continue  # There was no silence, so the sensor has slowed down.
        resumes_row = stamped_rows[longest_step]
        lags_s[stamped_rows[before] : resumes_row] = stamp_lags_s[before]
        lags_s[resumes_row : stamped_rows[after]] = stamp_lags_s[after]
    return block._replace(ticks=even_s + lags_s)


def _anchors_of_rounded_stamps(steps_s: FloatArray, resolution_s: float) -> IntArray:
    """The indices of the stamps that have just moved on, which is when a rounded stamp is right.

    After a gap the samples may begin at any time within a stamp. Such a stamp is an anchor only if no better follows.
    """
    new_stamps = np.flatnonzero(steps_s > 0)
    after_gap = steps_s[new_stamps] > SKIPPED_STAMP_STEPS * resolution_s
    before_gap_or_end = np.append(after_gap[1:], True)
    return new_stamps[~after_gap | before_gap_or_end]


def _anchors_of_arrivals(stamps_s: FloatArray, steps_s: FloatArray, lags_s: FloatArray) -> IntArray:
    """The index of the least delayed stamp in each window. A packet can arrive late, but never early."""
    window_numbers = np.floor(stamps_s / WINDOW_S) + np.cumsum(steps_s > SILENCE_S)
    window_starts = np.flatnonzero(np.diff(window_numbers, prepend=-np.inf))
    by_window_then_lag = np.lexsort((lags_s, window_numbers))
    anchors = by_window_then_lag[window_starts]

    # Of two anchors that are close together with no gap between them, the more delayed one is dropped.
    lag_changes_s = np.diff(lags_s[anchors])
    too_close = (np.diff(stamps_s[anchors]) < CLOSEST_ANCHORS_S) & (np.abs(lag_changes_s) < LONG_GAP_S)
    earlier = np.flatnonzero(too_close)
    more_delayed = np.where(lag_changes_s[earlier] > 0, earlier + 1, earlier)
    return np.delete(anchors, more_delayed)
