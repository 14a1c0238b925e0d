"""Fixed hardships for test recordings. Each is the same for every model."""

import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gaitbench.axes import turned
from gaitbench.data.retime import at_rate, retimed
from gaitbench.recording import ACC, Recording

TILT_DEG = HEADING_DEG = 30
NOISE = {"acc": 0.5, "gyr": 0.1}  # m/s² and rad/s, white, at 100 Hz
PACKET_S, LOST = 0.05, 0.2


def _rng(recording: Recording) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(recording.name.encode()))


def _turned(recording: Recording, axis: str, degrees: float) -> Recording:
    """One way for some recordings, and the other way for the rest."""
    matrix = Rotation.from_euler(axis, degrees * _rng(recording).choice([-1, 1]), degrees=True).as_matrix()
    return replace(recording, signals=turned(recording.signals, recording.channels, matrix))


def half_speed(recording: Recording) -> Recording:
    """Twice the time, half the rotation rate, and half the acceleration about its median."""
    level = np.nanmedian(recording.signals, axis=0) * [name in ACC for name in recording.channels]
    gentle = replace(recording, signals=(recording.signals + level) / 2)
    return retimed(gentle, 2 * recording.times_s, recording.rate_hz)


def _noisy(recording: Recording) -> Recording:
    sizes = np.array([NOISE[name[:3]] for name in recording.channels]) * np.sqrt(recording.rate_hz / 100)
    return replace(recording, signals=recording.signals + _rng(recording).normal(0, sizes, recording.signals.shape))


def _lossy(recording: Recording) -> Recording:
    """Lost packets are bridged by straight lines, as the reader bridges them."""
    packet = (recording.times_s / PACKET_S).astype(int)
    kept = np.flatnonzero(_rng(recording).random(packet[-1] + 1)[packet] >= LOST)
    columns = [np.interp(np.arange(len(packet)), kept, column[kept]) for column in recording.signals.T]
    return replace(recording, signals=np.column_stack(columns))


STRESSES: dict[str, Callable[[Recording], Recording]] = {
    f"tilt {TILT_DEG}°": lambda recording: _turned(recording, "y", TILT_DEG),
    f"heading {HEADING_DEG}°": lambda recording: _turned(recording, "z", HEADING_DEG),
    "half speed": half_speed,
    "25 Hz": lambda recording: at_rate(recording, 25),
    "noise": _noisy,
    "lost packets": _lossy,
}
