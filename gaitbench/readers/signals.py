"""A user's sensor file as a Recording, with an account of what was read and what was assumed."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gaitbench.axes import axes_matrix, to_body
from gaitbench.errors import InputError, InputWarning, about, reading
from gaitbench.readers.body import Body, read_body
from gaitbench.readers.columns import XYZ, Column, choose, named
from gaitbench.readers.header import Header, by_position, find_header
from gaitbench.readers.numbers import is_clock_text, is_number
from gaitbench.readers.table import Table, open_table
from gaitbench.readers.timeline import (
    NO_RATE,
    Timeline,
    check_rate,
    clock_unit,
    from_clock,
    from_rate,
    regular,
    unwrapped,
)
from gaitbench.readers.units import TO_SI, acceleration_unit, given_unit, rotation_unit
from gaitbench.readers.vendors import stated_rate_hz
from gaitbench.recording import AXES, FloatArray, Recording


@dataclass(frozen=True, kw_only=True)
class Options:
    rate_hz: float | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time_unit: str | None = None
    columns: str | Sequence[str | int] | None = None
    time_column: str | None = None
    sensor: str | None = None
    axes: str | None = None
    sheet: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Reading:
    recording: Recording
    report: dict[str, Any]
    extra: dict[str, FloatArray]

    def warn(self) -> None:
        """Say what was assumed or mended."""
        timing = self.report["timing"]
        counts = {
            name: timing[name] for name in ("missing_rows", "repeated_timestamps", "backward_steps", "dropped_samples")
        }
        mended = [f"{count} {name.replace('_', ' ')}" for name, count in counts.items() if count]
        mended += [f"split at {len(timing['gaps'])} long gap(s)"] * bool(timing["gaps"])
        for note in self.report["assumed"] + [f"resampled on its clock: {', '.join(mended)}"] * bool(mended):
            warnings.warn(f"{self.recording.name}: {note}.", InputWarning, 3)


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
) -> Recording:
    """Read one sensor from a text, xlsx or Parquet file, into SI units on an even clock.

    Channels are `acc_x` … `gyr_z` until `axes`, such as "ap=-z,ml=y,v=x", maps them to the body.
    `columns` names three accelerometer and optionally three gyroscope columns, by heading or by
    place from 1. What is assumed or mended comes as a warning; what is ambiguous is a ValueError.
    """
    options = Options(
        rate_hz=rate_hz, acc_unit=acc_unit, gyr_unit=gyr_unit, time_unit=time_unit, columns=columns,
        time_column=time_column, sensor=sensor, axes=axes, sheet=sheet, encoding=encoding,
    )  # fmt: skip
    result = read_file(Path(path), options)
    result.warn()
    return replace(result.recording, side=side, site=site)


def read_file(path: Path, options: Options, extra: Sequence[str] = ()) -> Reading:
    """`extra` names further columns, such as force, to bring onto the same clock."""
    with about(path), reading(path, "Export it again as CSV."), np.errstate(all="ignore"):
        if options.axes:
            axes_matrix(options.axes)
        table = open_table(path, sheet=options.sheet, encoding=options.encoding)
        header = find_header(table.head)
        columns, signals, assumed = _signal_columns(header, options)
        clocks = [_clock_column(table, header, columns, trio, options) for trio in signals[::3]]
        counters = [c for c in columns if c.kind == "counter" and _sample(table, header, c)][:1]
        others = [named(columns, name) for name in extra]
        wanted = {c.index: c for c in (*signals, *filter(None, clocks), *counters, *others)}
        body = read_body(table, header.first_row, list(wanted.values()))
        if body.skipped_rows:
            assumed.append(f"skipped {body.skipped_rows} row(s) of text among the data")

        # A slower sensor's columns end early when it shares the file with a faster one.
        filled = np.flatnonzero(np.isfinite(body.values[signals[0].index]) | np.isfinite(body.values[signals[1].index]))
        if not len(filled):
            raise InputError(f"column {signals[0].name} is empty. Choose others with --columns.")
        n_rows = int(filled[-1]) + 1
        del filled
        timeline = _timeline(body, n_rows, clocks[0], counters, header, options, assumed)
        check_rate(timeline.rate_hz)
        values = [_on_clock(body, c, clocks[i // 3], clocks[0], n_rows) for i, c in enumerate(signals)]
        values += [body.values[c.index][:n_rows] for c in others]
        body.values.clear()
        first = np.array([column[0] for column in values[: len(signals)]], float)
        if header.vendor.zeros_are_missing:
            idle = int(np.any([column[:10_000] != 0 for column in values[:3]], axis=0).argmax())
            values[0][:idle] = np.nan
        grid, timing = regular(timeline, values, len(signals))
        units, factors = _units(grid, signals, header, options, assumed)
        grid[:, : len(signals)] *= factors.astype(np.float32)
        body_signals, first, channels = _oriented(grid[:, : len(signals)], first * factors, signals, options.axes)
        body_signals.flags.writeable = False
        recording = Recording(signals=body_signals, rate_hz=timeline.rate_hz, channels=channels, name=str(path))
        report = {
            "file": str(path),
            "format": header.vendor.name,
            **table.about,
            "decimal": body.decimal,
            "rate_hz": timeline.rate_hz,
            "rate_source": timeline.source,
            "n_samples": n_rows,
            "n_resampled": recording.n_samples,
            "duration_s": float(np.nanmax(timeline.times_s)),
            "channels": list(channels),
            "columns": [c.name for c in signals],
            "units": units,
            "first_sample": {
                name: float(v) if np.isfinite(v) else None for name, v in zip(channels, first, strict=True)
            },
            "timing": timing,
            "assumed": assumed,
        }
        return Reading(recording, report, {name: grid[:, len(signals) + i] for i, name in enumerate(extra)})


def _signal_columns(header: Header, options: Options) -> tuple[list[Column], list[Column], list[str]]:
    """All columns, the three or six to read, and what was assumed in choosing them."""
    if options.columns is not None:
        wanted = options.columns.split(",") if isinstance(options.columns, str) else options.columns
        found = [named(header.columns, str(name)) for name in wanted]
        if len(found) not in (3, 6) or len({c.index for c in found}) != len(found):
            raise InputError(
                "--columns takes three accelerometer columns, x to z, then optionally three gyroscope ones."
            )
        in_body_axes = all(c.axis == AXES[i % 3] for i, c in enumerate(found))
        roles = [(kind, axis) for kind in ("acc", "gyr") for axis in (AXES if in_body_axes else XYZ)]
        signals = [
            replace(c, kind=kind, axis=axis, unit=c.unit if c.kind == kind else None)
            for c, (kind, axis) in zip(found, roles, strict=False)
        ]
        return header.columns, signals, []
    if any(c.axis for c in header.columns):
        return header.columns, *choose(header.columns, options.sensor)
    columns = by_position(header)
    order = ", ".join(dict.fromkeys(c.kind for c in columns))
    return columns, [c for c in columns if c.axis], [f"no header, so took the columns as {order}; --columns changes it"]


def _sample(table: Table, header: Header, column: Column) -> list[str]:
    """The column's distinct values near the top that could be times."""
    cells = (row[column.index] for row in table.head[header.first_row :] if column.index < len(row))
    return [cell for cell in dict.fromkeys(cells) if is_number(cell.replace(" ", "")) or is_clock_text(cell)]


def _clock_column(
    table: Table, header: Header, columns: list[Column], signal: Column, options: Options
) -> Column | None:
    """The nearest running clock to the signal's left, because some files give each channel its own."""
    if options.time_column is not None:
        return None if options.time_column == "none" else replace(named(columns, options.time_column), kind="time")
    clocks = {c: len(_sample(table, header, c)) for c in columns if c.kind == "time"}
    running = [c for c, count in clocks.items() if count > 1 and count >= max(clocks.values()) / 20]
    beside = [c for c in running if c.index == signal.index - 1 and c.index + 2 in {r.index for r in running}]
    return beside[0] if beside else max(running, key=clocks.__getitem__, default=None)


def _timeline(
    body: Body,
    n_rows: int,
    clock: Column | None,
    counters: list[Column],
    header: Header,
    options: Options,
    assumed: list[str],
) -> Timeline:
    stated_hz = stated_rate_hz(header.preamble)
    rate_hz = stated_hz if options.rate_hz is None else options.rate_hz
    if clock is not None:
        try:
            timeline = _clock_timeline(body, n_rows, clock, header, options, rate_hz, assumed)
        except InputError as error:
            if rate_hz is None or "jumps back" in str(error) or options.time_unit:
                raise
            assumed.append(f"column {clock.name} is no usable clock, so took the rows as evenly spaced")
        else:
            slack = 0.03 if options.rate_hz is None else 0.001
            if rate_hz is None or abs(timeline.rate_hz / max(rate_hz, 1e-9) - 1) < slack:
                return timeline
            if options.rate_hz is None:
                raise InputError(
                    f"its header says {rate_hz:g} Hz, but column {clock.name} runs at {timeline.rate_hz:.4g} Hz. "
                    "Pass --rate with the right one."
                )
            check_rate(rate_hz)
            assumed.append(f"stretched column {clock.name}, which runs at {timeline.rate_hz:.4g} Hz, to fit --rate")
            return Timeline(timeline.times_s * (timeline.rate_hz / rate_hz), rate_hz, "--rate")
    if rate_hz is None:
        raise InputError(NO_RATE)
    check_rate(rate_hz)
    counter = body.values[counters[0].index][:n_rows] if counters else None
    return from_rate(n_rows, rate_hz, "the header" if options.rate_hz is None else "--rate", counter)


def _clock_timeline(
    body: Body, n_rows: int, clock: Column, header: Header, options: Options, rate_hz: float | None, assumed: list[str]
) -> Timeline:
    text = clock.index in body.text_clocks
    ticks = unwrapped(body.values[clock.index][:n_rows], (3600, 86400) if text else (2**32,))
    if not np.nanmax(ticks, initial=-np.inf) > np.nanmin(ticks, initial=np.inf):
        raise InputError(f"column {clock.name} never advances. Pass --rate.")
    unit = "s" if text else given_unit(options.time_unit, "time") if options.time_unit else clock.unit
    unit = unit or header.vendor.time_unit
    if unit is None:
        unit = clock_unit(ticks, clock.name, rate_hz)
        assumed.append(f"took column {clock.name} as {unit}, the one unit that gives a plausible rate")
    return from_clock((ticks - np.nanmin(ticks)) * TO_SI["time"][unit], clock.name)


def _on_clock(body: Body, column: Column, own: Column | None, main: Column | None, n_rows: int) -> FloatArray:
    """A gyroscope with a clock of its own is interpolated onto the accelerometer's."""
    values = body.values[column.index]
    if own is None or main is None or own == main:
        return values[:n_rows]
    known = np.isfinite(body.values[own.index]) & np.isfinite(values)
    return np.interp(body.values[main.index][:n_rows], body.values[own.index][known], values[known])


def _units(
    grid: FloatArray, signals: list[Column], header: Header, options: Options, assumed: list[str]
) -> tuple[dict[str, str], FloatArray]:
    units: dict[str, str] = {}
    for start in range(0, len(signals), 3):
        trio, values = signals[start : start + 3], grid[:, start : start + 3]
        kind, names = trio[0].kind, ", ".join(c.name for c in trio)
        given, own = getattr(options, f"{kind}_unit"), {c.unit for c in trio} - {None}
        if not given and (len(own) > 1 or "counts" in own or (not own and trio[0].unit_text.isalpha())):
            said = ", ".join(sorted({str(c.unit or c.unit_text) for c in trio}))
            raise InputError(f"{names} are in {said}, which is not one known unit. Pass --{kind}-unit.")
        unit = given_unit(given, kind) if given else next(iter(own), getattr(header.vendor, f"{kind}_unit"))
        if kind == "acc":
            units[kind] = acceleration_unit(values, unit, names)
        else:
            acceleration = grid[:, :3] * np.float32(TO_SI["acc"][units["acc"]]) if "acc" in units else None
            units[kind] = rotation_unit(values, unit, names, acceleration)
        if unit is None:
            assumed.append(f"took {names} as {units[kind]}, from their size; --{kind}-unit changes it")
    return units, np.array([TO_SI[c.kind][units[c.kind]] for c in signals])


def _oriented(
    signals: FloatArray, first: FloatArray, columns: list[Column], axes: str | None
) -> tuple[FloatArray, FloatArray, tuple[str, ...]]:
    """`axes` may also turn a file that is already in body axes: its ap, ml and v then count as x, y and z."""
    if not axes:
        return signals, first, tuple(f"{c.kind}_{c.axis}" for c in columns)
    channels = tuple(f"{c.kind}_{AXES[i % 3]}" for i, c in enumerate(columns))
    return to_body(signals, axes), to_body(first[None], axes)[0], channels
