"""A user's dataset: a folder of sensor files, and a `recordings.csv` that describes them.

This module checks the recordings against each other. `folder_row.py` loads each one.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from gaitbench.axes import check_tilt, gravity_direction, mean_acceleration
from gaitbench.datasets.folder_reference import legs_seen
from gaitbench.datasets.folder_row import load_row
from gaitbench.errors import InputError, about
from gaitbench.readers.labels.manifest import ManifestRow, find_manifest, read_manifest
from gaitbench.readers.options import in_manifest_words
from gaitbench.recording import Recording


def load(*, root: str | None, site: str | None) -> list[Recording]:
    """Load the recordings that a manifest lists, with their references. This is `data=folder`.

    Args:
        root: The folder that holds the manifest, or the manifest itself.
        site: Which site's rows to load. It may be None if the manifest has only one site.

    Returns:
        A recording for each of those rows, in the manifest's order.

    Raises:
        InputError: A row is faulty, or the rows do not make one dataset. The message names the manifest.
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
