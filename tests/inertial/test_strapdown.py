"""Following a sensor's attitude with its gyroscope."""

import numpy as np
from scipy.spatial.transform import Rotation

from gaitbench.inertial.strapdown import attitudes


def test_each_spans_attitude_is_scipys_product_of_its_turns():
    gyr = np.random.default_rng(0).normal(0, 5, (4, 30, 3))
    gyr[1, 10:20] = 0  # a turn of nothing has no axis
    found = attitudes(gyr, rate_hz=50)

    expected = Rotation.identity(4)
    for sample in range(1, 30):
        mean_rad_s = (gyr[:, sample - 1] + gyr[:, sample]) / 2
        expected = expected * Rotation.from_rotvec(mean_rad_s / 50)
        np.testing.assert_allclose(found[:, sample], expected.as_matrix(), atol=1e-12)
