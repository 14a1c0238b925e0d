"""The geometry of mountings. A rotation is a (3, 3) matrix that takes the sensor's x, y and z to ap, ml and v."""

import numpy as np

from gaitbench.axes import LARGEST_TILT_DEG, shortest_turn
from gaitbench.recording import AXES, FloatArray

# Detectors are trained for tilts up to this, so two mountings that are nearer to each other count as one.
TOLERATED_DEG = 30
# A walker's posture stays within this of its mean, on stairs too. A sensor that is put on another way is off by 90°.
SAME_POSTURE_DEG = 45
AS_STATED = np.eye(3)
STRAIGHT_UP = np.array([0.0, 0.0, 1.0])


def angle_deg(a: FloatArray, b: FloatArray) -> float:
    """The angle between two vectors.

    >>> angle_deg(np.array([2.0, 0, 0]), np.array([0, 0, 9.8]))
    90.0
    """
    lengths = np.linalg.norm(a) * np.linalg.norm(b)
    return _arccos_deg(float(a @ b / (lengths or 1)))


def turn_between_deg(a: FloatArray, b: FloatArray) -> float:
    """The angle of the turn that takes one rotation to another.

    >>> turn_between_deg(AS_STATED, about_vertical(90))
    90.0
    """
    trace = (a * b).sum()
    return _arccos_deg((trace - 1) / 2)


def nearest_direction(directions: FloatArray, vector: FloatArray) -> FloatArray:
    """Of the (n, 3) unit vectors, the one that points most nearly along `vector`."""
    return directions[(directions @ vector).argmax()]


def is_upright(gravity: FloatArray, uprights: FloatArray) -> bool:
    """Whether gravity, in the body's axes, lies where a walker's may."""
    return angle_deg(gravity, nearest_direction(uprights, gravity)) <= LARGEST_TILT_DEG


def bearing_deg(direction: FloatArray, rotation: FloatArray) -> float:
    """How far to the left of a rotation's forward a direction in the sensor's axes lies."""
    ahead, left, _ = rotation @ direction
    return float(np.degrees(np.arctan2(left, ahead)))


def about_vertical(degrees: float) -> FloatArray:
    """A turn about the third axis. It is rounded, so that a quarter turn only swaps axes and signs."""
    cos = np.cos(np.radians(degrees)).round(15)
    sin = np.sin(np.radians(degrees)).round(15)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def quarter_turns(gravity: FloatArray) -> list[FloatArray]:
    """The four rotations that have the sensor's axis nearest to gravity pointing up."""
    axis = int(np.abs(gravity).argmax())
    up = np.eye(3)[axis] * np.sign(gravity[axis])
    forward = np.eye(3)[(axis + 1) % 3]
    upright = np.array([forward, np.cross(up, forward), up])
    return [about_vertical(heading_deg) @ upright for heading_deg in (0, 90, 180, 270)]


def levelled(
    rotation: FloatArray, gravity: FloatArray, uprights: FloatArray, *, tolerated_deg: float = TOLERATED_DEG
) -> FloatArray:
    """`rotation`, followed if need be by the shortest turn that brings gravity to the nearest of `uprights`."""
    actual = rotation @ gravity
    wanted = nearest_direction(uprights, actual)
    if angle_deg(actual, wanted) <= tolerated_deg:
        return rotation
    return shortest_turn(actual, wanted) @ rotation


def axes_text(rotation: FloatArray) -> str:
    """The `--axes` that comes nearest to a rotation, with a remark if the sensor was far from even that.

    >>> axes_text(about_vertical(180))
    'ap=-x,ml=-y,v=z'
    """
    candidates: list[FloatArray] = []
    for up in (*np.eye(3), *-np.eye(3)):
        candidates += quarter_turns(up)
    nearest = max(candidates, key=lambda candidate: (candidate * rotation).sum())

    parts = []
    for body_axis, row in zip(AXES, nearest, strict=True):
        sign = "-" if row.sum() < 0 else ""
        sensor_axis = "xyz"[np.abs(row).argmax()]
        parts.append(f"{body_axis}={sign}{sensor_axis}")
    text = ",".join(parts)
    return f"{text} (worn askew)" if turn_between_deg(nearest, rotation) > TOLERATED_DEG else text


def _arccos_deg(cosine: float) -> float:
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
