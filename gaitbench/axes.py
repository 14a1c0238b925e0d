"""From a sensor's x, y, z to the body's ap (forward), ml (left), v (up), and from right to left."""

import re
from collections.abc import Sequence

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import AXES, FloatArray

# A reflection in the sagittal plane flips one axis of a vector, and the other two of a rotation.
MIRRORED = ("acc_ml", "gyr_ap", "gyr_v")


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


def mirror_signs(channels: Sequence[str], side: str) -> FloatArray:
    """Factors that make a right-side sensor look like a left-side one."""
    return np.array([-1 if side == "right" and name in MIRRORED else 1 for name in channels], np.float32)


def _tidy(text: str) -> str:
    return text.lower().replace(" ", "").replace("−", "-")
