"""Sánchez Manchola and colleagues 2019: a foot IMU and foot switches, healthy and hemiparetic.

Upstream file names hold participants' first names. No name may reach a message or a result.
"""

import re
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from gaitbench.datasets.location import folder_of
from gaitbench.errors import InputError, reading
from gaitbench.recording import BoolArray, FloatArray, IntArray, Recording
from gaitbench.strides import strides

SITES = ("foot",)
SOURCE = (
    "Clone github.com/midasama3124/hmm_gait_phase_classifier at commit "
    "4650c2649bc55a733275ac81bbc8334f0423dffb there, or set data.root to your clone."
)
BROKEN_LABELS = {"H6", "P1"}
SIGNALS = [f"{sensor}_{axis}" for sensor in ("accel", "gyro") for axis in "xyz"]
STALL_S = 0.2


def load(*, root: str | None) -> list[Recording]:
    folder = folder_of("manchola2019", root)
    summary = folder / "log" / "patient_summary.txt"
    if not summary.is_file():
        raise InputError(f"{folder}: manchola2019 is not here, and does not download itself. {SOURCE}")
    with reading(summary, SOURCE):
        people = _numbered(summary.read_text(encoding="utf-8", errors="replace"))
    found = {}
    for path in (folder / "log" / "mat_files").rglob("*_proc_data*.mat"):
        parts = re.fullmatch(r"(.+)_proc_data(\d+)", path.stem)
        if parts and (subject := people.get(parts[1].lower())) and subject not in BROKEN_LABELS:
            found[subject, int(parts[2])] = path
    return [_recording(path, subject, number) for (subject, number), path in sorted(found.items())]


def _numbered(summary: str) -> dict[str, str]:
    """H1, H2 … under the first heading and P1, P2 … under the second."""
    _, healthy, patients = re.split(r"(?m)^.*:\s*$", summary)
    return {
        name.strip().lower(): f"{prefix}{number}"
        for prefix, block in (("H", healthy), ("P", patients))
        for number, name in enumerate(filter(str.strip, block.splitlines()), start=1)
    }


def _recording(path: Path, subject: str, number: int) -> Recording:
    try:
        with path.open("rb") as file:
            content = loadmat(file, variable_names=[*SIGNALS, "labels", "time", "Fs_fsr"])
        signals = np.column_stack([content[name].ravel()[:-1] for name in SIGNALS])
        labels, clock = content["labels"].ravel()[:-1], content["time"].ravel()[:-1]
        rate_hz = float(content["Fs_fsr"].item())
    except Exception:
        # The cause is dropped because it may quote the file's name.
        raise InputError(f"manchola2019: trial {number} of {subject} cannot be read. {SOURCE}") from None
    signals[:, 3:] = np.deg2rad(signals[:, 3:])
    strikes, offs = _changes(labels, 3, 0), _changes(labels, 2, 3)
    return Recording(
        signals=signals,
        rate_hz=rate_hz,
        name=f"{subject}-{number}",
        subject=subject,
        group="healthy" if subject.startswith("H") else "patient",
        condition="walking",
        site="foot",
        events={("HS", "unknown"): strikes / rate_hz, ("TO", "unknown"): offs / rate_hz},
        mask=_plausible(strikes, offs, len(signals), rate_hz) & _clear_of_stalls(clock),
        reference="foot switches, up to 150 ms out of step with the IMU in some trials",
    )


def _changes(labels: IntArray, before: int, after: int) -> IntArray:
    return np.flatnonzero((labels[:-1] == before) & (labels[1:] == after)) + 1


def _plausible(strikes: IntArray, offs: IntArray, n_samples: int, rate_hz: float) -> BoolArray:
    """Strides with a swing of 20–50 % and a length within 30 % of the trial's median."""
    start, off, end = (strides(strikes / rate_hz, offs / rate_hz) * rate_hz).T
    mask = np.zeros(n_samples, bool)
    if len(start):
        swing, length = (end - off) / (end - start), (end - start) / np.median(end - start)
        good = (swing >= 0.2) & (swing <= 0.5) & (np.abs(length - 1) <= 0.3)
        for first, last in zip(start[good], end[good], strict=True):
            mask[round(first) : round(last) + 1] = True
    return mask


def _clear_of_stalls(clock: FloatArray) -> BoolArray:
    """Labels slip around a stall of the logger's clock, and for longer after a longer one."""
    mask, steps = np.ones(len(clock), bool), np.diff(clock)
    for stall in np.flatnonzero(steps > STALL_S):
        mask[max(stall - 200, 0) : stall + 401 + round(200 * steps[stall])] = False
    return mask
