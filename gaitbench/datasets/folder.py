"""A user's dataset: a folder of sensor files, and a `recordings.csv` that describes them.

Each row is loaded, and the recordings are then checked against each other. `folder_reference.py` finds their events.
"""

import hashlib
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from gaitbench.axes import check_tilt, gravity_direction, mean_acceleration
from gaitbench.datasets.folder_reference import (
    events_from_file,
    gives_travel,
    legs_seen,
    lengths_from_file,
    reference_from_columns,
    reference_headings,
)
from gaitbench.errors import InputError, InputWarning, about
from gaitbench.readers.labels.manifest import ManifestRow, find_manifest, read_manifest, with_forward_slashes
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


def load(*, root: str | None, site: str | None) -> list[Recording]:
    """Load the recordings that a manifest lists, in its order and with their references. This is `data=folder`.

    `root` is the manifest or its folder. `site` may be None if the manifest has only one.
    """
    if root is None:
        raise InputError("data=folder needs data.root=DIR. `gaitbench example DIR` writes a folder to copy from.")
    manifest = find_manifest(Path(os.path.expanduser(root)))
    rows = _rows_at_site(manifest, site)
    recordings = _load_rows(manifest, rows)

    has_side = [recording.side != "unknown" for recording in recordings]
    if any(has_side) and not all(has_side):
        raise InputError(f"{manifest}: gives a side for some rows only. Right legs are mirrored, so give all or none.")
    _check_worn_alike(manifest, recordings)
    simulated = [recording.simulated for recording in recordings]
    if any(simulated) and not all(simulated):
        raise InputError(f"{manifest}: mixes simulated and real recordings. Keep them in separate folders.")
    return _with_stepless_recordings_labelled(recordings)


def _rows_at_site(manifest: Path, site: str | None) -> list[ManifestRow]:
    rows = read_manifest(manifest)
    sites = list(dict.fromkeys(row.site for row in rows))
    if site is None and len(sites) == 1:
        return rows
    if site not in sites:
        raise InputError(f"{manifest}: set data.site to one of its sites: {', '.join(sites)}.")
    return [row for row in rows if row.site == site]


def _load_rows(manifest: Path, rows: list[ManifestRow]) -> list[Recording]:
    """Load each row, and refuse a copy under another name, which would put one walk on both sides of a split."""
    recordings = []
    line_of_digest: dict[bytes, int] = {}
    for row in rows:
        with about(f"{manifest}, row {row.line}"), _errors_in_manifest_words():
            recording = load_row(manifest.parent, row)
            digest = hashlib.sha256(recording.signals.tobytes()).digest()
            if digest in line_of_digest:
                raise InputError(
                    f"{row.file} duplicates the signals of row {line_of_digest[digest]}. Delete one of the rows."
                )
        line_of_digest[digest] = row.line
        recordings.append(recording)
    return recordings


@contextmanager
def _errors_in_manifest_words() -> Iterator[None]:
    """Make the readers' errors name the manifest's columns, and not the command line's flags."""
    try:
        yield
    except InputError as error:
        raise InputError(in_manifest_words(str(error))) from error


def _check_worn_alike(manifest: Path, recordings: list[Recording]) -> None:
    """Refuse a recording in which gravity points another way than in the others."""
    upright = [_without_rest(recording) for recording in recordings]
    usual_direction = gravity_direction(upright)
    for recording in upright:
        mean = mean_acceleration(recording)
        if mean is not None:
            with about(manifest), _errors_in_manifest_words():
                check_tilt(recording.name, mean, usual_direction, "the other recordings'")


def _without_rest(recording: Recording) -> Recording:
    """The samples that show how the sensor is worn. During rest the wearer may be lying down."""
    if not recording.rest:
        return recording
    kept = ~recording.covered(*recording.rest.values())
    if not recording.events and recording.mask is not None:
        kept &= recording.mask  # With no steps labelled, nothing says that the wearer is ever upright.
    return replace(recording.without_reference(), signals=recording.signals[kept])


def _with_stepless_recordings_labelled(recordings: list[Recording]) -> list[Recording]:
    """Give the recordings that have no events an empty array for each kind of event that all the others label.

    An empty event file, or rest alone, says that none of those events happened. A missing key would say "not labelled".
    """
    kinds_by_recording = []
    for recording in recordings:
        if recording.events:
            kinds_by_recording.append({event for event, _ in recording.events})
    kinds = set.intersection(*kinds_by_recording) if kinds_by_recording else {"HS", "TO"}

    labelled = []
    for recording in recordings:
        # One that gives only lengths or a speed has steps, which are not labelled.
        if not recording.events and not recording.has_speed:
            keys = product(kinds, legs_seen(recording.site, recording.side))
            recording = replace(recording, events={key: np.empty(0) for key in keys})
        labelled.append(recording)
    return labelled


def load_row(folder: Path, row: ManifestRow) -> Recording:
    """Load one row, whose paths start at `folder`. An event file's events come before those of force or switches.

    The mask covers the labelled stretch and any rest, without the gaps in the signals and the holes and crossovers in
    the reference.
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
