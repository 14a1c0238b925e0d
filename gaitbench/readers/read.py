"""The door to the readers: a user's sensor file as a Recording, with an account of what was read and assumed."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gaitbench.axes import axes_matrix
from gaitbench.clock_time import zone_name
from gaitbench.errors import InputError, InputWarning, about, reading
from gaitbench.progress import Progress, no_progress
from gaitbench.readers.assembly import assemble, blank_idle_sleep, convert_in_place, subtract_zeros
from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.clocks.even_grid import MENDED_FAULTS, Grid
from gaitbench.readers.clocks.rate_and_unit import unit_that_fits_movement
from gaitbench.readers.clocks.sample_times import Timeline
from gaitbench.readers.clocks.shared_grid import resample_groups
from gaitbench.readers.clocks.start_and_end import check_bounds, kept_rows, start_of, started_in_zone
from gaitbench.readers.columns import Column
from gaitbench.readers.options import DATE_ORDERS, Options
from gaitbench.readers.sources import streams_of
from gaitbench.readers.time_zones import find_zone
from gaitbench.readers.units.from_signal import StatedUnit, settle_units
from gaitbench.readers.units.spelling import RAW_COUNTS_ADVICE, to_si, zeros_of
from gaitbench.recording import AXES, FloatArray, Recording

__all__ = ["Options", "Reading", "check_options", "read", "read_file"]


@dataclass(frozen=True)
class Reading:
    """Everything that came of reading one file.

    Attributes:
        recording: The signals, in SI units on an even clock.
        report: What was found, assumed and mended. `gaitbench inspect --json` prints it.
        extra: (samples,) for each further column that was asked for, on the recording's clock and in the file's unit.
    """

    recording: Recording
    report: dict[str, Any]
    extra: dict[str, FloatArray]

    @property
    def notes(self) -> list[str]:
        """What was assumed or mended, as phrases for the user."""
        timing = self.report["timing"]
        mended = [f"{timing[fault]} {fault.replace('_', ' ')}" for fault in MENDED_FAULTS if timing[fault]]
        if timing["gaps"]:
            mended.append(f"split at {len(timing['gaps'])} long gap(s)")
        if slow := timing["slow_stretches"]:
            lowest_hz = min(stretch["rate_hz"] for stretch in slow)
            mended.append(f"{len(slow)} stretch(es) sampled more slowly, down to {lowest_hz:.3g} Hz")
        notes = list(self.report["assumed"])
        if mended:
            notes.append(f"resampled on its clock: {', '.join(mended)}")
        return notes

    def warn(self) -> None:
        """Give each of the `notes` as an InputWarning."""
        for note in self.notes:
            warnings.warn(f"{self.recording.name}: {note}.", InputWarning, stacklevel=3)


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    side: str = "unknown",
    site: str = "unknown",
    axes: str | None = None,
    sensor: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    time_column: str | None = None,
    acc_unit: str | None = None,
    gyr_unit: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    gyroscope: str | PathLike[str] | None = None,
    invert_acc: bool | None = None,
    date_order: str | None = None,
    acc_zero: str | float | Sequence[float] | None = None,
    gyr_zero: str | float | Sequence[float] | None = None,
    timezone: str | None = None,
    start: str | float | datetime | None = None,
    end: str | float | datetime | None = None,
) -> Recording:
    """Read one sensor from a table, a phone's export or a logger's file, into SI units on an even clock.

    Most files need only `path`, and `axes` to say how the sensor was worn. Whatever is assumed or mended comes as a
    warning. Whatever is ambiguous is refused, with a message that names the option that settles it.

    Args:
        path: A text table (which may be compressed), a Parquet file, a workbook, a logger's binary file, or the folder
            or zip that a phone's app exports.
        rate_hz: The sampling rate in Hz, for a file that has no clock or a wrong one.
        side: The leg that the sensor is on: "left", "right" or "unknown".
        site: Where it is worn, such as "waist", "shank" or "foot".
        axes: Which of the sensor's axes point forward (ap), left (ml) and up (v), such as "ap=-z,ml=y,v=x". With None
            or "auto", the file's axes are kept.
        sensor: Which sensor to read from a file that has several, by its name in the headings or in a column of
            device names.
        columns: Three accelerometer columns and optionally three gyroscope columns, by heading or by place from 1.
            Give a list, or one string with commas.
        time_column: The clock's column, by heading or by place from 1. "none" ignores the clock.
        acc_unit: The accelerometer's unit, such as "m/s2", "g" or "mg", or the size of one raw count, such as
            "g/16384" or "0.061mg".
        gyr_unit: The gyroscope's unit, such as "rad/s" or "deg/s", or the size of one raw count, such as "deg/s/16.4".
        time_unit: The unit of a clock that is a number, such as "s", "ms", "us" or "ns", or the size of one tick, such
            as "s/32768".
        sheet: The name of the sheet to read from a workbook.
        encoding: A text file's encoding, such as "cp1252", where the guess is wrong.
        gyroscope: A second file that holds the gyroscope. The two are joined on their clocks.
        invert_acc: Whether to undo an iPhone's inverted sign of acceleration. None leaves that to the format.
        date_order: "dmy", "mdy" or "ymd", where a date such as 03/04 leaves it open.
        acc_zero: What the accelerometer reads at 0 g, in the file's own numbers: one value, or one for each axis.
        gyr_zero: Likewise what the gyroscope reads at rest.
        timezone: Where it was worn, such as "Europe/Berlin". Dates and times are then in that zone.
        start: Whatever comes before this becomes a gap, so that times still count from the file's first sample. It is
            a date, a time of day, both, or a number of seconds.
        end: Whatever comes after this is cut off. A date alone means the end of that day.

    Returns:
        A recording whose `signals` are (samples, channels), in m/s² with gravity and in rad/s. A gap of over 0.25 s is
        rows of NaN. The channels are `acc_x` … `gyr_z`, or `acc_ap` … `gyr_v` once they are in body axes.

    Raises:
        ValueError: The file cannot be read, or could be read in more than one way.

    This sensor lies still with its x axis up, and logs in g every 10 ms:

    >>> import tempfile
    >>> lines = ["time (ms),acc x (g),acc y (g),acc z (g)", "0,1,0,0", "10,1,0,0", "20,1,0,0"]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "still.csv")
    ...     _ = path.write_text("\\n".join(lines) + "\\n")
    ...     recording = read(path, axes="ap=-z,ml=y,v=x", site="waist")
    >>> recording.rate_hz
    100.0
    >>> recording.channels
    ('acc_ap', 'acc_ml', 'acc_v')
    >>> print(f"{recording.signals[0, 2]:.2f} m/s²")
    9.81 m/s²
    """
    gyroscope = None if gyroscope is None else Path(gyroscope)
    arguments = locals()
    result = read_file(Path(path), Options(**{option.name: arguments[option.name] for option in fields(Options)}))
    result.warn()
    return replace(result.recording, side=side, site=site)


def read_file(path: Path, options: Options, extra: Sequence[str] = (), *, progress: Progress = no_progress) -> Reading:
    """Read a sensor file as `read` does, but return the report too, and leave warnings to the caller.

    Args:
        path: The file or folder.
        options: What the user says about it.
        extra: The headings of further columns, such as force, to bring onto the same clock.
        progress: Is told how much has been read.

    Raises:
        InputError: The file cannot be read, or could be read in more than one way. The message starts with its path.
    """
    # NaN and infinity are expected in users' files and are dealt with, so NumPy need not warn of them.
    with about(path), reading(path, "Export it again as CSV."), np.errstate(all="ignore"):
        return _read(path, options, extra, progress)


def _read(
    path: Path, options: Options, extra: Sequence[str], progress: Progress, clock_hz: float | None = None
) -> Reading:
    # 1. Refuse bad options before a long file is read.
    check_options(options)
    to_body = _rotation_to_body(options.axes)

    # 2. Find the channels, and what is said about their units.
    groups = streams_of(path, options, extra)
    main = groups[0]
    columns, stated_units = _sensor_columns(groups, options)

    # 3. Read the rows onto one even clock, and join them into one array.
    # The first rows set the clock's rate and unit. If the whole file shows either to be wrong, it is read again.
    resampled = resample_groups(groups, options, progress, clock_hz)
    timeline, grids = resampled.timeline, resampled.grids
    if resampled.faster_hz and clock_hz is None:
        faster_hz = resampled.faster_hz
        del resampled, grids  # A long recording is never held twice.
        return _read(path, options, extra, progress, faster_hz)
    first_tick_s = grids[0].origin_s / timeline.stretch if timeline.clocked else None
    started = start_of(main, np.nan if first_tick_s is None else first_tick_s)
    assembled = assemble(groups, grids)
    if guess := timeline.guessed_unit:
        unit = unit_that_fits_movement(guess, timeline.source, assembled.signals[:, :3], timeline.rate_hz)
        if unit != guess:
            del assembled
            again = _read(path, replace(options, time_unit=unit), extra, progress)
            again.report["assumed"].insert(
                0, f"took {timeline.source} as a clock in {unit}, which fits the movement; --time-unit changes it"
            )
            return again
    sleep_gaps = blank_idle_sleep(assembled.signals, timeline.rate_hz) if main.vendor.holds_asleep else []

    # 4. Put the start in the wearer's time zone, and keep the time that was asked for.
    if options.timezone:
        started = started_in_zone(started, find_zone(options.timezone), assembled.signals, timeline.rate_hz, main)
    assembled = assembled.within(kept_rows(options.start, options.end, started, assembled.signals, timeline.rate_hz))

    # 5. Settle the units and the sign, and convert to SI units and body axes.
    zeros = {"acc": zeros_of(options.acc_zero, "acc"), "gyr": zeros_of(options.gyr_zero, "gyr")}
    subtract_zeros(assembled, np.concatenate([zeros[kind] for kind in stated_units]))
    units, unit_notes = settle_units(assembled.signals, timeline.rate_hz, stated_units, main.vendor.advice)
    main.notes += unit_notes
    inverted = main.vendor.inverted if options.invert_acc is None else options.invert_acc
    first_sample = convert_in_place(assembled, _factors_to_si(units, inverted), to_body)

    # 6. Hand over the recording, and the account of it.
    assembled.signals.flags.writeable = False  # A Recording would copy a writable array.
    recording = Recording(
        signals=assembled.signals,
        rate_hz=timeline.rate_hz,
        channels=_channel_names(columns, in_body_axes=to_body is not None),
        name=str(path),
        started=started,
        first_tick_s=first_tick_s,
        idle_sleep=main.vendor.sleeps,
        slow_stretches=resampled.slow_stretches,
    )
    report = {
        "file": str(path),
        "format": main.vendor.name,
        **main.about,
        **_clock_report(recording, timeline, grids[0]),
        "channels": list(recording.channels),
        "columns": _column_descriptions(columns, groups),
        "unused": _without_repeats([group.unused for group in groups]),
        "units": units,
        "inverted": inverted,
        "first_sample": _by_channel(recording.channels, first_sample),
        "timing": _timing_report(grids[0], sleep_gaps, recording.slow_stretches),
        "assumed": _assumptions(groups, stated_units, units, options),
    }
    return Reading(recording, report, {name: assembled.extra[name] for name in extra})


def check_options(options: Options) -> None:
    """Refuse an option that no file could make sense of, such as an unknown unit or time zone."""
    _rotation_to_body(options.axes)
    zeros_of(options.acc_zero, "acc")
    zeros_of(options.gyr_zero, "gyr")
    check_bounds(options.start, options.end)
    if options.timezone:
        find_zone(options.timezone)
    for kind, unit in (("acc", options.acc_unit), ("gyr", options.gyr_unit), ("time", options.time_unit)):
        if unit:
            to_si(unit, kind)  # This refuses an unknown unit.
    if options.date_order not in (None, *DATE_ORDERS):
        raise InputError(
            f"unknown date order {options.date_order!r}. Pass --date-order with one of: {', '.join(DATE_ORDERS)}."
        )


def _rotation_to_body(axes: str | None) -> FloatArray | None:
    """The (3, 3) rotation into body axes. With `auto` there is none yet: the detector works it out from the walking."""
    if not axes or axes.strip().casefold() == "auto":
        return None
    return axes_matrix(axes)


def _sensor_columns(groups: list[ChannelGroup], options: Options) -> tuple[list[Column], dict[str, StatedUnit]]:
    """The accelerometer's and then the gyroscope's columns, and what is said of the unit of each that is present."""
    columns_by_kind = {}
    stated_units = {}
    for kind, given_unit in (("acc", options.acc_unit), ("gyr", options.gyr_unit)):
        for group in groups:
            columns = [column for column in group.columns if column.kind == kind]
            if columns:
                vendor_unit = group.vendor.acc_unit if kind == "acc" else group.vendor.gyr_unit
                columns_by_kind[kind] = columns
                stated_units[kind] = _stated_unit(kind, columns, given_unit, vendor_unit)
    return columns_by_kind.get("acc", []) + columns_by_kind.get("gyr", []), stated_units


def _stated_unit(kind: str, columns: list[Column], given_unit: str | None, vendor_unit: str | None) -> StatedUnit:
    """The unit of one sensor's three columns. The user's word comes first, then the file's, and then the vendor's."""
    names = ", ".join(column.name for column in columns)
    if given_unit:
        return StatedUnit(names, given_unit, by_user=True)
    file_units = {column.unit for column in columns if column.unit is not None}
    if "counts" in file_units:
        raise InputError(f"{names} are uncalibrated raw counts. Export the calibrated data, or {RAW_COUNTS_ADVICE}")
    names_unknown_unit = not file_units and columns[0].unit_text.isalpha()
    if len(file_units) > 1 or names_unknown_unit:
        written = ", ".join(sorted({column.unit or column.unit_text for column in columns}))
        raise InputError(f"{names} are in {written}, which is not one known unit. Pass --{kind}-unit.")
    return StatedUnit(names, file_units.pop() if file_units else vendor_unit)


def _factors_to_si(units: dict[str, str], inverted: bool) -> FloatArray:
    """(channels,) what turns each channel into SI units. An iPhone inverts acceleration, but not rotation."""
    factors = []
    for kind, unit in units.items():
        sign = -1 if inverted and kind == "acc" else 1
        factors.append(sign * to_si(unit, kind))
    return np.repeat(factors, 3)


def _channel_names(columns: list[Column], in_body_axes: bool) -> tuple[str, ...]:
    names = []
    for number, column in enumerate(columns):
        axis = AXES[number % 3] if in_body_axes else column.axis
        names.append(f"{column.kind}_{axis}")
    return tuple(names)


def _clock_report(recording: Recording, timeline: Timeline, grid: Grid) -> dict[str, Any]:
    """The report's entries on time. `n_samples` and `duration_s` describe the file's rows, before any resampling."""
    return {
        "rate_hz": timeline.rate_hz,
        "rate_source": timeline.source,
        "started": recording.started.isoformat() if recording.started else None,
        "timezone": zone_name(recording.started),
        "clock_start_s": recording.first_tick_s,
        "clock_stretch": timeline.stretch,
        "n_samples": grid.n_file_rows,
        "n_resampled": recording.n_samples,
        "duration_s": grid.last_s - grid.origin_s,
    }


def _timing_report(grid: Grid, sleep_gaps: list[dict[str, float]], slow_stretches: FloatArray) -> dict[str, Any]:
    """What the grid mended, with the gaps of idle sleep in order among those of the clock."""
    timing = grid.timing()
    timing["gaps"] = sorted(timing["gaps"] + sleep_gaps, key=lambda gap: gap["start_s"])
    timing["slow_stretches"] = [
        {"start_s": start_s, "duration_s": end_s - start_s, "rate_hz": rate_hz}
        for start_s, end_s, rate_hz in slow_stretches.tolist()
    ]
    return timing


def _column_descriptions(columns: list[Column], groups: list[ChannelGroup]) -> list[str]:
    """Each channel's heading in the file, followed by that of any gravity column that was added to it."""
    additions = []
    for group in groups:
        additions += [f" + {column.name} of {group.name}" for column in group.columns if column.kind == "gravity"]
    descriptions = [column.name for column in columns]
    for number, addition in enumerate(additions[: len(descriptions)]):
        descriptions[number] += addition
    return descriptions


def _by_channel(channels: tuple[str, ...], sample: FloatArray) -> dict[str, float | None]:
    """One sample for the report. A missing value is None, because JSON has no NaN."""
    return {name: float(value) if np.isfinite(value) else None for name, value in zip(channels, sample, strict=True)}


def _assumptions(
    groups: list[ChannelGroup], stated_units: dict[str, StatedUnit], units: dict[str, str], options: Options
) -> list[str]:
    """What was taken for granted: while the groups were read, then about the units, and then about the sign."""
    assumed = _without_repeats([group.notes for group in groups])
    for kind, stated in stated_units.items():
        if stated.unit is None:
            assumed.append(f"took {stated.columns} as {units[kind]}, from their size; --{kind}-unit changes it")
    if groups[0].vendor.inverted and options.invert_acc is None and "acc" in units:
        assumed.append("undid iOS's inverted acceleration; --no-invert-acc keeps the file's sign")
    return assumed


def _without_repeats(lists: list[list[str]]) -> list[str]:
    """The items of all the lists, each once and in their first order."""
    return list(dict.fromkeys(chain.from_iterable(lists)))
