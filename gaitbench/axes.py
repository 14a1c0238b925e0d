"""From a sensor's x, y, z to the body's ap (forward), ml (left), v (up), and from right to left."""

import re
from collections.abc import Sequence

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import ACC, AXES, CHANNELS, FloatArray, Recording

# A reflection in the sagittal plane flips one axis of a vector, and the other two of a rotation.
MIRRORED = ("acc_ml", "gyr_ap", "gyr_v")
LARGEST_TILT_DEG = 60


def axes_matrix(text: str) -> FloatArray:
    """The rotation that text such as `ap=-z,ml=y,v=x` describes: body = matrix @ sensor."""
    parts = [re.fullmatch(r"(ap|ml|v)=([+-]?)([xyz])", part) for part in re.split(r"[,;]", _tidy(text))]
    matrix = np.zeros((3, 3))
    for part in filter(None, parts):
        matrix[AXES.index(part[1]), "xyz".index(part[3])] = -1 if part[2] == "-" else 1
    determinant = round(np.linalg.det(matrix))
    if len(parts) != 3 or determinant == 0:
        raise InputError(f"axes {text!r} must use each of x, y and z once, for example ap=-z,ml=y,v=x.")
    if determinant < 0:
        raise InputError(
            f"axes {text!r} are a mirror image, which no turn of a right-handed sensor gives. "
            "ap is forward, ml is left and v is up: one sign is wrong."
        )
    return matrix


def to_body(signals: FloatArray, axes: str) -> FloatArray:
    """Rotate (samples, 3 or 6) signals, accelerometer then gyroscope, into body axes."""
    matrix = np.kron(np.eye(signals.shape[1] // 3), axes_matrix(axes))
    source = np.abs(matrix).argmax(axis=1)
    rotated = signals.take(source, axis=1)
    rotated *= matrix.sum(axis=1).astype(signals.dtype)
    return rotated


def turned(signals: FloatArray, channels: Sequence[str], matrix: FloatArray) -> FloatArray:
    """(samples, channels) after both sensors' vectors become `matrix` @ vector. An absent axis counts as 0."""
    places = [CHANNELS.index(name) for name in channels]
    return signals @ np.kron(np.eye(2), matrix)[np.ix_(places, places)].T.astype(signals.dtype)


def shortest_turn(start: FloatArray, end: FloatArray) -> FloatArray:
    """The rotation that takes one direction to another, which must not be its opposite."""
    start, end = (vector / np.linalg.norm(vector) for vector in (start, end))
    cross = np.cross(np.eye(3), np.cross(start, end))
    return np.eye(3) + cross + cross @ cross / (1 + start @ end)


def random_turns(degrees: float, count: int, rng: np.random.Generator) -> FloatArray:
    """(count, 3, 3) rotations, with a deviation of `degrees` about each axis."""
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(rng.normal(0, np.radians(degrees), (count, 3))).as_matrix()


def mirror_signs(channels: Sequence[str], side: str) -> FloatArray:
    """Factors that make a right-side sensor look like a left-side one."""
    return np.array([-1 if side == "right" and name in MIRRORED else 1 for name in channels], np.float32)


def mean_acceleration(recording: Recording, needed: Sequence[str] = ACC) -> FloatArray | None:
    """Mirrored to the left side, or None without the `needed` axes. Any other missing axis counts as 0."""
    if not set(needed) <= set(recording.channels):
        return None
    every = max(recording.n_samples // 200_000, 1)
    rows = recording.signals[::every]
    values = np.column_stack(
        [rows[:, recording.channels.index(c)] if c in recording.channels else 0 * rows[:, 0] for c in ACC]
    )
    values = values[np.isfinite(values).all(axis=1)]
    return values.mean(axis=0, dtype=float) * mirror_signs(ACC, recording.side) if len(values) else None


def gravity_direction(recordings: Sequence[Recording]) -> tuple[float, ...]:
    """The recordings' mean unit vector. A missing acc_ml counts as 0, and without the other two there is none."""
    means = (mean_acceleration(recording, needed=("acc_ap", "acc_v")) for recording in recordings)
    units = [mean / (np.linalg.norm(mean) or 1) for mean in means if mean is not None]
    total = np.sum(units, axis=0)
    return tuple((total / (np.linalg.norm(total) or 1)).tolist()) if units else ()


def check_tilt(name: str, mean: FloatArray, direction: Sequence[float], whose: str) -> None:
    tilt_deg = np.degrees(np.arccos(np.clip(mean @ np.array(direction) / np.linalg.norm(mean), -1, 1)))
    if tilt_deg > LARGEST_TILT_DEG:
        how = "upside down" if tilt_deg > 120 else "turned on its side, or upside down"
        raise InputError(
            f"{name}: gravity points {tilt_deg:.0f}° away from {whose}, so the sensor is {how}. "
            "Say how it was worn with --axes, for example --axes ap=x,ml=-y,v=-z. "
            "If it is an iPhone's file, pass --invert-acc instead."
        )


def _tidy(text: str) -> str:
    return text.lower().replace(" ", "").replace("−", "-")
