"""Sánchez Manchola and colleagues 2019: a foot IMU and foot switches, healthy and hemiparetic.

Upstream file names hold participants' first names. No name may reach a message or a result.
"""

import re
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from gaitbench.datasets.location import dataset_folder
from gaitbench.errors import InputError, reading
from gaitbench.recording import BoolArray, FloatArray, IntArray, Recording
from gaitbench.strides import strides

SITES = ("foot",)
HOW_TO_GET = (
    "Clone github.com/midasama3124/hmm_gait_phase_classifier at commit "
    "4650c2649bc55a733275ac81bbc8334f0423dffb there, or set data.root to your clone."
)
SUBJECTS_WITH_BROKEN_LABELS = {"H6", "P1"}
SIGNAL_VARIABLES = ["accel_x", "accel_y", "accel_z", "gyro_x", "gyro_y", "gyro_z"]  # m/s², then deg/s
# The files label each sample with the phase that began at one of these events.
AFTER_HEEL_STRIKE = 0
AFTER_HEEL_OFF = 2
AFTER_TOE_OFF = 3

# Swing is about 40 % of a walking stride. A stride outside these bounds, or this far from its trial's median
# length, is taken for a fault of the foot switches.
SHORTEST_SWING_SHARE = 0.2
LONGEST_SWING_SHARE = 0.5
STRIDE_LENGTH_TOLERANCE = 0.3

# The logger's clock usually moves on by about 5 ms. A step longer than this is a stall, near which the labels slip.
STALL_S = 0.2
# What is masked about a stall, in samples at about 197 Hz: a second before it, and two after it plus its length.
SAMPLES_BEFORE_STALL = 200
SAMPLES_AFTER_STALL = 400
SAMPLES_PER_STALLED_SECOND = 200


def load(*, root: str | None) -> list[Recording]:
    """Return one recording for each trial. People are called H1, H2 … if healthy, and P1, P2 … if patients."""
    folder = dataset_folder("manchola2019", root)
    summary_path = folder / "log" / "patient_summary.txt"
    if not summary_path.is_file():
        raise InputError(f"{folder}: manchola2019 is not here, and does not download itself. {HOW_TO_GET}")
    with reading(summary_path, HOW_TO_GET):
        subject_by_name = _subject_by_name(summary_path.read_text(encoding="utf-8", errors="replace"))

    path_by_trial = {}
    for path in (folder / "log" / "mat_files").rglob("*_proc_data*.mat"):
        match = re.fullmatch(r"(?P<name>.+)_proc_data(?P<number>\d+)", path.stem)
        if match is None:
            continue
        subject = subject_by_name.get(match["name"].lower())
        if subject is not None and subject not in SUBJECTS_WITH_BROKEN_LABELS:
            path_by_trial[subject, int(match["number"])] = path
    return [_recording(path, subject, number) for (subject, number), path in sorted(path_by_trial.items())]


def _subject_by_name(summary: str) -> dict[str, str]:
    """Number the names H1, H2 … under the first heading and P1, P2 … under the second. A heading ends in a colon."""
    _, healthy, patients = re.split(r"(?m)^.*:\s*$", summary)
    subject_by_name = {}
    for prefix, section in (("H", healthy), ("P", patients)):
        names = [line.strip().lower() for line in section.splitlines() if line.strip()]
        for number, name in enumerate(names, start=1):
            subject_by_name[name] = f"{prefix}{number}"
    return subject_by_name


def _recording(path: Path, subject: str, number: int) -> Recording:
    try:
        with path.open("rb") as file:
            # The files also hold MATLAB objects, so only the named variables are read.
            variables = loadmat(file, variable_names=[*SIGNAL_VARIABLES, "labels", "time", "Fs_fsr"])
        # Each file's last sample is dropped.
        signals = np.column_stack([variables[name].ravel()[:-1] for name in SIGNAL_VARIABLES])
        labels = variables["labels"].ravel()[:-1]
        clock_s = variables["time"].ravel()[:-1]
        # The clock stalls, so times come from the sample's number and this rate.
        rate_hz = float(variables["Fs_fsr"].item())
    except Exception:
        # The cause is dropped because it may quote the file's name.
        raise InputError(f"manchola2019: trial {number} of {subject} cannot be read. {HOW_TO_GET}") from None
    signals[:, 3:] = np.deg2rad(signals[:, 3:])
    strikes_s = _label_changes(labels, AFTER_TOE_OFF, AFTER_HEEL_STRIKE) / rate_hz
    offs_s = _label_changes(labels, AFTER_HEEL_OFF, AFTER_TOE_OFF) / rate_hz
    return Recording(
        signals=signals,
        rate_hz=rate_hz,
        name=f"{subject}-{number}",
        subject=subject,
        group="healthy" if subject.startswith("H") else "patient",
        condition="walking",
        site="foot",
        events={("HS", "unknown"): strikes_s, ("TO", "unknown"): offs_s},
        mask=_in_plausible_strides(strikes_s, offs_s, len(signals), rate_hz) & _clear_of_stalls(clock_s),
        reference="foot switches, up to 150 ms out of step with the IMU in some trials",
    )


def _label_changes(labels: IntArray, before: int, after: int) -> IntArray:
    """The samples at which the label has just gone from `before` to `after`."""
    return np.flatnonzero((labels[:-1] == before) & (labels[1:] == after)) + 1


def _in_plausible_strides(strikes_s: FloatArray, offs_s: FloatArray, n_samples: int, rate_hz: float) -> BoolArray:
    mask = np.zeros(n_samples, bool)
    starts, offs, ends = (strides(strikes_s, offs_s) * rate_hz).T  # in samples
    if not len(starts):
        return mask
    lengths = ends - starts
    swing_shares = (ends - offs) / lengths
    usual_swing = (swing_shares >= SHORTEST_SWING_SHARE) & (swing_shares <= LONGEST_SWING_SHARE)
    usual_length = np.abs(lengths / np.median(lengths) - 1) <= STRIDE_LENGTH_TOLERANCE
    plausible = usual_swing & usual_length
    for start, end in zip(starts[plausible], ends[plausible], strict=True):
        mask[round(start) : round(end) + 1] = True
    return mask


def _clear_of_stalls(clock_s: FloatArray) -> BoolArray:
    """Labels slip around a stall of the logger's clock, and for longer after a longer one."""
    mask = np.ones(len(clock_s), bool)
    steps_s = np.diff(clock_s)
    for stall in np.flatnonzero(steps_s > STALL_S):
        first = max(stall - SAMPLES_BEFORE_STALL, 0)
        last = stall + SAMPLES_AFTER_STALL + round(SAMPLES_PER_STALLED_SECOND * steps_s[stall])
        mask[first : last + 1] = False
    return mask
