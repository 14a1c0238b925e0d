"""How far a foot travelled in each stride, by integrating from one foot-flat to the next."""

from dataclasses import dataclass, replace

import numpy as np

from gaitbench.inertial.foot_flat import flat_samples
from gaitbench.inertial.imu import Batch, Imu
from gaitbench.inertial.strapdown import attitudes, rotated, running_integral, unit_vectors
from gaitbench.recording import FloatArray

# A flat foot still rolls a little on the ground, and a sensor on the instep or the heel is about this far above that.
FOOT_SENSOR_HEIGHT_M = 0.06


@dataclass(frozen=True)
class Paths:
    """Each attribute has a value for each stride, which is NaN where the signal has a gap.

    Attributes:
        length_m: How far the foot moved along the level.
        rise_m: How far it moved up.
    """

    length_m: FloatArray
    rise_m: FloatArray


def stride_paths(
    imu: Imu, strides_s: FloatArray, *, height_m: float = FOOT_SENSOR_HEIGHT_M, drifts_rad_s: FloatArray | None = None
) -> Paths:
    """Follow a sensor on the foot or the shank through each stride.

    1. Find the foot-flat after each of the stride's two heel strikes.
    2. There, the sensor only turns about a point under it, so its velocity is its rotation rate times its height.
    3. Follow its attitude from one to the other, and integrate the acceleration in the axes that it began with.
    4. Whatever steady acceleration must be taken out to arrive at the known velocity is gravity, with the drift.
    5. Integrate again, and split the move of the point under the sensor into the level and the vertical.

    Args:
        imu: The sensor.
        strides_s: (strides, 2) seconds of one heel strike and the same foot's next.
        height_m: The sensor's height above the point that it turns about, which for a shank is the ankle.
        drifts_rad_s: (strides, 3) to take from the gyroscope in each stride, besides its offset.
    """
    durations_s = strides_s[:, 1] - strides_s[:, 0]
    _, leavings = flat_samples(imu, strides_s[:, 0], durations_s)
    arrivals, _ = flat_samples(imu, strides_s[:, 1], durations_s)
    columns = np.full((2, len(strides_s)), np.nan)
    for batch in imu.batches(leavings, np.maximum(arrivals, leavings + 1).clip(max=imu.recording.n_samples - 1)):
        gyr = batch.gyr if drifts_rad_s is None else batch.gyr - drifts_rad_s[batch.rows, None]
        columns[:, batch.rows] = _followed(replace(batch, gyr=gyr), imu.rate_hz, height_m)
    # A recording that ends before the foot is flat again does not show where it came to rest.
    columns[:, arrivals >= imu.recording.n_samples - 1] = np.nan
    return Paths(*columns)


def _followed(batch: Batch, rate_hz: float, height_m: float) -> tuple[FloatArray, FloatArray]:
    """The attributes of `Paths` for spans that run from one foot-flat to the next."""
    attitude = attitudes(batch.gyr, rate_hz)
    acc = rotated(attitude, batch.acc)
    times_s = np.arange(acc.shape[1])[None, :, None] / rate_hz
    durations_s = batch.n_intervals.clip(min=1)[:, None] / rate_hz
    gained = running_integral(acc, rate_hz)
    # From the point that the sensor turns about up to the sensor, at a foot-flat.
    lever_m = height_m * unit_vectors(batch.at_end(gained))
    first_velocity = np.cross(batch.gyr[:, 0], lever_m)
    last_velocity = np.cross(batch.at_end(rotated(attitude, batch.gyr)), lever_m)

    gravity = (batch.at_end(gained) - (last_velocity - first_velocity)) / durations_s
    velocity = first_velocity[:, None] + gained - gravity[:, None] * times_s
    move = batch.at_end(running_integral(velocity, rate_hz))
    # The sensor leans further forward as the foot leaves than as it arrives, so the point under it moved further.
    move += lever_m - rotated(batch.at_end(attitude), lever_m)

    up = unit_vectors(gravity)
    rise_m = (move * up).sum(axis=1)
    length_m = np.linalg.norm(move - rise_m[:, None] * up, axis=1)
    return length_m, rise_m
