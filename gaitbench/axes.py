"""From a sensor's x, y, z to the body's ap (forward), ml (left), v (up), and from right to left."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import ACC, AXES, CHANNELS, FloatArray, Recording

# The channels that change sign between left and right. A reflection in the sagittal plane flips one axis of a
# vector, and the other two of a rotation.
MIRRORED = ("acc_ml", "gyr_ap", "gyr_v")
# Gravity's angle from where it is expected. This separates a sensor that is worn askew, as on a sloping instep,
# from one whose axes are wrong, which is off by about 90° or 180°.
LARGEST_TILT_DEG = 60
UPSIDE_DOWN_DEG = 180 - LARGEST_TILT_DEG  # beyond this, the sensor is no further from upside down than that
# A mean needs no more samples than this, so a longer recording is thinned and never copied whole.
SAMPLES_FOR_MEAN = 200_000

# In time order, a first sample and the matrix that takes the sensor's axes to the body's from there on.
Rotations = Sequence[tuple[int, FloatArray]]


def axes_matrix(text: str) -> FloatArray:
    """Return the (3, 3) rotation that text such as `ap=-z,ml=y,v=x` describes: body = matrix @ sensor.

    Raises:
        InputError: The text does not use each axis once, or it describes a mirror image.

    >>> (axes_matrix("ap=-z,ml=y,v=x") @ [1, 2, 3]).tolist()
    [-3.0, 2.0, 1.0]
    """
    tidy_text = text.lower().replace(" ", "").replace("−", "-")
    parts = re.split(r"[,;]", tidy_text)
    matrix = np.zeros((3, 3))
    for part in parts:
        match = re.fullmatch(r"(ap|ml|v)=([+-]?)([xyz])", part)
        if match:
            body_axis, sign, sensor_axis = match.groups()
            matrix[AXES.index(body_axis), "xyz".index(sensor_axis)] = -1 if sign == "-" else 1
    # A part that was not understood, or an axis used twice, leaves a row or a column of zeros.
    determinant = round(np.linalg.det(matrix))
    if len(parts) != len(AXES) or determinant == 0:
        raise InputError(f"axes {text!r} must use each of x, y and z once, for example ap=-z,ml=y,v=x.")
    if determinant < 0:
        raise InputError(
            f"axes {text!r} are a mirror image, which no turn of a right-handed sensor gives. "
            "ap is forward, ml is left and v is up: one sign is wrong."
        )
    return matrix


def to_body(signals: FloatArray, axes: str) -> FloatArray:
    """Rotate (samples, 3 or 6) signals, accelerometer then gyroscope, into the body axes that `axes` describes.

    >>> to_body(np.array([[1.0, 2.0, 3.0]]), "ap=-z,ml=y,v=x").tolist()
    [[-3.0, 2.0, 1.0]]
    """
    n_sensors = signals.shape[1] // 3
    matrix = np.kron(np.eye(n_sensors), axes_matrix(axes))
    # Each row holds a single ±1. Picking columns, unlike a matrix product, keeps a NaN in its channel.
    source_columns = np.abs(matrix).argmax(axis=1)
    signs = matrix.sum(axis=1).astype(signals.dtype)
    rotated = signals.take(source_columns, axis=1)
    rotated *= signs
    return rotated


def turned(signals: FloatArray, channels: Sequence[str], matrix: FloatArray) -> FloatArray:
    """Rotate both sensors' vectors, so that each becomes `matrix @ vector`.

    Args:
        signals: (samples, channels).
        channels: The name of each column, from `CHANNELS`. An absent axis counts as 0.
        matrix: A (3, 3) rotation.

    Returns:
        New signals of the same shape and type.
    """
    both_sensors = np.zeros((6, 6))
    both_sensors[:3, :3] = both_sensors[3:, 3:] = matrix
    present = [CHANNELS.index(name) for name in channels]
    return signals @ both_sensors[np.ix_(present, present)].T.astype(signals.dtype)


def all_channels(recording: Recording) -> FloatArray:
    """Return new (samples, 6) signals in the order of `CHANNELS`. An absent channel reads 0."""
    signals = np.zeros((recording.n_samples, len(CHANNELS)))
    signals[:, [CHANNELS.index(name) for name in recording.channels]] = recording.signals
    return signals


def in_body_axes(recording: Recording, span: tuple[int, int], rotations: Rotations) -> Recording:
    """The samples from `span[0]` to `span[1]`, each turned by the rotation that holds at it."""
    part = recording.cut(*span)
    # Only those that hold within the span count, since a week may have many.
    firsts = [first for first, _ in rotations]
    rotations = rotations[max(bisect_right(firsts, span[0]) - 1, 0) : max(bisect_left(firsts, span[1]), 1)]
    if all(np.array_equal(rotation, np.eye(3)) for _, rotation in rotations):
        return part
    changes = np.clip([first - span[0] for first, _ in rotations[1:]], 0, part.n_samples).astype(int)
    sections = zip(np.split(part.signals, changes), rotations, strict=True)
    signals = np.concatenate([turned(section, part.channels, rotation) for section, (_, rotation) in sections])
    signals.flags.writeable = False  # so that the recording need not copy it
    return replace(part, signals=signals)


def shortest_turn(start: FloatArray, end: FloatArray) -> FloatArray:
    """Return the smallest (3, 3) rotation that takes the direction `start` to `end`, which must not be its opposite.

    >>> forward, up = np.array([1, 0, 0]), np.array([0, 0, 9.8])
    >>> (shortest_turn(forward, up) @ forward).tolist()
    [0.0, 0.0, 1.0]
    """
    start = start / np.linalg.norm(start)
    end = end / np.linalg.norm(end)
    # This is Rodrigues' formula. Multiplying by `cross` takes the cross product with the axis of the rotation.
    cross = np.cross(np.eye(3), np.cross(start, end))
    return np.eye(3) + cross + cross @ cross / (1 + start @ end)


def random_turns(degrees: float, count: int, rng: np.random.Generator) -> FloatArray:
    """Draw (count, 3, 3) rotations, with a standard deviation of `degrees` about each axis."""
    from scipy.spatial.transform import Rotation  # slow to import, and only training needs it

    return Rotation.from_rotvec(rng.normal(0, np.radians(degrees), (count, 3))).as_matrix()


def mirror_signs(channels: Sequence[str], side: str) -> FloatArray:
    """Return the (channels,) factors that make a right-side sensor look like a left-side one. Other sides get 1s.

    >>> mirror_signs(ACC, "right").tolist()
    [1.0, -1.0, 1.0]
    """
    return np.array([-1 if side == "right" and name in MIRRORED else 1 for name in channels], np.float32)


def mean_acceleration(recording: Recording, needed: Sequence[str] = ACC) -> FloatArray | None:
    """Return the mean acceleration (ap, ml, v) in m/s², mirrored to the left side. It shows where gravity lies.

    It is None if a channel in `needed` is missing, or if the recording is all gaps. Any other missing axis counts as 0.
    """
    if not set(needed) <= set(recording.channels):
        return None
    every = max(recording.n_samples // SAMPLES_FOR_MEAN, 1)
    rows = recording.signals[::every]
    columns = []
    for name in ACC:
        if name in recording.channels:
            columns.append(rows[:, recording.channels.index(name)])
        else:
            columns.append(0 * rows[:, 0])  # zeros, but still NaN in the gaps
    acceleration = np.column_stack(columns)
    acceleration = acceleration[np.isfinite(acceleration).all(axis=1)]
    if not len(acceleration):
        return None
    return acceleration.mean(axis=0, dtype=float) * mirror_signs(ACC, recording.side)


def gravity_direction(recordings: Sequence[Recording]) -> tuple[float, ...]:
    """Return the unit vector (ap, ml, v) of the recordings' mean acceleration, in which each counts equally.

    A missing acc_ml counts as 0. If no recording has the other two axes, the result is empty.

    >>> gravity_direction([Recording(signals=[[0, 9.8]], rate_hz=100, channels=("acc_ap", "acc_v"))])
    (0.0, 0.0, 1.0)
    """
    means = [mean_acceleration(recording, needed=("acc_ap", "acc_v")) for recording in recordings]
    directions = [_unit_vector(mean) for mean in means if mean is not None]
    if not directions:
        return ()
    return tuple(_unit_vector(np.sum(directions, axis=0)).tolist())


def check_tilt(name: str, mean: FloatArray, direction: Sequence[float], whose: str) -> None:
    """Refuse a recording whose gravity lies over `LARGEST_TILT_DEG` from where it is expected.

    Args:
        name: The recording's name, for the message.
        mean: Its mean acceleration (ap, ml, v).
        direction: The unit vector along which that is expected.
        whose: Words for `direction` that complete "gravity points 90° away from …".

    Raises:
        InputError: The tilt is too large. The message says how to state the axes.
    """
    cosine = mean @ np.array(direction) / np.linalg.norm(mean)
    tilt_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    if tilt_deg > LARGEST_TILT_DEG:
        how = "upside down" if tilt_deg > UPSIDE_DOWN_DEG else "turned on its side, or upside down"
        raise InputError(
            f"{name}: gravity points {tilt_deg:.0f}° away from {whose}, so the sensor is {how}. "
            "Say how it was worn with --axes, for example --axes ap=x,ml=-y,v=-z. "
            "If it is an iPhone's file, pass --invert-acc instead."
        )


def _unit_vector(vector: FloatArray) -> FloatArray:
    """A vector of zeros stays as it is."""
    length = np.linalg.norm(vector)
    return vector / length if length else vector
