"""From a sensor's axes to the body's."""

import numpy as np
import pytest

from gaitbench.axes import axes_matrix, to_body
from gaitbench.errors import InputError


def test_both_sensors_are_rotated_into_body_axes():
    signals = np.array([[1.0, 2, 3, 4, 5, 6]])
    assert to_body(signals, "ap=-z,ml=y,v=x").tolist() == [[-3, 2, 1, -6, 5, 4]]


@pytest.mark.parametrize(
    ("text", "message"), [("ap=z,ml=y,v=x", "mirror image"), ("ap=x,ml=x,v=z", "each of x, y and z once")]
)
def test_axes_that_are_no_rotation_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        axes_matrix(text)
