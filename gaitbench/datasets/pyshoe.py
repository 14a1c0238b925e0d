"""The University of Toronto's foot-mounted IMU with motion capture (Wagstaff and colleagues 2017). For testing only."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.ndimage import median_filter

from gaitbench.axes import to_body
from gaitbench.datasets.location import REFETCH, obtain
from gaitbench.errors import reading
from gaitbench.recording import FloatArray, Recording, runs

SITES = ("foot",)
RATE_HZ = 200.0
SENSOR_AXES = "ap=x,ml=-y,v=-z"
SPIKE_FILTER_S = 0.075  # a running median this long removes the motion capture's spikes
# The foot is flat while it moves more slowly than this, measured over the time below. A swing is ten times as fast.
FLAT_MPS = 0.2
SPEED_WINDOW_S = 0.1
SHORTEST_SWING_S = 0.2  # a briefer movement is a spike, or the foot settling
# A stride starts and ends in the middle of a foot-flat, but no further than this from its swing.
LONGEST_HALF_FLAT_S = 0.3


def load(*, root: str | None, url: str) -> list[Recording]:
    """Return one recording for each trial, with its strides' lengths and no events.

    The dataset does not say who walked, so all trials count as one person's.
    """
    return [_recording(path) for path in sorted(obtain("pyshoe", root, url).glob("data/vicon/processed/*.mat"))]


def _recording(path: Path) -> Recording:
    with reading(path, REFETCH):
        trial = loadmat(path, variable_names=["imu", "gt"])
        signals = to_body(trial["imu"].astype(float), SENSOR_AXES)
        lengths = stride_lengths(trial["gt"][: len(signals), :2])
    return Recording(
        signals=signals,
        rate_hz=RATE_HZ,
        name=path.stem,
        subject="unstated",
        group="healthy",
        condition="walking",
        site="foot",
        lengths={"unknown": lengths},
        reference="motion capture",
    )


def stride_lengths(positions_m: FloatArray) -> FloatArray:
    """From the foot's (samples, 2) place on the floor, a row of start, end and length for each stride.

    >>> forward_m = np.interp(np.arange(400), [100, 200], [0, 1.2])
    >>> stride_lengths(np.column_stack([forward_m, 0 * forward_m]))[:, 2].tolist()
    [1.2]
    """
    smooth_m = median_filter(positions_m, (round(SPIKE_FILTER_S * RATE_HZ), 1), mode="nearest")
    reach = round(SPEED_WINDOW_S / 2 * RATE_HZ)
    held_m = np.pad(smooth_m, ((reach, reach), (0, 0)), mode="edge")
    is_flat = np.linalg.norm(held_m[2 * reach :] - held_m[: -2 * reach], axis=1) / SPEED_WINDOW_S < FLAT_MPS
    for start, stop in runs(~is_flat):
        if stop - start < SHORTEST_SWING_S * RATE_HZ:
            is_flat[start:stop] = True

    longest_half = round(LONGEST_HALF_FLAT_S * RATE_HZ)
    rows = []
    for (earlier_start, leaves), (arrives, later_stop) in pairwise(runs(is_flat)):
        before = slice(max(earlier_start, leaves - 2 * longest_half), leaves)
        after = slice(arrives, min(later_stop, arrives + 2 * longest_half))
        move_m = np.median(positions_m[after], axis=0) - np.median(positions_m[before], axis=0)
        rows.append((_middle_s(before), _middle_s(after), np.linalg.norm(move_m)))
    return np.array(rows).reshape(-1, 3)


def _middle_s(samples: slice) -> float:
    return float(samples.start + samples.stop) / 2 / RATE_HZ
