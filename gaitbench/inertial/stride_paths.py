"""How far a foot travelled in each stride, by integrating from one foot-flat to the next.

On the shank, that needs the sensor's height above the ankle, which is fitted from the walking.
"""

from dataclasses import dataclass, replace

import numpy as np

from gaitbench.inertial.foot_contacts import flat_samples
from gaitbench.inertial.imu import Batch, Imu
from gaitbench.inertial.strapdown import attitudes, rotated, running_integral, unit_vectors
from gaitbench.recording import FloatArray

# A flat foot still rolls a little on the ground, and a sensor on the instep or the heel is about this far above that.
FOOT_SENSOR_HEIGHT_M = 0.06

# The part of the stride in which the ankle stays where it is: the foot has landed, and the heel has not lifted.
MID_STANCE_SHARES = np.linspace(0.14, 0.4, 32)
# This Gaussian's width passes what is under about 5 Hz. A wider one lets in the landing and the heel's rise, which
# make the sensor seem higher.
SMOOTHING_S = 0.028
# Over mid-stance, a parabola and a cubic that are orthogonal to each other and to every straight line.
BENDS = np.linalg.qr(np.vander(np.linspace(-1, 1, len(MID_STANCE_SHARES)), 4, increasing=True))[0][:, 2:].T
MOST_STRIDES = 1000  # more would add time, and no precision


@dataclass(frozen=True)
class Paths:
    """How far the foot moved along the level, and up, in each stride. Both are NaN where the signal has a gap."""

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


def fitted_height_m(imu: Imu, strides_s: FloatArray) -> float:
    """Return a shank sensor's height above the ankle, from (strides, 2) seconds. It is NaN if nothing shows it.

    In mid-stance the shank turns about the ankle, so the sensor moves at its rotation rate times that height.

    1. Integrating the acceleration gives the velocity, but for a straight line: gravity and the first velocity.
    2. The gyroscope gives the velocity of a point that is one metre up the shank.
    3. Only the slow bends of both are kept. A sensor also wobbles on the flesh, which turns it without moving it,
       and would pull the height towards 0.
    4. The first is regressed on the second, over all the strides.
    """
    strides_s = strides_s[:: len(strides_s) // MOST_STRIDES + 1]
    mid_stances_s = strides_s[:, :1] + np.diff(strides_s) * MID_STANCE_SHARES
    firsts, lasts = imu.samples_at(mid_stances_s[:, [0, -1]] + [-4 * SMOOTHING_S, 4 * SMOOTHING_S]).T
    products = 0.0
    squares = 0.0
    for batch in imu.batches(firsts, lasts):
        times_s = (firsts[batch.rows, None] + np.arange(batch.acc.shape[1])) / imu.rate_hz
        weights = np.exp(-0.5 * ((times_s[:, None] - mid_stances_s[batch.rows, :, None]) / SMOOTHING_S) ** 2)
        weights /= weights.sum(axis=2, keepdims=True)
        attitude = attitudes(batch.gyr, imu.rate_hz)
        # In mid-stance the shank passes through the vertical, so gravity lies along it.
        along_shank = unit_vectors((weights @ batch.acc).sum(axis=1, keepdims=True))
        measured = BENDS @ weights @ running_integral(rotated(attitude, batch.acc), imu.rate_hz)
        per_m = BENDS @ weights @ rotated(attitude, np.cross(batch.gyr, along_shank))
        products += float(np.nansum(measured * per_m))
        squares += float(np.nansum(per_m**2))
    return products / squares if squares else np.nan
