"""Mobilise-D's example data (Micó-Amigo and colleagues 2023): a waist IMU and motion capture."""

from pathlib import Path
from typing import Any, Literal

import numpy as np
from scipy.io import loadmat

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, BoolArray, Events, FloatArray, Recording, runs

SITES = ("waist",)
RATE_HZ = 100.0
SENSOR_AXES = "ap=z,ml=-y,v=x"
FIELD_BY_EVENT = {"HS": "InitialContact", "TO": "FinalContact"}
DAILY_TEST = "Test11"  # simulated daily activities: sitting, carrying, turning and short walks
REFERENCE_BY_SYSTEM = {"Stereophoto": "motion capture", "INDIP": "INDIP pressure insoles and IMUs"}
BOUT_ROUNDING_S = 1e-6  # keeps the samples of a bout's first and last heel strike, however their times were rounded
# Next to a masked stretch, this much (two samples) stays trusted, so that the known event at its edge is scored.
KNOWN_EVENT_MARGIN_S = 0.02
# A bout's first toe-off has no label. It comes early in the first step, which is masked up to this long before its end.
FIRST_STEP_KEPT_S = 0.15

Bout = dict[str, Any]  # one walking bout's labels, as the file has them


def load(*, root: str | None, url: str, system: Literal["Stereophoto", "INDIP"]) -> list[Recording]:
    """Return one recording for each trial in which the reference `system` found walking. Only the bouts are trusted."""
    recordings = []
    for path in sorted(obtain("mobilised", root, url).glob("*/*/data.mat")):
        with reading(path, REFETCH):
            recordings += _recordings_of_person(path, system)
    return recordings


def _recordings_of_person(path: Path, system: str) -> list[Recording]:
    cohort, person = path.parts[-3:-1]
    tests = loadmat(path, simplify_cells=True)["data"]["TimeMeasure1"]
    height_m = _height_m(path.with_name("infoForAlgo.mat"))
    recordings = []
    for test, trials in tests.items():
        for trial_name, trial in trials.items():
            bouts = _bouts(trial, system)
            if not bouts:
                continue
            sensor = trial["SU"]["LowerBack"]
            signals = np.column_stack([sensor["Acc"] * GRAVITY, np.deg2rad(sensor["Gyr"])])
            mask = np.any([_labelled(bout, len(signals)) for bout in bouts], axis=0)
            activities = {}
            if test == DAILY_TEST:
                activities["daily activities"] = np.array(runs(mask)) / RATE_HZ
            recordings.append(
                Recording(
                    signals=to_body(signals, SENSOR_AXES),
                    rate_hz=RATE_HZ,
                    name=f"{cohort}{person}_{test}_{trial_name}",
                    subject=f"{cohort}{person}",
                    group="healthy" if cohort == "HA" else cohort,
                    condition=test,
                    site="waist",
                    height_m=height_m,
                    events=_events(bouts),
                    lengths=_lengths(bouts, system),
                    mask=mask,
                    activities=activities,
                    reference=REFERENCE_BY_SYSTEM[system],
                )
            )
    return recordings


def _height_m(path: Path) -> float | None:
    if not path.exists():
        return None
    with reading(path, REFETCH):
        return float(loadmat(path, simplify_cells=True)["infoForAlgo"]["TimeMeasure1"]["Height"]) / 100


def _bouts(trial: dict[str, Any], system: str) -> list[Bout]:
    """The file holds one bout, a list of them, or nothing."""
    bouts = trial["Standards"].get(system, {}).get("ContinuousWalkingPeriod", [])
    return [bouts] if isinstance(bouts, dict) else list(bouts)


def _times_s(bout: Bout, event: str) -> FloatArray:
    """Both legs' times, with NaN for an event that the reference missed. The files put the first sample at 0.01 s."""
    return np.atleast_1d(bout[f"{FIELD_BY_EVENT[event]}_Event"]).astype(float) - 1 / RATE_HZ


def _sides(bout: Bout, event: str) -> list[str]:
    return [str(side).lower() for side in np.atleast_1d(bout[f"{FIELD_BY_EVENT[event]}_LeftRight"])]


def _events(bouts: list[Bout]) -> Events:
    events = {}
    for event in FIELD_BY_EVENT:
        times_s = np.concatenate([_times_s(bout, event) for bout in bouts])
        sides = np.array([side for bout in bouts for side in _sides(bout, event)])
        for side in ("left", "right"):
            events[event, side] = times_s[(sides == side) & np.isfinite(times_s)]
    return events


def _lengths(bouts: list[Bout], system: str) -> dict[str, FloatArray]:
    """The strides whose times and length are known. Each is on the side of the heel strike that it starts at."""
    rows: dict[str, list[list[float]]] = {"left": [], "right": []}
    for bout in bouts:
        contacts = np.reshape(bout.get("Stride_InitialContacts", []), (-1, 2)).astype(float)
        # INDIP gives these in samples, and motion capture in seconds.
        strides_s = (contacts / RATE_HZ if system == "INDIP" else contacts) - 1 / RATE_HZ
        lengths_m = np.atleast_1d(bout.get("Stride_Length", []))
        for (start_s, end_s), length_m in zip(strides_s, lengths_m, strict=True):
            if np.isfinite([start_s, end_s, length_m]).all():
                side = _sides(bout, "HS")[np.nanargmin(np.abs(_times_s(bout, "HS") - start_s))]
                rows[side].append([start_s, end_s, length_m])
    return {side: np.array(side_rows) for side, side_rows in rows.items()}


def _labelled(bout: Bout, n_samples: int) -> BoolArray:
    """The bout, less its unlabelled first toe-off and the stretches around events that are NaN."""
    sample_times_s = np.arange(n_samples) / RATE_HZ
    strikes_s = _times_s(bout, "HS")
    strikes_s = strikes_s[np.isfinite(strikes_s)]
    if len(strikes_s) < 2:
        return np.zeros(n_samples, bool)

    def between(start_s: float, end_s: float) -> BoolArray:
        return (sample_times_s >= start_s) & (sample_times_s <= end_s)

    mask = between(strikes_s[0] - BOUT_ROUNDING_S, strikes_s[-1] + BOUT_ROUNDING_S)
    mask &= ~between(strikes_s[0] + KNOWN_EVENT_MARGIN_S, strikes_s[1] - FIRST_STEP_KEPT_S)
    for event in FIELD_BY_EVENT:
        for before_s, after_s in _around_missed_events_s(_times_s(bout, event)):
            mask &= ~between(before_s + KNOWN_EVENT_MARGIN_S, after_s - KNOWN_EVENT_MARGIN_S)
    return mask


def _around_missed_events_s(times_s: FloatArray) -> list[tuple[float, float]]:
    """The known times before and after each run of NaN. Where there is none, the time is infinite."""
    padded_s = np.concatenate([[-np.inf], times_s, [np.inf]])
    return [(padded_s[start - 1], padded_s[stop]) for start, stop in runs(np.isnan(padded_s))]
