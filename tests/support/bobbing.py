"""Waist signals whose speed follows exactly from their rise and fall, as an inverted pendulum's does."""

import numpy as np
import pandas as pd

from gaitbench import Recording
from gaitbench.datasets.example import signal_csv

LEG_M = 0.9
RATE_HZ = 100


def bobbing(step_m, step_s, seconds=12, **about):
    """An upright sensor that rises and falls once a step, with the true stride lengths as its reference."""
    rise_m = LEG_M - np.sqrt(LEG_M**2 - (step_m / 2) ** 2)
    angle = 2 * np.pi * np.arange(seconds * RATE_HZ) / RATE_HZ / step_s
    signals = np.zeros((len(angle), 6))
    signals[:, 0] = np.sin(angle)
    signals[:, 3] = 0.3 * np.sin(angle / 2)
    signals[:, 2] = 9.81 + rise_m / 2 * (2 * np.pi / step_s) ** 2 * np.cos(angle)
    starts_s = np.arange(0, seconds - 2 * step_s, 2 * step_s)
    lengths = {"left": np.column_stack([starts_s, starts_s + 2 * step_s, np.full(len(starts_s), 2 * step_m)])}
    return Recording(signals=signals, rate_hz=RATE_HZ, site="waist", lengths=lengths, **about)


def write_bobbing_folder(folder, n_people=8):
    """A dataset for `data=folder` in which each person has three walks, each labelled with its speed alone."""
    rng = np.random.default_rng(0)
    rows = []
    for person in range(n_people):
        for step_m in np.array([0.4, 0.55, 0.7]) + rng.uniform(-0.03, 0.03, 3):
            step_s = rng.uniform(0.52, 0.58)
            name = f"p{person}_{len(rows)}.csv"
            (folder / name).write_text(signal_csv(bobbing(step_m, step_s)))
            rows.append({"file": name, "subject": f"p{person}", "site": "waist", "speed_mps": step_m / step_s})
    pd.DataFrame(rows).to_csv(folder / "recordings.csv", index=False)
