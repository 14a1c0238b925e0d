"""Mobilise-D's example data (Micó-Amigo and colleagues 2023): a waist IMU and motion capture."""

from typing import Any, Literal

import numpy as np
from scipy.io import loadmat

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import GRAVITY, BoolArray, FloatArray, Recording, runs

SITES = ("waist",)
RATE_HZ = 100.0
CONTACTS = {"HS": "InitialContact", "TO": "FinalContact"}
DAILY_TEST = "Test11"  # simulated daily activities: sitting, carrying, turning and short walks
SYSTEMS = {"Stereophoto": "motion capture", "INDIP": "INDIP pressure insoles and IMUs"}


def load(*, root: str | None, url: str, system: Literal["Stereophoto", "INDIP"]) -> list[Recording]:
    recordings = []
    for path in sorted(obtain("mobilised", root, url).glob("*/*/data.mat")):
        cohort, person = path.parts[-3:-1]
        with reading(path, REFETCH):
            tests = loadmat(path, simplify_cells=True)["data"]["TimeMeasure1"]
            for test, trials in tests.items():
                for name, trial in trials.items():
                    bouts = trial["Standards"].get(system, {}).get("ContinuousWalkingPeriod", [])
                    bouts = [bouts] if isinstance(bouts, dict) else list(bouts)
                    if not bouts:
                        continue
                    sensor = trial["SU"]["LowerBack"]
                    signals = np.column_stack([sensor["Acc"] * GRAVITY, np.deg2rad(sensor["Gyr"])])
                    mask = np.any([_labelled(bout, len(signals)) for bout in bouts], axis=0)
                    daily = {"daily activities": np.array(runs(mask)) / RATE_HZ} if test == DAILY_TEST else {}
                    recordings.append(
                        Recording(
                            signals=to_body(signals, "ap=z,ml=-y,v=x"),
                            rate_hz=RATE_HZ,
                            name=f"{cohort}{person}_{test}_{name}",
                            subject=f"{cohort}{person}",
                            group="healthy" if cohort == "HA" else cohort,
                            condition=test,
                            site="waist",
                            events=_events(bouts),
                            mask=mask,
                            activities=daily,
                            reference=SYSTEMS[system],
                        )
                    )
    return recordings


def _times_s(bout: dict[str, Any], event: str) -> FloatArray:
    """The files put the first sample at 0.01 s."""
    return np.atleast_1d(bout[f"{CONTACTS[event]}_Event"]).astype(float) - 1 / RATE_HZ


def _events(bouts: list[dict[str, Any]]) -> dict[tuple[str, str], FloatArray]:
    events = {}
    for event, field in CONTACTS.items():
        times_s = np.concatenate([_times_s(bout, event) for bout in bouts])
        sides = np.array([str(s).lower() for bout in bouts for s in np.atleast_1d(bout[f"{field}_LeftRight"])])
        for side in ("left", "right"):
            events[event, side] = times_s[(sides == side) & np.isfinite(times_s)]
    return events


def _labelled(bout: dict[str, Any], n_samples: int) -> BoolArray:
    """The bout, less its unlabelled first toe-off and the stretches around events that are NaN."""
    now_s = np.arange(n_samples) / RATE_HZ
    strikes_s = _times_s(bout, "HS")
    known_s = strikes_s[np.isfinite(strikes_s)]
    if len(known_s) < 2:
        return np.zeros(n_samples, bool)
    mask = (now_s >= known_s[0] - 1e-6) & (now_s <= known_s[-1] + 1e-6)
    mask &= (now_s < known_s[0] + 0.02) | (now_s > known_s[1] - 0.15)
    for event in CONTACTS:
        times_s = np.concatenate([[-np.inf], _times_s(bout, event), [np.inf]])
        known = np.flatnonzero(~np.isnan(times_s))
        for gap in np.flatnonzero(np.diff(known) > 1):
            mask &= (now_s < times_s[known[gap]] + 0.02) | (now_s > times_s[known[gap + 1]] - 0.02)
    return mask
