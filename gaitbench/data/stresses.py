"""Stresses: fixed hardships for test recordings, such as a tilted sensor. Each is the same for every model."""

import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gaitbench.axes import turned
from gaitbench.data.retime import at_rate, retimed
from gaitbench.recording import ACC, CHANNELS, Recording

# These sizes define the published stress scores. Each stands for a poor but believable sensor or mounting.
TILT_DEG = 30  # about the side-to-side axis
HEADING_DEG = 30  # about the vertical axis
LOW_RATE_HZ = 25
ACC_NOISE = 0.5  # m/s² of white noise at `NOISE_RATE_HZ`
GYR_NOISE = 0.1  # rad/s of the same
NOISE_RATE_HZ = 100
PACKET_S = 0.05
LOST_PACKET_SHARE = 0.2


def _rng(recording: Recording) -> np.random.Generator:
    """A generator that depends on the recording's name alone, and not on the run's seed."""
    return np.random.default_rng(zlib.crc32(recording.name.encode()))


def _turned(recording: Recording, axis: str, degrees: float) -> Recording | None:
    """Turn the sensor one way in some recordings, and the other way in the rest.

    The result is None if the turn would mix in an axis that the recording lacks. Taking that axis as 0 would only scale
    the others, which is no turn.
    """
    direction = _rng(recording).choice([-1, 1])
    matrix = Rotation.from_euler(axis, degrees * direction, degrees=True).as_matrix()
    is_present = np.isin(CHANNELS, recording.channels)
    mixes = ~np.isclose(np.kron(np.eye(2), matrix), 0)  # (channels, channels), for both sensors
    if mixes[np.ix_(is_present, ~is_present)].any():
        return None
    return replace(recording, signals=turned(recording.signals, recording.channels, matrix))


def half_speed(recording: Recording) -> Recording:
    """Take twice the time, with half the rotation rate, and half the acceleration about its median."""
    is_acc = [name in ACC for name in recording.channels]
    gravity = np.where(is_acc, np.nanmedian(recording.signals, axis=0), 0)
    gentle = replace(recording, signals=(recording.signals + gravity) / 2)
    return retimed(gentle, 2 * recording.times_s, recording.rate_hz)


def _noisy(recording: Recording) -> Recording:
    """Add white noise. It grows with the root of the rate, so that its density is the same at any rate."""
    deviation_by_sensor = {"acc": ACC_NOISE, "gyr": GYR_NOISE}
    deviations = np.array([deviation_by_sensor[name[:3]] for name in recording.channels])
    deviations = deviations * np.sqrt(recording.rate_hz / NOISE_RATE_HZ)
    noise = _rng(recording).normal(0, deviations, recording.signals.shape)
    return replace(recording, signals=recording.signals + noise)


def _with_lost_packets(recording: Recording) -> Recording:
    """Lose packets at random, and bridge them by straight lines, as the reader would."""
    packet_of_sample = (recording.times_s / PACKET_S).astype(int)
    n_packets = packet_of_sample[-1] + 1
    packet_arrives = _rng(recording).random(n_packets) >= LOST_PACKET_SHARE
    kept = np.flatnonzero(packet_arrives[packet_of_sample])
    samples = np.arange(recording.n_samples)
    columns = [np.interp(samples, kept, column[kept]) for column in recording.signals.T]
    return replace(recording, signals=np.column_stack(columns))


# By the name that each has in a result. A stress gives None if the recording's channels cannot express it.
STRESSES: dict[str, Callable[[Recording], Recording | None]] = {
    f"tilt {TILT_DEG}°": lambda recording: _turned(recording, "y", TILT_DEG),
    f"heading {HEADING_DEG}°": lambda recording: _turned(recording, "z", HEADING_DEG),
    "half speed": half_speed,
    f"{LOW_RATE_HZ} Hz": lambda recording: at_rate(recording, LOW_RATE_HZ),
    "noise": _noisy,
    "lost packets": _with_lost_packets,
}
