"""Building a recording's one array of signals from its channel groups' grids.

All work is done in place and a page at a time, so that a long recording is never held twice.
"""

from dataclasses import dataclass

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.clocks.even_grid import LONG_GAP_S, PAGE_ROWS, Grid
from gaitbench.recording import FloatArray, runs

# Sensors that share less than this much of the accelerometer's time are probably of different recordings.
LEAST_SHARED_TIME = 0.5

# No sensor that is awake repeats all three axes for so long.
ASLEEP_S = 10.0


@dataclass(frozen=True)
class Assembled:
    """A recording's channels, side by side on one grid.

    Attributes:
        signals: (samples, 3 or 6) of float32, with the accelerometer first. Gravity is added where it came apart.
        first_row: (3 or 6,) the file's first row in the file's units, before any resampling.
        extra: (samples,) for each further column that was asked for, such as force, by the name asked for.
    """

    signals: FloatArray
    first_row: FloatArray
    extra: dict[str, FloatArray]

    def within(self, rows: slice) -> "Assembled":
        """Return these rows at their places. The earlier ones become a gap, in place, and the later ones go."""
        self.signals[: rows.start] = np.nan
        extra = {name: values[: rows.stop] for name, values in self.extra.items()}
        return Assembled(self.signals[: rows.stop], self.first_row, extra)


def assemble(groups: list[ChannelGroup], grids: list[Grid]) -> Assembled:
    """Join the groups' grids, which are emptied on the way. A sample that lacks any channel is a gap in all of them.

    Args:
        groups: The channel groups, with the accelerometer's first. Time that is left out is added to its notes.
        grids: A finished grid for each group.

    Returns:
        The channels, still in the file's units and axes.

    Raises:
        InputError: The groups share too little time.
    """
    kinds_by_group = []
    for group in groups:
        kinds_by_group.append([column.kind for column in group.columns])
    n_channels = 3 * len({"acc", "gyr"} & set().union(*kinds_by_group))
    n_samples = grids[0].length
    signals = np.empty((n_samples, n_channels), np.float32)
    extra_places = _extra_places(groups)
    extra = {name: np.empty(n_samples, np.float32) for name in extra_places}

    first_row = np.zeros((1, n_channels))
    _copy_signals(first_row, kinds_by_group, [np.atleast_2d(np.array(grid.first_row)) for grid in grids])

    n_in_first_group = 0
    n_shared = 0
    for page_number, start in enumerate(range(0, n_samples, PAGE_ROWS)):
        rows = signals[start : start + PAGE_ROWS]
        pages = [
            _take_page(grid, page_number, shape=(len(rows), len(group.columns)))
            for grid, group in zip(grids, groups, strict=True)
        ]
        _copy_signals(rows, kinds_by_group, pages)
        for name, (group_number, column_number) in extra_places.items():
            extra[name][start : start + PAGE_ROWS] = pages[group_number][:, column_number]
        if len(grids) > 1:
            # A sensor's three channels are missing together, so the first and the last channel speak for all.
            incomplete = np.isnan(rows[:, 0] + rows[:, -1])
            rows[incomplete] = np.nan
            n_in_first_group += np.isfinite(pages[0][:, 0]).sum()
            n_shared += (~incomplete).sum()
    _check_shared_time(groups, n_in_first_group, n_shared, grids[0].rate_hz)
    return Assembled(signals, first_row[0], extra)


def _extra_places(groups: list[ChannelGroup]) -> dict[str, tuple[int, int]]:
    """For each extra column, the number of its group and its number within the group."""
    places: dict[str, tuple[int, int]] = {}
    for group_number, group in enumerate(groups):
        for column_number, column in enumerate(group.columns):
            if column.kind == "extra":
                # An extra column keeps the name under which it was asked for in `sensor`.
                places.setdefault(column.sensor, (group_number, column_number))
    return places


def _take_page(grid: Grid, page_number: int, shape: tuple[int, int]) -> FloatArray:
    """Remove a page from its grid, so that its memory is freed after use. A page within a gap is all NaN."""
    if page_number not in grid.pages:
        return np.full(shape, np.nan)
    n_rows, _ = shape
    return grid.pages.pop(page_number)[:n_rows]


def _copy_signals(rows: FloatArray, kinds_by_group: list[list[str]], pages: list[FloatArray]) -> None:
    """Fill (rows, 3 or 6) from each group's page, whose columns are of the given kinds."""
    n_gyroscope_columns = rows.shape[1] - 3
    if kinds_by_group == [["acc"] * 3 + ["gyr"] * n_gyroscope_columns]:
        rows[:] = pages[0]  # The usual file is already in order, and one copy is faster than two.
        return
    for kind in ("acc", "gyr", "gravity"):
        for page, kinds in zip(pages, kinds_by_group, strict=True):
            if kind not in kinds:
                continue
            first = kinds.index(kind)
            xyz = page[:, first : first + 3]
            if kind == "acc":
                rows[:, :3] = xyz
            elif kind == "gyr":
                rows[:, -3:] = xyz
            else:
                rows[:, :3] += xyz


def _check_shared_time(groups: list[ChannelGroup], n_in_first_group: int, n_shared: int, rate_hz: float) -> None:
    """Refuse groups that share few of the first group's samples, and note a smaller loss."""
    if n_shared < LEAST_SHARED_TIME * n_in_first_group:
        raise InputError(
            f"the sensors share only {n_shared / n_in_first_group:.0%} of the accelerometer's time. "
            "Give files of one recording, or read the accelerometer alone: name its file, and its three columns with "
            "--columns."
        )
    lost_s = (n_in_first_group - n_shared) / rate_hz
    if lost_s > LONG_GAP_S:
        groups[0].notes.append(
            f"left out {lost_s:.1f} s that the accelerometer has and the rest of {groups[-1].name} lacks"
        )


def subtract_zeros(assembled: Assembled, zeros: FloatArray) -> None:
    """Subtract from each channel, in place, the (channels,) that it reads when it should read 0."""
    if zeros.any():
        np.subtract(assembled.signals, zeros.astype(np.float32), out=assembled.signals)
        np.subtract(assembled.first_row, zeros, out=assembled.first_row)


def convert_in_place(assembled: Assembled, factors: FloatArray, to_body: FloatArray | None) -> FloatArray:
    """Turn `assembled.signals` into SI units, and into body axes if they are given.

    A file that is already in body axes may be turned too: its ap, ml and v then count as x, y and z.

    Args:
        assembled: The channels in the file's units and axes.
        factors: (channels,) what turns each of the file's channels into m/s² or rad/s.
        to_body: (3, 3) from `axes_matrix`, or None to keep the file's axes.

    Returns:
        (channels,) the file's first row, converted in the same way.
    """
    n_channels = len(factors)
    one_sensor = np.eye(3) if to_body is None else to_body
    all_sensors = np.kron(np.eye(n_channels // 3), one_sensor)
    # Each row of the matrix holds a single 1 or -1. So a new channel is one old channel times a signed factor.
    sources = np.abs(all_sensors).argmax(axis=1)
    signed_factors = all_sensors.sum(axis=1) * factors[sources]
    reorders = (sources != np.arange(n_channels)).any()

    if reorders or (signed_factors != 1).any():
        # NumPy multiplies two arrays of one shape faster than it broadcasts along rows as short as these.
        page_of_factors = np.tile(signed_factors.astype(np.float32), (PAGE_ROWS, 1))
        for start in range(0, len(assembled.signals), PAGE_ROWS):
            rows = assembled.signals[start : start + PAGE_ROWS]
            reordered = rows.take(sources, axis=1) if reorders else rows
            np.multiply(reordered, page_of_factors[: len(rows)], out=rows)
    return assembled.first_row[sources] * signed_factors


def blank_idle_sleep(signals: FloatArray, rate_hz: float) -> list[dict[str, float]]:
    """Overwrite long runs of one repeated sample with NaN, in place. The first sample of a run is real, and stays.

    Some exports hide a logger's sleep in this way. The accelerometer is the first three columns of `signals`.

    Returns:
        The new gaps, each with a `start_s` and a `duration_s`.

    >>> blank_idle_sleep(np.ones((200, 3)), 10)
    [{'start_s': 0.0, 'duration_s': 20.0}]
    """
    gaps = []
    for first, last in _long_repeats(signals, fewest_repeats=ASLEEP_S * rate_hz):
        signals[first + 1 : last + 1] = np.nan
        gaps.append({"start_s": first / rate_hz, "duration_s": (last + 1 - first) / rate_hz})
    return gaps


def _long_repeats(signals: FloatArray, fewest_repeats: float) -> list[tuple[int, int]]:
    """The first and last row of each long run of equal samples. It goes a page at a time, to save memory."""
    found: list[tuple[int, int]] = []
    for page_start in range(0, len(signals), PAGE_ROWS):
        changes = np.diff(signals[page_start : page_start + PAGE_ROWS + 1, :3], axis=0)
        repeated = (changes[:, 0] == 0) & (changes[:, 1] == 0) & (changes[:, 2] == 0)
        for start, stop in runs(repeated):
            first = page_start + start
            last = page_start + stop
            continues_last_page = bool(found) and found[-1][1] == first
            may_go_on = stop == len(changes)
            if continues_last_page:
                found[-1] = (found[-1][0], last)
            elif last - first >= fewest_repeats or may_go_on:
                found.append((first, last))
    return [(first, last) for first, last in found if last - first >= fewest_repeats]
