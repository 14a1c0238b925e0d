"""Streams' grids as one array of signals, without ever holding it twice."""

from dataclasses import dataclass

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.clocks.even_grid import LONG_GAP_S, PAGE_ROWS, Grid
from gaitbench.recording import FloatArray, runs

ASLEEP_S = 10.0  # no sensor that is awake repeats all three axes for so long


@dataclass(frozen=True)
class Assembled:
    signals: FloatArray  # (samples, 3 or 6) in the file's units, with gravity added where it came apart
    first_row: FloatArray  # as the file has it, before any resampling
    extra: list[FloatArray]


def assemble(streams: list[ChannelGroup], grids: list[Grid]) -> Assembled:
    """Empties the grids. A sample that lacks any of its channels is a gap in all of them."""
    kinds = [[c.kind for c in stream.columns] for stream in streams]
    width = 3 * len({"acc", "gyr"}.intersection(kind for own in kinds for kind in own))
    n_samples, covered, kept = grids[0].end, 0, 0
    signals, first_row = np.empty((n_samples, width), np.float32), np.zeros((1, width))
    extra = [np.empty(n_samples, np.float32) for own in kinds for kind in own if kind == "extra"]
    _join(first_row, kinds, [np.atleast_2d(np.array(grid.first_row)) for grid in grids])
    for number, start in enumerate(range(0, n_samples, PAGE_ROWS)):
        rows = signals[start : start + PAGE_ROWS]
        pages = [
            grid.pages.pop(number)[: len(rows)] if number in grid.pages else np.full((len(rows), len(own)), np.nan)
            for grid, own in zip(grids, kinds, strict=True)
        ]
        _join(rows, kinds, pages)
        others = (page[:, i] for page, own in zip(pages, kinds, strict=True) for i, k in enumerate(own) if k == "extra")
        for column, values in zip(extra, others, strict=True):
            column[start : start + PAGE_ROWS] = values
        if len(grids) > 1:
            lacking = np.isnan(rows[:, 0] + rows[:, -1])
            rows[lacking] = np.nan
            covered, kept = covered + np.isfinite(pages[0][:, 0]).sum(), kept + (~lacking).sum()
    lost_s, other = (covered - kept) / grids[0].rate_hz, streams[-1].name
    if kept < covered / 2:
        raise InputError(
            f"the sensors share only {kept / covered:.0%} of the accelerometer's time. Give files of one recording, "
            "or read the accelerometer alone: name its file, and its three columns with --columns."
        )
    if lost_s > LONG_GAP_S:
        streams[0].notes.append(f"left out {lost_s:.1f} s that the accelerometer has and the rest of {other} lacks")
    return Assembled(signals, first_row[0], extra)


def _join(rows: FloatArray, kinds: list[list[str]], pages: list[FloatArray]) -> None:
    if len(pages) == 1 and kinds[0] == ["acc"] * 3 + ["gyr"] * (rows.shape[1] - 3):
        rows[:] = pages[0]
        return
    for kind in ("acc", "gyr", "gravity"):
        for page, own in zip(pages, kinds, strict=True):
            if kind in own:
                trio, target = page[:, own.index(kind) :][:, :3], rows[:, -3:] if kind == "gyr" else rows[:, :3]
                target[:] = target + trio if kind == "gravity" else trio


def blank_held_rows(signals: FloatArray, rate_hz: float) -> list[dict[str, float]]:
    """Turn idle sleep, in which an export repeats the last sample, into gaps. Returns them."""
    held: list[list[int]] = []
    for start in range(0, len(signals), PAGE_ROWS):
        changes = np.diff(signals[start : start + PAGE_ROWS + 1, :3], axis=0)
        for first, stop in runs((changes[:, 0] == 0) & (changes[:, 1] == 0) & (changes[:, 2] == 0)):
            if held and held[-1][1] == start + first:
                held[-1][1] = start + stop
            elif stop - first >= ASLEEP_S * rate_hz or stop == len(changes):
                held.append([start + first, start + stop])
    held = [span for span in held if span[1] - span[0] >= ASLEEP_S * rate_hz]
    for first, stop in held:
        signals[first + 1 : stop + 1] = np.nan
    return [{"start_s": first / rate_hz, "duration_s": (stop + 1 - first) / rate_hz} for first, stop in held]
