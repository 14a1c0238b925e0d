"""The reference of one recording in a user's folder: from force, from foot switches, or from an event file."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.errors import InputError, about
from gaitbench.readers.labels.events import read_events, recording_name
from gaitbench.readers.labels.lengths import read_lengths
from gaitbench.readers.labels.manifest import REFERENCE_COLUMNS, ManifestRow
from gaitbench.readers.labels.row_clock import RowClock
from gaitbench.readers.read import Reading
from gaitbench.recording import FloatArray, sees_both_legs
from gaitbench.reference.force import body_weights, force_events
from gaitbench.reference.switches import switch_events

# The manifest's column for each axis of force. The vertical comes last.
FORCE_COLUMNS = {"ap": "force_ap", "ml": "force_ml", "v": "force"}
# Walking peaks a little over 1 body weight, and running at 2 or 3. A peak far outside that means a wrong unit or mass.
LOWEST_PEAK_BODY_WEIGHTS = 0.3
HIGHEST_PEAK_BODY_WEIGHTS = 10
# This percentile stands for the peak, so that a few spikes decide nothing.
PEAK_PERCENTILE = 99


@dataclass
class Reference:
    """What is known about one recording's steps.

    Attributes:
        events: Seconds from the first sample, by (event, leg).
        force: (samples, force_axes) in body weights, by leg.
        force_axes: The axes along which force was measured.
        source: What the events come from, such as "force". It is empty if the row labels only rest.
    """

    events: dict[tuple[str, str], FloatArray] = field(default_factory=dict)
    force: dict[str, FloatArray] = field(default_factory=dict)
    force_axes: tuple[str, ...] = ("v",)
    source: str = ""


def legs_seen(site: str, side: str) -> tuple[str, ...]:
    """The legs whose events a sensor gives.

    >>> legs_seen("waist", "unknown")
    ('left', 'right')
    """
    return ("left", "right") if sees_both_legs(site) else (side,)


def gives_travel(row: ManifestRow) -> bool:
    """Whether a row gives its strides' lengths or its speed."""
    return bool(row.text["lengths"]) or row.numbers["speed_mps"] is not None


def reference_headings(row: ManifestRow) -> dict[str, str]:
    """The headings in the signal file that a row names as force or switches, by the manifest's column."""
    return {column: row.text[column] for column in REFERENCE_COLUMNS if row.text[column]}


def reference_from_columns(row: ManifestRow, reading: Reading) -> Reference:
    """Find each leg's events in the signal file's force, or else in its foot switches.

    `reading` has the `reference_headings` as extra columns. A row with only an event file or rest gets an empty
    reference.
    """
    headings = reference_headings(row)
    rate_hz = reading.recording.rate_hz
    reference = Reference()
    for leg in legs_seen(row.site, row.side):
        suffix = _column_suffix(row.site, leg, headings)
        loads = {
            column.removesuffix(suffix): reading.extra[heading]
            for column, heading in headings.items()
            if column.endswith(suffix)
        }
        if "force" in loads:
            axes = tuple(axis for axis, column in FORCE_COLUMNS.items() if column in loads)
            if reference.force and axes != reference.force_axes:
                raise InputError("names other axes of force for one leg than for the other. Give both the same.")
            reference.force_axes = axes
            force = np.column_stack([loads[FORCE_COLUMNS[axis]] for axis in reference.force_axes])
            reference.force[leg] = _in_body_weights(force, row)
            events = force_events(loads["force"], rate_hz)
            source = "force"
        elif "heel_switch" in loads and "toe_switch" in loads:
            events = switch_events(loads["heel_switch"], loads["toe_switch"], rate_hz)
            source = "foot switches"
        elif row.text["events"] or ((row.rest_s or gives_travel(row)) and not headings):
            continue
        else:
            choices = f"events, force{suffix}, or heel_switch{suffix} and toe_switch{suffix}"
            if not headings:
                choices += "; or lengths or speed_mps; or rest, where it holds no steps"
            raise InputError(f"has no reference. Give {choices}.")
        for event, times_s in events.items():
            reference.events[event, leg] = times_s
        reference.source = reference.source or source
    return reference


def _column_suffix(site: str, leg: str, headings: dict[str, str]) -> str:
    """What ends the manifest's columns for this leg, such as `_left`. A limb sensor's row may do without."""
    if sees_both_legs(site) or f"force_{leg}" in headings or f"heel_switch_{leg}" in headings:
        return f"_{leg}"
    return ""


def _in_body_weights(force: FloatArray, row: ManifestRow) -> FloatArray:
    """Convert (samples, axes) of force, with the vertical last, from the row's unit. NaN counts as no load."""
    unit = row.text["force_unit"].casefold() or "n"
    if unit not in ("n", "bw"):
        raise InputError(f"force_unit is {row.text['force_unit']!r}. Use N or BW.")
    force = np.nan_to_num(force)
    if unit == "n":
        force = body_weights(force, row.numbers["mass_kg"])
    peak = np.percentile(np.abs(force[:, -1]), PEAK_PERCENTILE)
    # A force of 0 throughout is no matter of units, and `force_events` has the better message for it.
    if peak != 0 and not LOWEST_PEAK_BODY_WEIGHTS < peak < HIGHEST_PEAK_BODY_WEIGHTS:
        raise InputError(
            f"the force peaks at {peak:.3g} body weights, which is implausible. Check force_unit and mass_kg."
        )
    return force


def events_from_file(path: Path, row: ManifestRow, clock: RowClock) -> dict[tuple[str, str], FloatArray]:
    """Read the events of the legs that a row's sensor sees, in seconds from the first sample.

    The file's times are on `clock`, and it may cover several recordings.
    """
    table = read_events(path)
    with about(path):
        table = _rows_of_recording(table, row.file)
        _check_sides(set(table["side"]), row)
        clock.check(table["time_s"].to_numpy(), path)
        table = table.assign(time_s=clock.since_start(table["time_s"].to_numpy()))
        events = {}
        for event, rows in table.groupby("event"):
            for leg in legs_seen(row.site, row.side):
                of_leg = rows if leg == "unknown" else rows[rows["side"].isin([leg, "unknown"])]
                events[str(event), leg] = of_leg["time_s"].to_numpy()
    # A Recording refuses events that lie outside it. This one is built only so that the refusal names the event file.
    replace(clock.recording, name=str(path), events=events)
    return events


def lengths_from_file(path: Path, row: ManifestRow, clock: RowClock) -> dict[str, FloatArray]:
    """Read a row's stride lengths, as `Recording.lengths` holds them. The arguments are those of `events_from_file`."""
    table = read_lengths(path)
    with about(path):
        table = _rows_of_recording(table, row.file)
        if not sees_both_legs(row.site):
            if row.side == "unknown" and {"left", "right"} <= set(table["side"]):
                raise InputError("has both legs' strides. Say in the manifest which side the sensor is on.")
            of_leg = table["side"].isin([row.side, "unknown"]) | (row.side == "unknown")
            table = table[of_leg].assign(side=row.side)
        if table.empty:
            raise InputError("has no stride of the leg that the sensor is on. Correct the side.")
        lengths = {}
        for side, rows in table.sort_values("start_s").groupby("side"):
            strides_s = clock.since_start(rows[["start_s", "end_s"]].to_numpy())
            lengths[str(side)] = np.column_stack([strides_s, rows["length_m"]])
    # As for events, this is built only so that a refusal names the file.
    replace(clock.recording, name=str(path), lengths=lengths)
    return lengths


def _rows_of_recording(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """The rows that name this signal file by its path, name or stem. If none names a recording, that is all."""
    if "recording" not in table or (table["recording"] == "").all():
        return table
    path = recording_name(file)
    table = table[table["recording"].isin([path, Path(path).name, Path(path).stem])]
    if table.empty:
        raise InputError(f"has no rows whose recording is {file}. Correct its recording column.")
    return table


def _check_sides(sides: set[str], row: ManifestRow) -> None:
    """Refuse an event file whose `sides` do not suit the place of the sensor."""
    if not sides:
        return  # An empty file says that there were no steps.
    both_legs = {"left", "right"}
    if sees_both_legs(row.site):
        if sides != both_legs:
            raise InputError("must give both legs' events, each as left or right, because the sensor is at the waist.")
    elif row.side == "unknown":
        if both_legs.issubset(sides):
            raise InputError("has both legs' events. Say in the manifest which side the sensor is on.")
    elif row.side not in sides and "unknown" not in sides:
        raise InputError(f"has no events of the {row.side} leg, which the sensor is on. Correct the side.")
