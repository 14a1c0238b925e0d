"""Reading one table as groups of channels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gaitbench.readers.channel_group import ChannelGroup, RowBatch
from gaitbench.readers.formats.cells import Table
from gaitbench.readers.options import Options
from gaitbench.readers.tables.body import Body
from gaitbench.readers.tables.clock_columns import calendar_of, describe_clock
from gaitbench.readers.tables.column_plan import ColumnPlan, SampledTogether, plan_columns
from gaitbench.readers.tables.first_rows import FirstRows
from gaitbench.readers.tables.rate_and_date import stated_date, stated_date_order
from gaitbench.readers.tables.sensor_choice import DeviceFilter
from gaitbench.readers.timestamps import Calendar

# Lost samples make a column switch between filled and blank now and then. If it switches at over this share of the
# rows, sensors take turns at them.
_MAX_SWITCHING_SHARE = 0.1


def groups_in_table(
    table: Table, options: Options, extra: Sequence[str] = (), expected_kind: str = ""
) -> list[ChannelGroup]:
    """Find one sensor's channels in a table. Only the first rows are read so far.

    `extra` names further columns to read, such as force.
    `expected_kind` is what plain x, y and z hold ("acc", "gyr" or "gravity"), if the caller knows.

    Returns:
        A group for each set of columns that were sampled together, with the accelerometer's first.

    >>> rows = [["t", "ax", "ay", "az", "lux"], ["0.00", "0", "0", "1", "80"], ["0.01", "0", "0", "1", "81"]]
    >>> (group,) = groups_in_table(Table("walk.csv", lambda: iter(rows), about={}), Options())
    >>> group.clock.name, group.unused
    ('column t', ['lux'])
    """
    plan = plan_columns(table, options, extra, expected_kind)
    groups = [_channel_group(table, plan, sampled, options) for sampled in plan.groups]
    groups[0].unused = [column.name or str(column.index + 1) for column in plan.unused]
    groups[0].notes.extend(plan.notes)
    return groups


def _channel_group(table: Table, plan: ColumnPlan, sampled: SampledTogether, options: Options) -> ChannelGroup:
    header = plan.header
    date_order = options.date_order or stated_date_order(header.preamble)
    notes: list[str] = []

    # `_batches` relies on this order.
    columns_to_read = list(sampled.columns)
    if sampled.clock:
        columns_to_read.append(replace(sampled.clock, kind="time"))
    if plan.counter:
        columns_to_read.append(plan.counter)
    if plan.device:
        columns_to_read.append(plan.device)
    body = Body(table, header.first_data_row, columns_to_read, ends_at_blank=header.vendor.ends_at_blank)

    calendar = None
    clock = None
    if sampled.clock:
        calendar = calendar_of(plan.first_rows, sampled.clock, date_order)
        clock = describe_clock(plan.first_rows, sampled.clock, calendar, header.vendor)

    return ChannelGroup(
        name=table.name,
        vendor=header.vendor,
        columns=sampled.columns,
        batches=_batches(body, plan, sampled, calendar, options.sensor, notes),
        clock=clock,
        rate_hz=sampled.columns[0].rate_hz or plan.rate_hz,
        date=stated_date(header, plan.first_rows.rows[0], calendar, date_order),
        about=table.about | {"decimal": body.decimal},
        notes=notes,
    )


def _batches(
    body: Body,
    plan: ColumnPlan,
    sampled: SampledTogether,
    calendar: Calendar | None,
    sensor: str | None,
    notes: list[str],
) -> Iterator[RowBatch]:
    """Read a group's rows, without those that belong to another device or another sensor."""
    device_filter = DeviceFilter(plan.first_rows, plan.device, sensor) if plan.device else None
    takes_turns = _takes_turns_at_rows(plan.first_rows, sampled)
    for arrays, share_read in body.batches():
        n_rows = len(arrays[0])
        remaining = iter(arrays)
        values = np.empty((n_rows, len(sampled.columns)), np.float32)
        for position in range(len(sampled.columns)):
            values[:, position] = next(remaining)
        ticks = next(remaining) if sampled.clock else np.full(n_rows, np.nan)
        counts = next(remaining) if plan.counter else np.full(n_rows, np.nan)
        if ticks.ndim == 2:  # Timestamps come with their offsets from UTC.
            ticks, offsets_s = ticks.T
            if calendar:
                ticks = calendar.seconds(ticks)
                calendar.note_offsets(ticks, offsets_s)
        batch = RowBatch(ticks, counts, values, share_read)

        if device_filter:
            batch = batch.part(device_filter.select(names=next(remaining)))
        if takes_turns:
            is_blank = np.isnan(batch.values).all(axis=1)
            batch = batch.part(np.flatnonzero(~is_blank))
        yield batch
    if device_filter:
        device_filter.refuse_if_never_found()
    if body.n_skipped_rows:
        notes.append(f"skipped {body.n_skipped_rows} row(s) of text among the data")


def _takes_turns_at_rows(first_rows: FirstRows, sampled: SampledTogether) -> bool:
    """Whether a row that is blank in these columns is another sensor's sample, and not a lost one.

    Without a clock, only the rows tell the time, so none may be left out.
    """
    if sampled.clock is None:
        return False
    filled = first_rows.filled(sampled.columns[0])
    switches = filled[1:] != filled[:-1]
    return len(switches) > 0 and bool(switches.mean() > _MAX_SWITCHING_SHARE)
