"""A user's sensor file as a Recording, with an account of what was read and what was assumed."""

import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gaitbench.axes import axes_matrix
from gaitbench.errors import InputError, InputWarning, about, reading
from gaitbench.readers.assembly import Assembled, assemble, blank_held_rows
from gaitbench.readers.channel_group import ChannelGroup, Progress
from gaitbench.readers.clocks.even_grid import COUNTS, PAGE_ROWS, Grid
from gaitbench.readers.clocks.sample_times import Timeline, timeline_of
from gaitbench.readers.clocks.timestamps import ORDERS
from gaitbench.readers.columns import Column
from gaitbench.readers.options import Options
from gaitbench.readers.sources import streams_of
from gaitbench.readers.units.from_signal import (
    acceleration_unit,
    check_weight,
    refuse_counts,
    rotation_unit,
    windows_of,
)
from gaitbench.readers.units.spelling import to_si
from gaitbench.recording import AXES, FloatArray, Recording

__all__ = ["Options", "Reading", "read", "read_file"]


@dataclass(frozen=True)
class Reading:
    recording: Recording
    report: dict[str, Any]
    extra: dict[str, FloatArray]

    @property
    def notes(self) -> list[str]:
        """What was assumed or mended."""
        timing = self.report["timing"]
        mended = [f"{timing[name]} {name.replace('_', ' ')}" for name in COUNTS if timing[name]]
        mended += [f"split at {len(timing['gaps'])} long gap(s)"] * bool(timing["gaps"])
        return self.report["assumed"] + [f"resampled on its clock: {', '.join(mended)}"] * bool(mended)

    def warn(self) -> None:
        for note in self.notes:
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
    gyroscope: str | PathLike[str] | None = None,
    invert_acc: bool | None = None,
    date_order: str | None = None,
) -> Recording:
    """Read one sensor from a table, a phone's export or a logger's file, into SI units on an even clock.

    Channels are `acc_x` … `gyr_z` until `axes`, such as "ap=-z,ml=y,v=x", maps them to the body.
    `columns` names three accelerometer and optionally three gyroscope columns, by heading or by
    place from 1. `gyroscope` is a second file, and `invert_acc` undoes an iPhone's sign.
    What is assumed or mended comes as a warning; what is ambiguous is a ValueError.
    """
    options = Options(
        rate_hz=rate_hz, acc_unit=acc_unit, gyr_unit=gyr_unit, time_unit=time_unit, columns=columns,
        time_column=time_column, sensor=sensor, axes=axes, sheet=sheet, encoding=encoding,
        gyroscope=None if gyroscope is None else Path(gyroscope), invert_acc=invert_acc, date_order=date_order,
    )  # fmt: skip
    result = read_file(Path(path), options)
    result.warn()
    return replace(result.recording, side=side, site=site)


def read_file(path: Path, options: Options, extra: Sequence[str] = (), *, progress: Progress | None = None) -> Reading:
    """`extra` names further columns, such as force, to bring onto the same clock. `progress` gets the share done."""
    with about(path), reading(path, "Export it again as CSV."), np.errstate(all="ignore"):
        matrix = _checked(options)
        streams = streams_of(path, options, extra)
        main, trios = streams[0], _trios(streams, options)
        timeline, grids = _gridded(streams, options, progress or (lambda _: None))
        clock_s = grids[0].origin_s / timeline.stretch if timeline.clocked else np.nan
        started, timing = main.started(clock_s), grids[0].timing()
        whole = assemble(streams, grids)
        if main.vendor.holds_asleep:
            timing["gaps"] = sorted(
                timing["gaps"] + blank_held_rows(whole.signals, timeline.rate_hz), key=lambda gap: gap["start_s"]
            )
        assumed = list(dict.fromkeys(note for stream in streams for note in stream.notes))
        units = _units(whole.signals, timeline.rate_hz, trios, main, options, assumed)
        inverted = main.vendor.inverted if options.invert_acc is None else options.invert_acc
        if inverted and options.invert_acc is None and "acc" in units:
            assumed.append("undid iOS's inverted acceleration; --no-invert-acc keeps the file's sign")
        factors = [to_si(unit, kind) * (-1 if inverted and kind == "acc" else 1) for kind, unit in units.items()]
        first = _convert(whole, np.repeat(factors, 3), matrix)
        columns = [column for trio, _ in trios.values() for column in trio]
        channels = tuple(f"{c.kind}_{c.axis if matrix is None else AXES[i % 3]}" for i, c in enumerate(columns))
        whole.signals.flags.writeable = False
        recording = Recording(
            signals=whole.signals,
            rate_hz=timeline.rate_hz,
            channels=channels,
            name=str(path),
            started=started,
            first_tick_s=clock_s if timeline.clocked else None,
        )
        gravity = [f" + {c.name} of {s.name}" for s in streams for c in s.columns if c.kind == "gravity"]
        report = {
            "file": str(path),
            "format": main.vendor.name,
            **main.about,
            "rate_hz": timeline.rate_hz,
            "rate_source": timeline.source,
            "started": started and started.isoformat(),
            "clock_start_s": clock_s if timeline.clocked else None,
            "clock_stretch": timeline.stretch,
            "n_samples": grids[0].n_rows,
            "n_resampled": recording.n_samples,
            "duration_s": grids[0].last_s - grids[0].origin_s,
            "channels": list(channels),
            "columns": [c.name + "".join(gravity[i : i + 1]) for i, c in enumerate(columns)],
            "unused": list(dict.fromkeys(name for stream in streams for name in stream.unused)),
            "units": units,
            "inverted": inverted,
            "first_sample": {
                name: float(v) if np.isfinite(v) else None for name, v in zip(channels, first, strict=True)
            },
            "timing": timing,
            "assumed": assumed,
        }
        return Reading(recording, report, dict(zip(extra, _in_order_of(extra, streams, whole), strict=True)))


def _in_order_of(extra: Sequence[str], streams: list[ChannelGroup], whole: Assembled) -> list[FloatArray]:
    names = [c.sensor for stream in streams for c in stream.columns if c.kind == "extra"]
    return [whole.extra[names.index(name)] for name in extra]


def _checked(options: Options) -> FloatArray | None:
    """Refuses bad options before a long file is read. Returns the rotation into body axes, if one is given."""
    for kind in ("acc", "gyr", "time"):
        if unit := getattr(options, f"{kind}_unit"):
            to_si(unit, kind)
    if options.date_order not in (None, *ORDERS):
        raise InputError(
            f"unknown date order {options.date_order!r}. Pass --date-order with one of: {', '.join(ORDERS)}."
        )
    return axes_matrix(options.axes) if options.axes and options.axes.strip().casefold() != "auto" else None


def _trios(streams: list[ChannelGroup], options: Options) -> dict[str, tuple[list[Column], str | None]]:
    """For acc and gyr: the columns, and their unit as the user, the file or its vendor states it."""
    trios = {}
    for kind in ("acc", "gyr"):
        for stream in streams:
            if trio := [c for c in stream.columns if c.kind == kind]:
                names, given = ", ".join(c.name for c in trio), getattr(options, f"{kind}_unit")
                own = {c.unit for c in trio} - {None}
                if not given and "counts" in own:
                    raise refuse_counts(names)
                if not given and (len(own) > 1 or (not own and trio[0].unit_text.isalpha())):
                    said = ", ".join(sorted({str(c.unit or c.unit_text) for c in trio}))
                    raise InputError(f"{names} are in {said}, which is not one known unit. Pass --{kind}-unit.")
                trios[kind] = trio, given or next(iter(own), getattr(stream.vendor, f"{kind}_unit"))
    return trios


def _gridded(streams: list[ChannelGroup], options: Options, progress: Progress) -> tuple[Timeline, list[Grid]]:
    """The first stream's timeline, and every stream on its grid."""

    def share_of(number: int) -> Progress:
        return lambda share: progress((number + share) / len(streams))

    main = timeline_of(streams[0], options, share_of(0))
    free = any(c.kind == "gravity" for stream in streams for c in stream.columns)
    zeros = streams[0].columns[0].kind == "acc" and not free
    grids = [Grid(main.rate_hz, streams[0].n_signals, jittery=main.jittery, zeros=zeros)]
    for block in main.blocks:
        grids[0].add(block.ticks * main.stretch, block.values)
    grids[0].finish()
    for number, stream in enumerate(streams[1:], start=1):
        apart = stream.name != streams[0].name
        # --rate is the accelerometer's. Another stream takes it only if it has no time of its own.
        given = replace(options, rate_hz=None) if stream.clock or stream.rate_hz else options
        with about(stream.name) if apart else nullcontext():
            own = timeline_of(stream, given, share_of(number))
            grid = Grid(main.rate_hz, stream.n_signals, leader=grids[0], own_hz=own.rate_hz)
            shared, offset_s = own.clocked and main.clocked, 0.0
            if apart and not shared:
                stream.notes.append(f"with no shared clock, took {stream.name} to start with the accelerometer")
            for block in own.blocks:
                times_s = block.ticks * main.stretch
                if not shared and not grid.n_rows:
                    offset_s = grid.origin_s - float(np.nanmin(times_s))
                grid.add(times_s + offset_s, block.values)
            grid.finish()
        grids.append(grid)
    progress(1.0)
    return main, grids


def _units(
    signals: FloatArray,
    rate_hz: float,
    trios: dict[str, tuple[list[Column], str | None]],
    main: ChannelGroup,
    options: Options,
    assumed: list[str],
) -> dict[str, str]:
    units: dict[str, str] = {}
    windows = windows_of(signals, rate_hz)
    for kind, (trio, unit) in trios.items():
        names = ", ".join(c.name for c in trio)
        if kind == "acc":
            units[kind] = acceleration_unit(windows[..., :3], unit, names, main.vendor.advice)
            if not options.acc_unit:
                check_weight(windows[..., :3], units[kind], names)
        else:
            acceleration = windows[..., :3] * to_si(units["acc"], "acc") if "acc" in units else None
            units[kind] = rotation_unit(windows[..., -3:], unit, names, acceleration, rate_hz)
        if unit is None:
            assumed.append(f"took {names} as {units[kind]}, from their size; --{kind}-unit changes it")
    return units


def _convert(whole: Assembled, factors: FloatArray, matrix: FloatArray | None) -> FloatArray:
    """Into SI and body axes, in place. Returns the file's first row likewise.

    A file that is already in body axes may be turned too: its ap, ml and v then count as x, y and z.
    """
    turn = np.kron(np.eye(len(factors) // 3), np.eye(3) if matrix is None else matrix)
    source = np.abs(turn).argmax(axis=1)
    factors = turn.sum(axis=1) * factors[source]
    moves, tiled = (source != np.arange(len(source))).any(), np.tile(factors.astype(np.float32), (PAGE_ROWS, 1))
    if moves or (factors != 1).any():
        for start in range(0, len(whole.signals), PAGE_ROWS):
            rows = whole.signals[start : start + PAGE_ROWS]
            np.multiply(rows.take(source, axis=1) if moves else rows, tiled[: len(rows)], out=rows)
    return whole.first_row[source] * factors
