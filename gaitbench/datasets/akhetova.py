"""Akhetova's RealTimeGaitDetection: one shank and two foot switches, at slow, medium, fast and varying paces."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbench.axes import turned
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import InputError, reading
from gaitbench.recording import CHANNELS, GRAVITY, FloatArray, Recording
from gaitbench.strides import strides

SITES = ("shank",)
RATE_HZ = 125.0  # the lines come 7 to 12 ms apart, and are interpolated
# The files have no header. `start_ms` counts from the start of the trial, and is the labels' clock.
COLUMNS = ["logger_ms", "ax", "ay", "az", "gx", "gy", "gz", "switch_1", "switch_2", "start_ms"]
ON_THE_RIGHT = {"GRT02", "GRT05", "GRT07", "GRT09"}
# GRT03 has a prosthesis, GRT08_vary's labels are broken, and GRT04_fast_31_n is a second file of one trial.
DROPPED_PREFIXES = ("GRT03", "GRT08_vary", "GRT04_fast_31_n")
LONGEST_TRUSTED_GAP_S = 0.05
STANCE_SHARES = (0.45, 0.8)
# A stride that takes under or over these multiples of the trial's median has an extra strike or a missed one.
STRIDE_MULTIPLES = (0.6, 1.6)


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return one recording for each trial. Only plausible strides are trusted."""
    paths = sorted(obtain("akhetova", root, url).glob("DataProccessing/04-14-23/OriginalRuns/GRT*.csv"))
    return [_recording(path) for path in paths if not path.stem.startswith(DROPPED_PREFIXES)]


def _recording(path: Path) -> Recording:
    with reading(path, REFETCH):
        lines = _sound_lines(path)
    lines_s = lines["start_ms"].to_numpy() / 1000
    times_s = np.arange(lines_s[0], lines_s[-1], 1 / RATE_HZ)
    signals = np.column_stack([np.interp(times_s, lines_s, lines[name]) for name in COLUMNS[1:7]])

    labels_path = path.parents[1] / "GroundTruth" / f"{path.stem}_ground_truth.csv"
    with reading(labels_path, REFETCH):
        labels = pd.read_csv(labels_path)
        strikes_s, toe_offs_s = (np.unique(labels[name].dropna()) / 1000 - lines_s[0] for name in ("IC", "TO"))
    if max(*strikes_s, *toe_offs_s, 0) > len(times_s) / RATE_HZ:
        raise InputError(f"{path}: ends before its labels do. {REFETCH}")

    subject, pace, *_ = path.stem.split("_")
    side = "right" if subject in ON_THE_RIGHT else "left"
    as_worn = Recording(
        signals=np.hstack([GRAVITY * signals[:, :3], np.radians(signals[:, 3:])]),
        rate_hz=RATE_HZ,
        name=path.stem,
        subject=subject,
        group="healthy",
        condition=pace,
        site="shank",
        side=side,
        events={("HS", side): strikes_s[strikes_s >= 0], ("TO", side): toe_offs_s[toe_offs_s >= 0]},
        reference="foot switches",
    )
    strides_s = _plausible_strides(as_worn.events["HS", side], as_worn.events["TO", side])
    if not len(strides_s):
        raise InputError(f"{labels_path}: labels no plausible stride. {REFETCH}")
    gaps_s = np.column_stack([lines_s[:-1], lines_s[1:]])[np.diff(lines_s) > LONGEST_TRUSTED_GAP_S] - lines_s[0]
    in_strides = as_worn.covered(strides_s[:, [0, 2]] + np.array([0, 2 / RATE_HZ]))  # with the strike at its end
    return replace(
        as_worn,
        signals=_in_body_axes(as_worn, swings_s=strides_s[:, 1:]),
        mask=in_strides & ~as_worn.covered(gaps_s),
    )


def _sound_lines(path: Path) -> pd.DataFrame:
    """The lines that the serial link did not garble: ten numbers each, with a time near their neighbours' times."""
    rows = [line.split(",") for line in path.read_text(encoding="ascii", errors="replace").splitlines()]
    table = pd.DataFrame([row for row in rows if len(row) == len(COLUMNS)], columns=COLUMNS)
    table = table.apply(pd.to_numeric, errors="coerce").astype(float).dropna()
    usual_ms = table["start_ms"].rolling(5, center=True, min_periods=1).median()
    table = table[(table["start_ms"] - usual_ms).abs() <= 1000 * LONGEST_TRUSTED_GAP_S]
    if len(table) < 2:
        raise ValueError("it has no sound lines")
    return table


def _plausible_strides(strikes_s: FloatArray, toe_offs_s: FloatArray) -> FloatArray:
    """The (strides, 3) times of heel strike, toe-off and next heel strike."""
    strides_s = strides(strikes_s, toe_offs_s)
    durations_s = pd.Series(strides_s[:, 2] - strides_s[:, 0])
    usual_stance = ((strides_s[:, 1] - strides_s[:, 0]) / durations_s).between(*STANCE_SHARES)
    usual_duration = (durations_s / durations_s.median()).between(*STRIDE_MULTIPLES)
    return strides_s[usual_stance & usual_duration]


def _in_body_axes(as_worn: Recording, swings_s: FloatArray) -> FloatArray:
    """The sensor's x points down the shank. Left is the main axis of rotation across it, signed by the swing."""
    across = as_worn.signals[as_worn.covered(swings_s), 4:].astype(float)
    main_axis = np.linalg.svd(across, full_matrices=False).Vh[0]
    main_axis *= -np.sign(np.mean(across @ main_axis))  # a forward swing is negative about the left axis
    left = np.array([0, *main_axis])
    up = np.array([-1, 0, 0])
    return turned(as_worn.signals.astype(float), CHANNELS, np.array([np.cross(left, up), left, up]))
