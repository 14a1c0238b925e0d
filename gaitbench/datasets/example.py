"""A small simulated dataset folder, from which users can copy the layout."""

from pathlib import Path

import pandas as pd

from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.files import csv_text, write_text
from gaitbench.readers.labels.manifest import FORMAT
from gaitbench.recording import Recording


def signal_csv(recording: Recording) -> str:
    """Write a recording as the text of a native signal file: `time_s`, and then its channels in SI units."""
    columns = {"time_s": recording.times_s}
    for channel, values in zip(recording.channels, recording.signals.T, strict=True):
        columns[channel] = values
    return csv_text(pd.DataFrame(columns))


def event_csv(recording: Recording) -> str:
    """Write a recording's heel strikes and toe-offs as the text of an event file, in order of time."""
    rows = []
    for (event, side), times_s in recording.events.items():
        if event in ("HS", "TO"):
            rows += [(time_s, event, side) for time_s in times_s]
    return csv_text(pd.DataFrame(sorted(rows), columns=["time_s", "event", "side"]))


def write_example(folder: Path, site: str = "foot") -> None:
    """Write two short walks for each of nine simulated people, with their event files and a manifest.

    Args:
        folder: Where to write them. It must be new or empty.
        site: Where the sensor is worn: "foot", "shank" or "waist".
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: already exists and is not empty. Choose a new folder.")
    manifest_rows = []
    for recording in synthetic.load(site=site, people=9, duration_s=15, mounting_deg=2):
        if not _is_in_example(recording):
            continue
        signal_file = f"{recording.name}.csv"
        event_file = f"{recording.name}_events.csv"
        write_text(folder / signal_file, signal_csv(recording))
        write_text(folder / event_file, event_csv(recording))
        manifest_rows.append(
            {
                "file": signal_file,
                "subject": recording.subject,
                "site": recording.site,
                "side": recording.side,
                "group": recording.group,
                "condition": recording.condition,
                "events": event_file,
                "simulated": "yes",
                "format": FORMAT,
            }
        )
    write_text(folder / "recordings.csv", csv_text(pd.DataFrame(manifest_rows)))


def _is_in_example(recording: Recording) -> bool:
    """Two files a person show both speeds and both sides. A waist sensor has no side."""
    if recording.condition == "fast":
        return recording.side in ("left", "unknown")
    if recording.condition == "slow":
        return recording.side in ("right", "unknown")
    return False
