"""Gait measures from two tables of events, with no signals: any algorithm's, and a reference's."""

import numpy as np
import pandas as pd

from gaitbench.gait.analysis import analyse_events
from gaitbench.gait.reference_pairs import COLUMNS, Found, reference_pairs
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.recording import Recording
from gaitbench.scoring.matching import by_event_and_side


def event_file_pairs(*, reference: pd.DataFrame, detected: pd.DataFrame) -> pd.DataFrame:
    """Return the `reference_pairs` of two tables from `read_events`. Each recording counts as one person.

    Events are both legs' if the reference has a left and a right side, and else one leg's.

    >>> reference = pd.DataFrame({"time_s": np.arange(6.0), "event": "HS", "side": "left"})
    >>> pairs = event_file_pairs(reference=reference, detected=reference.assign(time_s=1.02 * reference["time_s"]))
    >>> pairs.loc[pairs["measure"] == "stride_mean_s", ["reference", "detected"]].round(9).to_numpy().tolist()
    [[1.0, 1.02]]
    """
    if "recording" not in reference or "recording" not in detected:
        reference = reference.assign(recording="")
        detected = detected.assign(recording="")
    tables = [
        _pairs(str(name), rows, detected[detected["recording"] == name])
        for name, rows in reference.groupby("recording")
    ]
    return pd.concat(tables) if tables else pd.DataFrame(columns=COLUMNS)


def _pairs(name: str, reference: pd.DataFrame, detected: pd.DataFrame) -> pd.DataFrame:
    # The times may be on any clock, and a recording counts from 0.
    times_s = np.concatenate([reference["time_s"], detected["time_s"]])
    reference = reference.assign(time_s=reference["time_s"] - times_s.min())
    detected = detected.assign(time_s=detected["time_s"] - times_s.min()).sort_values("time_s")
    # One blank sample that lasts throughout stands in for the signals.
    recording = Recording(
        signals=np.zeros((1, 1)),
        channels=("none",),
        rate_hz=1 / (np.ptp(times_s) + 1),
        name=name,
        subject=name,
        events=by_event_and_side(reference),
    )
    both_legs = {"left", "right"} <= set(reference["side"])
    if not both_legs and not set(reference["side"]) & {"unknown"}:
        detected = detected[detected["side"].isin([*reference["side"].unique(), "unknown"])]
    sensor = SensorEvents(recording=recording, events=detected[["time_s", "event", "side"]], stretches=[(0, 1)])
    analysis = analyse_events([sensor], EventSource(name=name, site="waist" if both_legs else "unknown"))
    return reference_pairs([recording], Found(analysis.events, analysis.strides), both_legs=both_legs)
