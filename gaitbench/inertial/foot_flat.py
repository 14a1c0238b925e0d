"""When the foot is flat on the ground, which is when a limb sensor's velocity is known."""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.recording import FloatArray, IntArray

# The foot is looked for in this part of the stride. Before it the foot is landing, and after it the heel has lifted.
SEARCHED_SHARES = (0.1, 0.5)
SMOOTHING_S = 0.12  # about as long as a brisk walker's foot stays flat
# A sensor that turns no more than this much faster than at its quietest is still flat.
FLAT_MARGIN_RAD_S = 0.05


def flat_samples(imu: Imu, strikes_s: FloatArray, strides_s: FloatArray) -> tuple[IntArray, IntArray]:
    """Return the first and the last sample at which the foot is flat, after each heel strike.

    Errors grow with the cube of the time that is integrated. So a slow walker's long stance is worth leaving out.

    Args:
        imu: A sensor on the foot or the shank.
        strikes_s: The heel strikes.
        strides_s: How long a stride takes at each of them.
    """
    starts = imu.samples_at(strikes_s + SEARCHED_SHARES[0] * strides_s)
    ends = imu.samples_at(strikes_s + SEARCHED_SHARES[1] * strides_s)
    reach = round(SMOOTHING_S / 2 * imu.rate_hz)
    firsts = starts.copy()
    lasts = starts.copy()
    for batch in imu.batches(starts, ends):
        rates = _running_mean(np.linalg.norm(batch.gyr, axis=2), reach)
        rates = np.where(batch.inside & np.isfinite(rates), rates, np.inf)
        is_flat = rates <= rates.min(axis=1, keepdims=True) + FLAT_MARGIN_RAD_S
        is_flat &= batch.inside
        firsts[batch.rows] += is_flat.argmax(axis=1)
        lasts[batch.rows] += is_flat.shape[1] - 1 - is_flat[:, ::-1].argmax(axis=1)
    return firsts, lasts


def _running_mean(values: FloatArray, reach: int) -> FloatArray:
    """The mean of each of the (spans, samples) values and `reach` on either side, with the ends held."""
    padded = np.pad(values, ((0, 0), (reach, reach)), mode="edge")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=1).mean(axis=2)
