"""A table as streams: which columns are read, on which clocks, and which rows are the sensor's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import pairwise

import numpy as np

from gaitbench.errors import InputError
from gaitbench.readers.channel_group import ChannelGroup, Clock, Progress, RowBatch
from gaitbench.readers.clocks.timestamps import DAY_S, Calendar, is_clock_text, is_date
from gaitbench.readers.columns import (
    OTHER_QUANTITIES,
    XYZ,
    Column,
    choose,
    kind_in_name,
    listing,
    named,
    sensor_called,
    words_of,
)
from gaitbench.readers.formats.cells import Table
from gaitbench.readers.numbers import MISSING, is_number
from gaitbench.readers.options import Options
from gaitbench.readers.tables.body import Body
from gaitbench.readers.tables.first_rows import MOST_DEVICES, Clocks, FirstRows
from gaitbench.readers.tables.header import find_header
from gaitbench.readers.tables.start_time import SPREADSHEET_DAYS, from_spreadsheet, start_of, stated_order
from gaitbench.readers.vendors import stated_rate_hz
from gaitbench.recording import AXES


class ColumnPlan:
    """`role` is what plain x, y and z are, where the caller knows: acc, gyr or gravity."""

    def __init__(self, table: Table, options: Options, role: str = "") -> None:
        self.table, self.options, self.role = table, options, role
        self.header = find_header(table)
        self.top = FirstRows([row for row in table.head[self.header.first_row :] if any(row)])
        self.columns, self.notes = list(self.header.columns), list[str]()
        self.order = options.date_order or stated_order(self.header.preamble)

    def streams(self, extra: Sequence[str] = ()) -> list[ChannelGroup]:
        trios = [self.signals[i : i + 3] for i in range(0, len(self.signals), 3)]
        groups: list[tuple[Column | None, list[Column]]] = []
        for columns in [*trios, *([replace(named(self.columns, name), kind="extra", sensor=name)] for name in extra)]:
            clock = self._clock_of(columns[0], groups[0][0] if groups else None)
            for own, others in groups:
                if own == clock and self._sampled_together(others[0], columns[0]):
                    others += columns
                    break
            else:
                groups.append((clock, columns))
        if not (groups[0][0] or self.options.rate_hz or trios[0][0].rate_hz or stated_rate_hz(self.header.preamble)):
            for column in (c for c in self.columns if c.kind == "time" and self.options.time_column is None):
                if (cell := self.top.cells(column)[0]).casefold() not in MISSING:
                    raise InputError(f"column {column.name} holds {cell[:40]!r}, and is no running clock. Pass --rate.")
        streams = [self._stream(columns, clock) for clock, columns in groups]
        used = {c.index for clock, columns in groups for c in (clock, self.device, self.counter, *columns) if c}
        unused = [c for c in self.columns if c.index not in used and any(self.top.cells(c))]
        streams[0].unused = [c.name or str(c.index + 1) for c in unused]
        streams[0].notes += self.notes + self._possible_gyroscope(unused)
        return streams

    def _possible_gyroscope(self, unused: list[Column]) -> list[str]:
        if self.role or self.options.columns or self.options.gyroscope or any(c.kind == "gyr" for c in self.signals):
            return []
        known = (c for c in unused if c.kind or OTHER_QUANTITIES.search(" ".join(words_of(c.name))))
        trio = sorted(
            sorted({c for c in unused if c.axis} - set(known), key=lambda c: c.index)[:3], key=lambda c: c.axis
        )
        places, names = ",".join(str(c.index + 1) for c in self.signals[:3] + trio), ", ".join(c.name for c in trio)
        return [f"left {names} unused; if they are the gyroscope, pass --columns {places}"] * (len(trio) == 3)

    @cached_property
    def signals(self) -> list[Column]:
        if self.options.columns is not None:
            return self._given(self.options.columns)
        if not self.header.headed:
            return self._by_position()
        if not any(c.is_signal for c in self.columns):
            self._name_plain_axes()
        if not any(c.is_signal for c in self.columns):
            raise InputError(
                f"has no {'gyroscope' if self.role == 'gyr' else 'accelerometer'} columns. "
                f"If it does, name them with --columns. {listing(self.columns)}"
            )
        # Where a column names the devices, --sensor chooses among those, unless the headings name several too.
        lone = len({c.sensor for c in self.columns if c.kind == "acc"}) < 2
        by_row = lone and self.top.device(self.columns, next(c for c in self.columns if c.is_signal))
        sensor = None if by_row else self.options.sensor
        offered = [c for c in self.columns if self.role != "gyr" or c.kind == "gyr"] or self.columns
        chosen, notes = choose(offered, sensor, free=self.header.vendor.free)
        self.notes += notes
        return chosen

    def _given(self, names: str | Sequence[str | int]) -> list[Column]:
        found = [named(self.columns, str(name)) for name in (names.split(",") if isinstance(names, str) else names)]
        if len(found) not in (3, 6) or len({c.index for c in found}) != len(found):
            raise InputError(
                "--columns takes three accelerometer columns, x to z, then optionally three gyroscope ones."
            )
        in_body_axes = all(c.axis == AXES[i % 3] for i, c in enumerate(found))
        kinds = ("gyr",) if self.role == "gyr" else ("acc", "gyr")
        roles = [(kind, axis) for kind in kinds for axis in (AXES if in_body_axes else XYZ)]
        return [
            replace(c, kind=kind, axis=axis, unit=c.unit if c.kind == kind else None, variant="")
            for c, (kind, axis) in zip(found, roles, strict=False)
        ]

    def _by_position(self) -> list[Column]:
        """With no headings: an optional time, then the accelerometer, then an optional gyroscope."""
        columns = [c for c in self.columns if not is_date(self.top.cells(c)[0])]
        if len(columns) not in (3, 4, 6, 7):
            first = next((c.index for c in columns if is_number(self.top.cells(c)[0]) and not self.top.rises(c)), 0)
            raise InputError(
                f"has no header and {len(self.columns)} columns. Pass --columns with the accelerometer's places, "
                f"such as --columns {first + 1},{first + 2},{first + 3}."
            )
        timed = len(columns) % 3
        roles = [(kind, axis) for kind in (self.role or "acc", "gyr") for axis in XYZ]
        signals = [replace(c, kind=kind, axis=axis) for c, (kind, axis) in zip(columns[timed:], roles, strict=False)]
        self.columns = [replace(c, kind="time") if c in columns[:timed] else c for c in self.columns]
        order = ", ".join(dict.fromkeys(["time"] * timed + [c.kind for c in signals]))
        self.notes.append(f"no header, so took the columns as {order}; --columns changes it")
        return signals

    def _name_plain_axes(self) -> None:
        """Columns called only x, y and z hold what the file's name says, or else acceleration."""
        opensense = bool(self.table.text and self.table.text.vectors)
        said = self.role or kind_in_name(self.table.name)
        kind = "acc" if said in ("", "free") else said
        plain = [c for c in self.columns if c.axis and not c.kind and (opensense or not c.sensor) and not c.unit_text]
        if kind != "other" and len(plain) >= 3 and (opensense or len(plain) == 3):
            self.columns = [replace(c, kind=kind) if c in plain else c for c in self.columns]
            if not said and not self.header.vendor.acc_unit:
                self.notes.append(f"took {', '.join(c.name for c in plain[:3])} as the accelerometer")

    def _sampled_together(self, one: Column, other: Column) -> bool:
        if one.rate_hz != other.rate_hz and other.rate_hz:
            return False
        return other.kind == "extra" or (self.top.filled(one) != self.top.filled(other)).mean() < 0.1

    @cached_property
    def counter(self) -> Column | None:
        return next((c for c in self.columns if c.kind == "counter" and any(map(is_number, self.top.cells(c)))), None)

    @cached_property
    def device(self) -> Column | None:
        several = len({c.sensor for c in self.columns if c.kind == "acc"}) > 1 and self.options.columns is None
        device = self.top.device(self.columns, self.signals[0])
        return None if device and several and len(set(self.top.cells(device))) == 1 else device

    @cached_property
    def clocks(self) -> Clocks:
        taken = {c.index for c in self.signals}
        return self.top.clocks([c for c in self.columns if c.index not in taken])

    def _clock_of(self, signal: Column, main: Column | None) -> Column | None:
        if (given := self.options.time_column) is not None:
            return None if given.casefold() == "none" else replace(named(self.columns, given), kind="time")
        others = [c.index for c in self.columns if c.kind not in ("time", "counter") and c not in self.clocks]
        return self.top.clock_of(signal, self.clocks, main, others)

    def _stream(self, columns: list[Column], clock: Column | None) -> ChannelGroup:
        vendor, notes, device = self.header.vendor, list[str](), self.device
        timing = [clock and replace(clock, kind="time"), self.counter]
        body = Body(
            self.table, self.header.first_row, [*columns, *filter(None, [*timing, device])], vendor.ends_at_blank
        )
        example = next(filter(is_clock_text, self.top.cells(clock)[:2]), None) if clock else None
        calendar = Calendar(example, self.order) if example else None
        devices = list(dict.fromkeys(filter(None, self.top.cells(device)))) if device else []
        # Where sensors take turns at the rows, a blank row is another's sample and not a lost one.
        takes_turns = bool(clock) and np.mean([a != b for a, b in pairwise(self.top.filled(columns[0]))] or [0]) > 0.1

        def pieces(progress: Progress) -> Iterator[RowBatch]:
            wanted = self.options.sensor
            if device and (wanted is None or any(set(words_of(wanted)) <= set(words_of(name)) for name in devices)):
                wanted = sensor_called(wanted, devices)
            found = False
            for arrays in body.pieces(progress):
                values = np.empty((len(arrays[0]), len(columns)), np.float32)
                for at in range(len(columns)):
                    values[:, at] = arrays[at]
                rest = iter(arrays[len(columns) :])
                ticks, counts = (next(rest) if column else np.full(len(values), np.nan) for column in timing)
                piece = RowBatch(calendar.seconds(ticks) if calendar else ticks, counts, values)
                if device:
                    own = arrays[-1] == wanted
                    others = set(arrays[-1][~own].tolist()) - {""} if len(devices) <= MOST_DEVICES else set()
                    devices.extend(sorted(others - set(devices)))
                    if self.options.sensor is None:
                        sensor_called(None, devices)
                    piece, found = piece.part(own), found or own.any()
                yield piece.part(np.flatnonzero(~np.isnan(piece.values).all(axis=1))) if takes_turns else piece
            if device and not found:
                raise InputError(
                    f"has no sensor called {wanted!r}. Pass --sensor with one of: {', '.join(map(repr, devices))}."
                )
            if sum(body.skipped):
                notes.append(f"skipped {sum(body.skipped)} row(s) of text among the data")

        own_clock = self._described(clock, calendar) if clock else None

        def started(clock_s: float) -> datetime | None:
            if own_clock and own_clock.unit == "day":
                return from_spreadsheet(clock_s)
            return start_of(self.header, self.top.rows[0], calendar, clock_s, self.order, notes)

        return ChannelGroup(
            name=self.table.name,
            vendor=vendor,
            columns=columns,
            pieces=pieces,
            clock=own_clock,
            rate_hz=columns[0].rate_hz or stated_rate_hz(self.header.preamble),
            started=started,
            about=self.table.about | {"decimal": body.decimal},
            notes=notes,
        )

    def _described(self, clock: Column, calendar: Calendar | None) -> Clock:
        name = f"column {clock.name}"
        if calendar:
            return Clock(name, "s", () if calendar.dated else (DAY_S,) if calendar.has_hours else (3600,))
        ticks = self.top.numbers(clock)
        days = SPREADSHEET_DAYS[0] < ticks[0] < SPREADSHEET_DAYS[1] and 0 < ticks[-1] - ticks[0] < 3e-6 * len(ticks)
        return Clock(name, "day" if days else clock.unit or self.header.vendor.time_unit, guessed=not clock.kind)
