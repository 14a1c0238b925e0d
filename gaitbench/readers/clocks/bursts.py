"""Times for samples whose stamps are coarser than they are: whole seconds, or a radio's packets."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gaitbench.readers.channel_group import RowBatch, joined
from gaitbench.readers.clocks.even_grid import LONG_GAP_S
from gaitbench.recording import FloatArray

WINDOW_S = 2.0  # in which some packet arrives with little delay
COARSE_S = 0.5


@dataclass(frozen=True)
class Bursts:
    rate_hz: float
    tick_s: float  # to which stamps are rounded down; 0 where they are times of arrival


def find_bursts(piece: RowBatch) -> Bursts | None:
    """`piece` has seconds for ticks and sample numbers for counts. None if each sample has a time of its own."""
    known = np.isfinite(piece.ticks)
    steps, rows = np.diff(piece.ticks[known]).clip(min=0), np.diff(piece.counts[known])
    moved = steps > 0
    if not moved.any():
        return None
    unchanged = (np.diff(piece.values[known], axis=0) == 0).all(axis=1)
    if not moved.all() and unchanged[~moved].mean() > 0.9 and unchanged[moved].mean() < 0.5:
        return None  # the same sample, logged again
    pause_s, long = max(LONG_GAP_S, 3 * np.percentile(steps[moved], 90)), steps > LONG_GAP_S
    if (
        long.sum() > 3
        and np.median(steps[long]) <= WINDOW_S
        and steps[long & (steps <= WINDOW_S)].sum() > 3 * steps[~long].sum()
    ):
        pause_s = max(pause_s, 3 * np.median(steps[long]))
    within = steps <= pause_s
    step_s = steps[within].sum() / max(rows[within].sum(), 1)
    unstamped = (~known & np.isfinite(piece.values[:, 0])).mean() > 0.4
    if not (unstamped or (~moved).mean() > 0.1 or (steps < 0.3 * step_s).mean() > 0.3):
        return None
    tick_s, changes = float(np.median(steps[moved])), np.flatnonzero(moved) + 1
    if (
        tick_s >= COARSE_S
        and (~moved).mean() > 0.7
        and np.abs(steps[moved] / tick_s - np.rint(steps[moved] / tick_s)).max() < 0.01
    ):
        per_tick = np.diff(piece.counts[known][changes])
        return Bursts(float(np.median(per_tick)) / tick_s if len(per_tick) else np.nan, tick_s)
    return Bursts(1 / step_s, 0.0)


def spread(pieces: Iterator[RowBatch], bursts: Bursts) -> Iterator[RowBatch]:
    """Each piece with a time for every sample. A margin is held back, so that no piece's edge shows."""
    margin = round(4 * max(WINDOW_S, bursts.tick_s) * bursts.rate_hz)
    held, done = next(pieces), 0
    for piece in pieces:
        if (stop := len(held.ticks) - margin) > done:
            yield held._replace(ticks=_times(held, bursts)).part(slice(done, stop))
            held, done = held.part(slice(max(stop - margin, 0), None)), min(stop, margin)
        held = joined([held, piece])
    yield held._replace(ticks=_times(held, bursts)).part(slice(done, None))


def _times(piece: RowBatch, bursts: Bursts) -> FloatArray:
    """Evenly spaced between the samples whose stamps are nearest the truth, except across a gap."""
    known = np.flatnonzero(np.isfinite(piece.ticks))
    if not len(known):
        return piece.ticks
    even_s, stamps_s = piece.counts / bursts.rate_hz, np.maximum.accumulate(piece.ticks[known])
    late_s, steps_s = stamps_s - even_s[known], np.diff(stamps_s, prepend=-np.inf)
    if bursts.tick_s:
        # A stamp is right as it ticks over. After a gap, the samples may begin anywhere in the tick.
        firsts = np.flatnonzero(steps_s > 0)
        after_gap = steps_s[firsts] > 1.5 * bursts.tick_s
        knots = firsts[~after_gap | np.append(after_gap[1:], True)]
    else:
        window = np.floor(stamps_s / WINDOW_S) + np.cumsum(steps_s > WINDOW_S / 2)
        knots = np.lexsort((late_s, window))[np.flatnonzero(np.diff(window, prepend=-np.inf))]
        crowded = (np.diff(stamps_s[knots]) < WINDOW_S / 4) & (np.abs(np.diff(late_s[knots])) < LONG_GAP_S)
        knots = np.delete(knots, np.flatnonzero(crowded) + (np.diff(late_s[knots])[crowded] > 0))
    lags_s = np.interp(even_s, even_s[known[knots]], late_s[knots])
    for gap in np.flatnonzero(np.diff(late_s[knots]) > LONG_GAP_S + 0.05 * np.diff(even_s[known[knots]])):
        before, after = knots[gap : gap + 2]
        split = known[before + 1 + steps_s[before + 1 : after + 1].argmax()]
        lags_s[known[before] : split], lags_s[split : known[after]] = late_s[before], late_s[after]
    return even_s + lags_s
