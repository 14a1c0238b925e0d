"""A small simulated dataset folder, for users to copy the layout from."""

from pathlib import Path

import pandas as pd

from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.files import csv_text, write_text
from gaitbench.readers.labels.manifest import FORMAT
from gaitbench.recording import Recording


def signal_csv(recording: Recording) -> str:
    """The native signal file."""
    return csv_text(
        pd.DataFrame({"time_s": recording.times_s} | dict(zip(recording.channels, recording.signals.T, strict=True)))
    )


def event_csv(recording: Recording) -> str:
    rows = sorted((t, e, side) for (e, side), times_s in recording.events.items() if e in ("HS", "TO") for t in times_s)
    return csv_text(pd.DataFrame(rows, columns=["time_s", "event", "side"]))


def write_example(folder: Path, site: str = "foot") -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: already exists and is not empty. Choose a new folder.")
    rows = []
    for r in synthetic.load(site=site, people=9, duration_s=15, mounting_deg=2):
        if (r.condition, r.side == "right") in (("fast", False), ("slow", site != "waist")):
            stem = r.name
            write_text(folder / f"{stem}.csv", signal_csv(r))
            write_text(folder / f"{stem}_events.csv", event_csv(r))
            about = {key: getattr(r, key) for key in ("subject", "site", "side", "group", "condition")}
            rows.append(
                {"file": f"{stem}.csv", **about, "events": f"{stem}_events.csv", "simulated": "yes", "format": FORMAT}
            )
    write_text(folder / "recordings.csv", csv_text(pd.DataFrame(rows)))
