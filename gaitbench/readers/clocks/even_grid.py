"""Resampling timed samples onto an even grid, a block at a time, with NaN in long gaps.

A sample's "position" is its time in rows of the grid: at 100 Hz, 25 ms after the first sample is position 2.5.
A "segment" is a run of samples with no long gap in it.
"""

import mmap
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.recording import DAY_S, FloatArray

# A shorter gap is interpolated. A longer one could hide much of a step, so it splits the recording.
LONG_GAP_S = 0.25
# A gap must also be longer than this many ordinary steps, or one lost sample would split a slow sensor's recording.
GAP_STEPS = 3
# The grid is kept in pages of this many rows, so that it can grow without being copied.
PAGE_ROWS = 2**16
# What is mended on the way, by the names under which the report counts it.
MENDED_FAULTS = ("missing_rows", "zero_rows", "repeated_timestamps", "backward_steps", "dropped_samples")

# On an even clock, a step that is nearer to two samples than to one has lost a sample. A jittery clock makes such steps
# without losing any, so there a step must be longer to count.
LOSS_SAMPLES = 1.5
JITTERY_LOSS_SAMPLES = 3
# Jitter gives about as many short steps as long ones. Losses are real if they outnumber the short steps by this factor.
LOSS_RATIO = 2
# Stamps that are all within this many samples of the grid were merely rounded: the samples themselves are on it.
ROUNDED_STAMP_SAMPLES = 0.25
# A position that should be whole may be out by this much, from floating-point arithmetic.
ROUNDING_SLACK = 1e-6
# No sensor reads this much. Such a value is a filler for "missing", and would overflow float32 in later sums.
LARGEST_VALUE = 1e30

# One stray time must not fill the memory with gaps. The grid may have this many rows for each usable sample,
ROWS_PER_SAMPLE = 100
# and some more: 17 days at 100 Hz for a real recording, because a logger may sleep through most of a fortnight,
SPARE_ROWS = 150_000_000
# but only two days for a handful of samples, where a longer span is more likely to be a stray time.
HANDFUL_OF_SAMPLES = 10_000
SPARE_ROWS_FOR_A_HANDFUL = 20_000_000


def lost_samples(steps: FloatArray, jittery: bool) -> int:
    """Count the samples that a clock's long steps show to be lost. Where short steps make up for them, it is jitter.

    Args:
        steps: (steps,) the time from each sample to the next, in samples.
        jittery: Whether the clock is too uneven for a double step to mean a loss.

    >>> lost_samples(np.array([1.0, 3.0, 1.0]), jittery=False)
    2
    >>> lost_samples(np.array([1.0, 1.7, 0.3]), jittery=False)
    0
    """
    longest_single_step = JITTERY_LOSS_SAMPLES if jittery else LOSS_SAMPLES
    long_steps = steps[steps > longest_single_step]
    n_skipped = int((np.rint(long_steps) - 1).sum())
    n_short = int((steps < 0.5).sum())
    if n_skipped > LOSS_RATIO * n_short:
        return n_skipped - n_short
    return 0


class _Sample(NamedTuple):
    """The newest sample, from which the next block is interpolated."""

    position: float  # as its clock gives it
    grid_position: float  # after its segment was moved onto the grid
    values: FloatArray  # (1, columns)


class Grid:
    """One channel group's samples at an even rate. Call `add` for each block, and then `finish`.

    Each segment is moved by up to half a sample so that it starts on a row, and reads the same as it would alone.

    Args:
        rate_hz: The rate of the grid.
        n_signals: A row is usable if this many of its first columns have a value. Later columns may have holes.
        jittery: Whether the clock is too uneven for a double step to mean a lost sample.
        zeros_are_gaps: Whether a row that starts with 0, 0, 0 is no sample, as a sleeping logger writes it.
        leader: A finished grid whose times this one takes, so that their rows match.
        sensor_hz: The rate at which the samples come, if it is not the grid's.

    Attributes:
        pages: The result. Page `n` is (PAGE_ROWS, columns) of float32 from row `n * PAGE_ROWS`, with NaN in gaps.
            A page that lies wholly in a gap is absent.
        length: The number of rows of the grid.
        origin_s: The time of row 0.
        last_s: The latest time in the file.
        first_row: (columns,) the file's first row, before any resampling.
        n_file_rows: The number of rows in the file, without blank ones at its end.

    >>> grid = Grid(100, n_signals=1)
    >>> grid.add(np.array([5.0, 5.01, 5.03]), np.array([[10], [20], [40]], np.float32))
    >>> grid.finish()
    >>> grid.pages[0][: grid.length, 0].tolist()
    [10.0, 20.0, 30.0, 40.0]
    """

    def __init__(
        self,
        rate_hz: float,
        n_signals: int,
        *,
        jittery: bool = False,
        zeros_are_gaps: bool = False,
        leader: "Grid | None" = None,
        sensor_hz: float | None = None,
    ) -> None:
        self.rate_hz = rate_hz
        self.pages: dict[int, FloatArray] = {}
        self.length = 0
        self.origin_s: float = leader.origin_s if leader else np.nan
        self.last_s = -np.inf
        self.first_row: FloatArray | None = None
        self.n_file_rows = 0

        self._n_signals = n_signals
        self._jittery = jittery
        self._zeros_are_gaps = zeros_are_gaps
        self._leader = leader
        # The next three are in rows of the grid.
        self._sensor_step = rate_hz / (sensor_hz or rate_hz)
        self._longest_step = max(LONG_GAP_S * rate_hz, GAP_STEPS * self._sensor_step) + ROUNDING_SLACK
        # A follower's first and last samples each stand for one more step, so a slower sensor leaves no blank edges.
        self._reach = self._sensor_step if leader else 0

        self._faults = Counter(dict.fromkeys(MENDED_FAULTS, 0))
        self._gaps: list[tuple[float, float]] = []  # the positions of the samples on either side
        self._segment_starts: list[float] = []  # the position of each segment's first sample
        self._segment_shifts: list[float] = []  # what is added to that segment, to put its first sample on a row
        self._largest_jitter = 0.0  # in rows
        self._n_seen = 0
        self._n_usable = 0
        self._newest: _Sample | None = None

    def add(self, times_s: FloatArray, values: FloatArray) -> None:
        """Resample the file's next block: (rows,) times and (rows, columns) float32 values. Either may hold NaN."""
        if np.isnan(self.origin_s) and np.isfinite(times_s).any():
            self.origin_s = float(np.nanmin(times_s))
        times_s, values = self._usable_rows(times_s, values)
        positions, values = self._in_order((times_s - self.origin_s) * self.rate_hz, values)
        if not len(positions):
            return
        if self._leader and self._newest is None and positions[0] > self._leader.length + self._longest_step:
            return  # This sensor starts after the leader has ended, which `finish` reports.
        self._check_span(positions[-1])

        steps = np.diff(positions, prepend=self._newest_position())
        after_gap = steps > self._longest_step
        self._faults["dropped_samples"] += lost_samples(steps[~after_gap] / self._sensor_step, self._jittery)
        edges = sorted({0, *np.flatnonzero(after_gap).tolist(), len(positions)})
        for start, stop in pairwise(edges):
            if after_gap[start]:
                self._open_segment(positions[start])
            previous = None if after_gap[start] else self._newest
            self._extend_segment(positions[start:stop], values[start:stop], previous)

    def finish(self) -> None:
        """Complete the grid after the last block, or raise an InputError if no row was usable.

        Rows of zeros at the end are a gap. Blank rows there are left out, because a slower sensor's columns end early.
        """
        if self._newest is None:
            raise InputError(self._why_empty())
        self._close_segment()
        self._faults["missing_rows"] = self.n_file_rows - self._n_usable - self._faults["zero_rows"]
        last_position = (self.last_s - self.origin_s) * self.rate_hz
        if self._faults["zero_rows"] and last_position > self._newest.position + 0.5:
            self._check_span(last_position)
            self._note_gap(self._newest.position, last_position)
            self.length = max(self.length, round(last_position) + 1)

    def timing(self) -> dict[str, Any]:
        """The report's `timing`: a count for each of `MENDED_FAULTS`, then `largest_jitter_ms` and `gaps`.

        A gap has a `start_s` and a `duration_s`, which run from the sample before it to the sample after it.
        """
        gaps = [
            {"start_s": before / self.rate_hz, "duration_s": (after - before) / self.rate_hz}
            for before, after in self._gaps
        ]
        largest_jitter_ms = round(1000 * self._largest_jitter / self.rate_hz, 3)
        return {**self._faults, "largest_jitter_ms": largest_jitter_ms, "gaps": gaps}

    def _why_empty(self) -> str:
        if self._leader and self._n_usable:
            return "shares no time with the accelerometer. Give files of one recording, on one clock."
        if self._faults["zero_rows"]:
            return "holds nothing but zeros. Check that the sensor was on."
        return "has no row with a time and all its channels. Check the export, or choose others with --columns."

    def _newest_position(self) -> float:
        return self._newest.position if self._newest else -np.inf

    def _usable_rows(self, times_s: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The rows that have a time and all their signals. The others are counted."""
        if self.first_row is None:
            self.first_row = values[0].astype(float)
        has_time = np.isfinite(times_s)
        usable = has_time
        not_blank = has_time
        # Most blocks have no missing value. Their extremes show that, faster than a test of each value.
        complete = values.min() > -LARGEST_VALUE and values.max() < LARGEST_VALUE
        if not complete:
            values = np.where(np.abs(values) < LARGEST_VALUE, values, np.float32(np.nan))
            # A group with no signals, such as force alone, is judged blank or not by its other columns.
            present = np.isfinite(values[:, : self._n_signals] if self._n_signals else values)
            # A row with a value in one of its first two columns is a sample, even if the rest of it is missing.
            not_blank = has_time & present[:, :2].any(axis=1)
            usable = has_time & present[:, : self._n_signals].all(axis=1)
        if not_blank.any():
            n_blank_at_end = int(not_blank[::-1].argmax())
            self.n_file_rows = self._n_seen + len(values) - n_blank_at_end
            self.last_s = max(self.last_s, float(np.max(times_s, where=not_blank, initial=-np.inf)))
        self._n_seen += len(values)

        if self._zeros_are_gaps:
            asleep = usable & (values[:, 0] == 0)
            if asleep.any():  # One column rules most blocks out.
                asleep &= (values[:, 1] == 0) & (values[:, 2] == 0)
                self._faults["zero_rows"] += int(asleep.sum())
                usable = usable & ~asleep
        self._n_usable += int(usable.sum())
        if usable.all():
            return times_s, values  # This saves a copy.
        return times_s[usable], values[usable]

    def _in_order(self, positions: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The rows sorted by time, without any that repeat a time or fall within an earlier block."""
        steps = np.diff(positions, prepend=self._newest_position())
        if (steps > 0).all():
            return positions, values
        distinct, rows = np.unique(positions, return_index=True)
        rows = rows[distinct > self._newest_position()]
        self._faults["backward_steps"] += int((steps < 0).sum())
        self._faults["repeated_timestamps"] += len(positions) - len(rows)
        return positions[rows], values[rows]

    def _check_span(self, position: float) -> None:
        """Refuse a grid that would be nearly all gaps. A follower is bounded by its leader."""
        spare_rows = SPARE_ROWS if self._n_usable > HANDFUL_OF_SAMPLES else SPARE_ROWS_FOR_A_HANDFUL
        most_rows = min(limits.SAMPLES, ROWS_PER_SAMPLE * self._n_usable + spare_rows)
        if not self._leader and position > most_rows:
            raise InputError(
                f"its clock spans {position / self.rate_hz / DAY_S:,.1f} days for {self._n_usable:,} samples, which is "
                "over the limit. Pass --time-column none with --rate to ignore the clock, or correct a table's stray "
                "times, or split it at its gaps."
            )

    def _note_gap(self, before: float, after: float) -> None:
        if after - before > self._longest_step:
            self._gaps.append((before, after))

    def _open_segment(self, position: float) -> None:
        """End the present segment, and begin one whose first sample is at `position`."""
        before = self._newest.position if self._newest else 0.0
        self._note_gap(before, float(position))
        self._close_segment()
        self._segment_starts.append(float(position))
        self._segment_shifts.append(round(position) - position)

    def _shifted(self, positions: FloatArray) -> FloatArray:
        """The positions once their segment starts on a row. A follower moves with the leader, to stay in step."""
        if not self._leader:
            return positions + self._segment_shifts[-1]
        # A sample that comes just before one of the leader's segments already belongs to it.
        segments = np.searchsorted(self._leader._segment_starts, positions + self._longest_step / 2) - 1
        return positions + np.array(self._leader._segment_shifts)[segments.clip(min=0)]

    def _extend_segment(self, positions: FloatArray, values: FloatArray, previous: _Sample | None) -> None:
        """Fill the rows up to these samples' last. They have no gap, and follow `previous` unless a segment opens."""
        grid_positions = self._shifted(positions)
        nearest_rows = np.rint(grid_positions)
        jitter = float(np.abs(grid_positions - nearest_rows).max())
        self._largest_jitter = max(self._largest_jitter, jitter)
        on_grid = jitter < ROUNDED_STAMP_SAMPLES and bool((np.diff(nearest_rows) > 0).all())
        if on_grid:
            grid_positions = nearest_rows
        self._newest = _Sample(float(positions[-1]), float(grid_positions[-1]), values[-1:].copy())

        start = self.length if previous else int(np.ceil(grid_positions[0] - self._reach - ROUNDING_SLACK))
        # A follower's samples may all lie before row 0.
        stop = int(grid_positions[-1] + ROUNDING_SLACK) + 1 if grid_positions[-1] > -1 else 0
        one_sample_a_row = on_grid and start == grid_positions[0] and stop - start == len(grid_positions)
        if one_sample_a_row:
            self._write(start, values)
            return
        if previous:
            grid_positions = np.append(previous.grid_position, grid_positions)
            values = np.concatenate([previous.values, values])
        if self._leader:
            stop = min(stop, self._leader.length)
        self._interpolate(max(start, 0), stop, grid_positions, values)

    def _interpolate(self, start: int, stop: int, grid_positions: FloatArray, values: FloatArray) -> None:
        """Fill the rows from `start` to `stop` along straight lines between the samples."""
        for first in range(start, stop, PAGE_ROWS):
            rows = np.arange(first, min(first + PAGE_ROWS, stop))
            # One np.interp finds each row's place among the samples, which then serves every column.
            places = np.interp(rows, grid_positions, np.arange(len(grid_positions)))
            before = places.astype(np.intp)
            # A row that falls on a sample takes that one alone, so a NaN beside it does not spread.
            after = np.ceil(places).astype(np.intp)
            weights = (places - before).astype(np.float32)
            # This is `low + weight * (high - low)`, worked in place for speed.
            result = values.take(before, axis=0)
            change = values.take(after, axis=0)
            change -= result
            change *= weights[:, None]
            result += change
            self._write(first, result)

    def _close_segment(self) -> None:
        """Let a segment's last sample stand for the nearest row, and for a slower sensor's whole step."""
        if self._newest is None:
            return
        stop = round(self._newest.grid_position + self._reach) + 1
        n_rows = stop - self.length
        # More than a step and its rounding are missing only where a follower has run on past its leader's end.
        most_rows = self._sensor_step + 2
        if 0 < n_rows <= most_rows:
            self._write(self.length, self._newest.values.repeat(n_rows, axis=0))

    def _write(self, start: int, values: FloatArray) -> None:
        """Copy (rows, columns) into the pages from row `start`, without what lies before row 0."""
        self.length = max(start + len(values), 0)
        if start < 0:
            values = values[-start:]
            start = 0
        while len(values):
            page, row = divmod(start, PAGE_ROWS)
            if page not in self.pages:
                self.pages[page] = _blank_page(row_bytes=values[0].nbytes)
            n_rows = min(len(values), PAGE_ROWS - row)
            self.pages[page][row : row + n_rows] = values[:n_rows]
            values = values[n_rows:]
            start += n_rows


def _blank_page(row_bytes: int) -> FloatArray:
    # Mapped memory goes back to the system when it is dropped, so the signals never exist twice over.
    memory = mmap.mmap(-1, PAGE_ROWS * row_bytes, access=mmap.ACCESS_COPY)
    page = np.frombuffer(memory, np.float32).reshape(PAGE_ROWS, -1)
    page.fill(np.nan)
    return page
