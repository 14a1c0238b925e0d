"""One row of a user's manifest as a Recording: its signals, its reference, and the stretches that are scored."""

import warnings
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from gaitbench.datasets.folder_reference import (
    events_from_file,
    gives_travel,
    lengths_from_file,
    reference_from_columns,
    reference_headings,
)
from gaitbench.errors import InputError, InputWarning
from gaitbench.readers.labels.manifest import ManifestRow, with_forward_slashes
from gaitbench.readers.labels.row_clock import RowClock
from gaitbench.readers.options import in_manifest_words
from gaitbench.readers.read import Reading, read_file
from gaitbench.recording import CHANNELS, BoolArray, Events, FloatArray, Recording, Spans, runs
from gaitbench.reference.force import crossovers_s
from gaitbench.strides import LONGEST_SWING_S

# A missing load counts as none, so the edge of a hole looks like an event. This much on either side is not scored.
HOLE_MARGIN_S = 0.1
# A column of force may be blank while the foot is in the air. Beside such a blank the load is under this share of its
# peak. A blank that starts or ends at a higher load has cut into a contact.
LOADED_SHARE = 0.25


def load_row(folder: Path, row: ManifestRow) -> Recording:
    """Load one recording with its reference. An event file's events come before those of force or switches.

    Args:
        folder: The manifest's folder, from which the row's paths start.
        row: The manifest's row.

    Returns:
        The recording, in SI units and body axes. Its mask covers the labelled stretch and any rest, without the gaps
        in the signals and the holes and crossovers in the reference.

    Raises:
        InputError: A file cannot be read, or the row and its files contradict each other.
    """
    reading = _read_signals(folder, row)
    recording = reading.recording
    reference = reference_from_columns(row, reading)
    clock = RowClock(reading, row.text["events_clock"])
    if row.text["events"]:
        reference.events = events_from_file(folder / with_forward_slashes(row.text["events"]), row, clock)
        reference.source = "event files"
    lengths = {}
    if row.text["lengths"]:
        lengths = lengths_from_file(folder / with_forward_slashes(row.text["lengths"]), row, clock)
    if gives_travel(row) and not reference.source:
        reference.source = "stride lengths" if lengths else "a mean speed"
    rest_s = _rest_s(row, clock, reference.events)

    has_signals = np.isfinite(recording.signals).all(axis=1)
    if reference.source:
        labelled = _without_holes(_labelled_stretch(row, clock) & has_signals, reading, row.file)
    else:
        labelled = np.zeros(recording.n_samples, bool)
    if reference.source == "force":
        labelled = _without_crossovers(labelled, reference.force, recording, row.file)
    resting = recording.covered(*rest_s.values()) & has_signals

    name_parts = [row.file, row.options.sheet, row.options.sensor, row.text["columns"]]
    return replace(
        recording,
        name=":".join(part for part in name_parts if part),
        subject=row.subject,
        # Without a trial, a person's recordings in one condition may be one walk, so they stay together.
        trial=f"{row.subject}/{row.text['trial'] or row.text['condition']}",
        group=row.text["group"],
        condition=row.text["condition"],
        site=row.site,
        side=row.side,
        events=reference.events,
        force=reference.force,
        force_axes=reference.force_axes,
        height_m=row.numbers["height_m"],
        above_ankle_m=row.numbers["above_ankle_m"],
        lengths=lengths,
        speed_mps=row.numbers["speed_mps"],
        mask=labelled | resting,
        rest=rest_s,
        reference=row.text["reference"] or reference.source or "stretches of rest",
        simulated=row.text["simulated"] == "yes",
        circular=row.text["circular"] == "yes",
    )


def _read_signals(folder: Path, row: ManifestRow) -> Reading:
    """Read the signal file, with any force or switch columns. It must come out in body axes."""
    distinct_headings = list(dict.fromkeys(reference_headings(row).values()))
    reading = read_file(folder / row.file, row.options, distinct_headings)
    for note in reading.notes:
        warnings.warn(f"{reading.recording.name}: {in_manifest_words(note)}.", InputWarning, stacklevel=2)
    if not set(reading.recording.channels).issubset(CHANNELS):
        raise InputError(
            f"{row.file}: its x, y and z are not mapped to the body. Add an axes column, as in ap=-z;ml=y;v=x."
        )
    return reading


def _labelled_stretch(row: ManifestRow, clock: RowClock) -> BoolArray:
    """Which samples lie between the row's start_s and end_s. A blank or a 0 sets no bound."""
    bounds_s = np.array([row.numbers["start_s"] or -np.inf, row.numbers["end_s"] or np.inf])
    start_s, end_s = clock.since_start(bounds_s)
    times_s = clock.recording.times_s
    labelled = (times_s >= start_s) & (times_s <= end_s)
    if not labelled.any():
        raise InputError(
            f"start_s to end_s lies outside the recording ({clock.span_text}). Correct them{clock.other_clock_hint}."
        )
    return labelled


def _without_holes(labelled: BoolArray, reading: Reading, file: str) -> BoolArray:
    """The `labelled` samples, less those where force or a switch is missing. Each such column gives a warning."""
    rate_hz = reading.recording.rate_hz
    for heading, load in reading.extra.items():
        holes = _holes(load, rate_hz) & labelled
        if holes.any():
            lost_s = holes.sum() / rate_hz
            warnings.warn(
                f"{file}: {heading} has missing values, so {lost_s:.1f} s are not scored.", InputWarning, stacklevel=2
            )
            labelled = labelled & ~holes
    return labelled


def _without_crossovers(
    labelled: BoolArray, force: dict[str, FloatArray], recording: Recording, file: str
) -> BoolArray:
    """The `labelled` samples, less those where the force is not one foot's alone. That gives a warning."""
    spans_s = np.vstack([crossovers_s(leg_force[:, -1], recording.rate_hz) for leg_force in force.values()])
    crossed = recording.covered((spans_s + np.array([-HOLE_MARGIN_S, HOLE_MARGIN_S])).clip(min=0)) & labelled
    if crossed.any():
        warnings.warn(
            f"{file}: the force has contacts that are too long, too short or missing, as when a foot lands on the "
            f"other's plate, so {crossed.sum() / recording.rate_hz:.1f} s are not scored.",
            InputWarning,
            stacklevel=2,
        )
    return labelled & ~crossed


def _holes(load: FloatArray, rate_hz: float) -> BoolArray:
    """Where a reference is missing, with a margin. A short blank between unloaded samples is just a swing."""
    holes = np.zeros(len(load), bool)
    margin = round(HOLE_MARGIN_S * rate_hz)
    for start, stop in runs(np.isnan(load)):
        too_long_for_a_swing = stop - start > LONGEST_SWING_S * rate_hz
        if too_long_for_a_swing or _is_loaded_beside(load, start, stop):
            holes[max(start - margin, 0) : stop + margin] = True
    return holes


def _is_loaded_beside(load: FloatArray, start: int, stop: int) -> bool:
    """Whether the foot carries weight just before or just after the blank from `start` to `stop`."""
    before = max(start - 1, 0)
    after = min(stop, len(load) - 1)
    beside = np.nan_to_num(np.abs(load[[before, after]]))
    return beside.max() > LOADED_SHARE * np.nanmax(np.abs(load))


def _rest_s(row: ManifestRow, clock: RowClock, events: Events) -> Spans:
    """The row's stretches of rest by name, as (stretches, 2) seconds from the first sample, cut to the recording."""
    rest_s = {}
    all_spans_s = []
    for name, written_spans_s in row.rest_s.items():
        rest_s[name] = clock.since_start(np.array(written_spans_s)).clip(0, clock.recording.duration_s)
        for written_span_s, (start_s, end_s) in zip(written_spans_s, rest_s[name], strict=True):
            stretch = _as_written(name, *written_span_s)
            if start_s >= end_s:
                raise InputError(
                    f"rest `{stretch}` lies outside the recording ({clock.span_text}). "
                    f"Correct it{clock.other_clock_hint}."
                )
            _refuse_events_in_rest(events, start_s, end_s, stretch)
            all_spans_s.append((start_s, end_s))
    for (_, earlier_end_s), (later_start_s, _) in pairwise(sorted(all_spans_s)):
        if later_start_s < earlier_end_s:
            raise InputError("has stretches of rest that overlap, which would count twice. Correct them.")
    return rest_s


def _as_written(name: str, start_s: float, end_s: float) -> str:
    """A stretch of rest as the manifest gives it, for a message."""
    if np.isfinite(start_s):
        return f"{name} {start_s:g}-{end_s:g}"
    return f"{name} all"


def _refuse_events_in_rest(events: Events, start_s: float, end_s: float, stretch: str) -> None:
    for (event, _), times_s in events.items():
        inside_s = times_s[(times_s >= start_s) & (times_s < end_s)]
        if len(inside_s):
            raise InputError(
                f"rest `{stretch}` holds no steps, but the reference has {event} in it, {inside_s[0]:g} s after "
                "the first sample. Correct one of them."
            )
