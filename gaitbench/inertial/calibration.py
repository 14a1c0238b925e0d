"""What the walking shows of a sensor's faults: an offset, a gain, wrong axes, and too small a range.

Over a whole stride the accelerations cancel, which leaves gravity. The gyroscope should carry one stride's gravity
onto the next one's, and what it misses by is its drift. Drift about the vertical shows only as a turn that never ends.
Each function takes (strides, 2) seconds of start and end, in order.
"""

from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np
import pandas as pd

from gaitbench.inertial.foot_contacts import flat_samples
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import attitudes, heading_changes, rotated, running_integral, unit_vectors
from gaitbench.recording import GRAVITY, BoolArray, FloatArray

MID_STANCE_SHARE = 0.28  # of the stride; a limb's velocity differs least from one stride to the next there
# A long recording is judged by runs of strides from all over it. More would add time, and no precision.
MOST_STRIDES = 400
STRIDES_IN_A_RUN = 10
ROUNDS = 3  # of fitting the offset, each of which leaves a small share of the error
# Walking that turns faster than this in most of its strides goes round in circles, and shows no offset.
LARGEST_HEADING_DRIFT_RAD_S = 0.2
FEWEST_DRIFTS = 4  # to improve on an offset that is already known; among fewer, one odd stride sways the median
NEIGHBOURS = 9  # the strides whose median drift is taken for the middle one's
# An accelerometer has offsets too, so what it reads of gravity while it lies some other way is not its gain in stance.
UPRIGHT_COSINE = np.cos(np.radians(25))
# A foot-flat is as good as standing if, for this long, the acceleration varies and the sensor turns less than this.
RESTING_S = 0.1
RESTING_MPS2 = 0.25
RESTING_RAD_S = 0.2
# Gravity over a sound sensor's stride is this near to what it reads standing.
MOST_GRAVITY_ERROR = 0.08
# With no standing, gravity that is off by less than the first is within the method's own error. By more than the
# second, it is more likely the gyroscope's fault than a gain.
GAIN_ERRORS = (0.02, 0.11)
# Other ways to read a gyroscope: with its axes in any order and with any signs, or in another unit.
OTHER_READINGS = [
    *(np.diag(signs)[list(order)] for order in permutations(range(3)) for signs in product((1, -1), repeat=3)),
    *(factor * np.eye(3) for factor in (0.5, 2, np.degrees(1))),
]
STRIDES_COMPARED = (12, 40)  # the fewest and the most
# A sound sensor's drifts can scatter this much by chance, so another reading must then leave a smaller share of that.
SOUND_SCATTER_RAD_S = 0.02
BETTER_READING_SHARES = (0.12, 0.35)  # within that scatter, and beyond it
# A reading that adds the leg's own acceleration to gravity also steadies its direction, and is no better for that.
MOST_GRAVITY_GROWTH = 1.25

# No sensor's range is under ±2 g or ±125 °/s. These are a little less, for each channel.
LEAST_RANGES = np.repeat([1.9 * GRAVITY, np.radians(120)], 3)
AT_LIMIT_SHARE = 0.998  # of the largest value in any stride
# A swing's natural peak stays that near its top for under 15 ms. An impact that is clipped this briefly costs 1 cm.
# What a gyroscope loses is mended as drift, which leaves under 3 % of the length up to its longer time.
LONGEST_AT_LIMIT_S = np.repeat([0.035, 0.065], 3)


@dataclass(frozen=True)
class _Drifts:
    """Each attribute has a row for each stride.

    Attributes:
        level_rad_s: (strides, 3) of the offset that would explain its tilt. It is NaN if no stride follows.
        heading_rad_s: How fast it turned about the vertical.
        vertical: (strides, 3) of the offset that would turn it at 1 rad/s, and not tilt it.
        gravity: (strides, 3) of its mean acceleration, in the sensor's axes at mid-stance.
    """

    level_rad_s: FloatArray
    heading_rad_s: FloatArray
    vertical: FloatArray
    gravity: FloatArray


def with_walking_offset(imu: Imu, strides_s: FloatArray) -> Imu:
    """Return the sensor with the gyroscope's offset that its strides show, at any site.

    About the vertical, stillness is the better witness. Without any, the usual stride is taken to be straight.
    """
    was_still = len(imu.still_acc) > 0
    strides_s = _some_runs(strides_s)
    for _ in range(ROUNDS):
        drifts = _drifts(imu, strides_s)
        known = np.isfinite(drifts.level_rad_s).all(axis=1)
        if known.sum() < (FEWEST_DRIFTS if was_still else 1):
            break
        offset = imu.gyr_offset + np.median(drifts.level_rad_s[known], axis=0)
        vertical = np.median(drifts.vertical[known], axis=0)
        as_read_rad_s = drifts.heading_rad_s[known] + imu.gyr_offset @ unit_vectors(vertical)
        is_straight = np.abs(as_read_rad_s) < LARGEST_HEADING_DRIFT_RAD_S
        if not was_still and is_straight.mean() > 0.5:
            offset += vertical * np.median(drifts.heading_rad_s[known][is_straight])
        imu = replace(imu, gyr_offset=offset)
    return imu


def local_drifts_rad_s(imu: Imu, strides_s: FloatArray) -> FloatArray:
    """Return the (strides, 3) drift that is left around each stride once the recording's offset is out.

    An offset changes as the sensor warms, and a gyroscope that briefly reaches its limit loses some of each push-off.
    """
    drifts = pd.DataFrame(_drifts(imu, strides_s).level_rad_s)
    return drifts.rolling(NEIGHBOURS, center=True, min_periods=FEWEST_DRIFTS).median().fillna(0).to_numpy()


def accelerometer_gain(imu: Imu, strides_s: FloatArray) -> float:
    """Return how many times too high a limb's accelerometer reads, or NaN if no gain explains the strides.

    Gravity over a stride gives the gain to about 2 %, if the gyroscope is right. Standing, or else a foot that
    rests in most strides, gives it with no gyroscope. That is preferred, and the two must agree.
    """
    strides_s = _some_runs(strides_s)
    gravities = _drifts(imu, strides_s).gravity
    stride_g = pd.Series(np.linalg.norm(gravities, axis=1)).median() / GRAVITY
    standing = imu.still_acc[unit_vectors(imu.still_acc) @ unit_vectors(np.nansum(gravities, axis=0)) > UPRIGHT_COSINE]
    standing = standing if len(standing) else _resting_acc(imu, strides_s)
    if not len(standing):
        least, most = GAIN_ERRORS
        if abs(stride_g - 1) < least:
            return 1.0
        return stride_g if abs(stride_g - 1) <= most else np.nan
    gain = float(np.median(np.linalg.norm(standing, axis=1))) / GRAVITY
    return gain if abs(stride_g / gain - 1) <= MOST_GRAVITY_ERROR else np.nan


def is_gyroscope_misread(imu: Imu, strides_s: FloatArray) -> bool:
    """Return whether other axes, signs or units would make the gyroscope follow the strides' tilts far better.

    In brisk walking such a fault spoils gravity too. In slow walking it does not, and yet lengths shrink to a third.
    """
    fewest, most = STRIDES_COMPARED
    strides_s = strides_s[max(len(strides_s) - most, 0) // 2 :][:most]

    def fit(reading: FloatArray | None) -> tuple[float, float]:
        """How much the strides' drifts scatter in rad/s, and the size of their gravity."""
        drifts = _drifts(imu, strides_s, reading)
        known = np.isfinite(drifts.level_rad_s).all(axis=1)
        if known.sum() < fewest:
            return np.nan, np.nan
        deviations = drifts.level_rad_s[known] - np.median(drifts.level_rad_s[known], axis=0)
        scatter, gravity = np.median(np.linalg.norm([deviations, drifts.gravity[known]], axis=2), axis=1)
        return scatter, gravity

    scatter_rad_s, gravity = fit(None)
    # Halving a wrong gyroscope helps, or else doubling does. Neither helps most sound ones, which saves the search.
    if not min(fit(np.eye(3) / 2)[0], fit(2 * np.eye(3))[0]) < scatter_rad_s:
        return False
    most_rad_s = BETTER_READING_SHARES[bool(scatter_rad_s > SOUND_SCATTER_RAD_S)] * scatter_rad_s
    return any(
        its_scatter < most_rad_s and its_gravity < MOST_GRAVITY_GROWTH * gravity
        for its_scatter, its_gravity in map(fit, OTHER_READINGS)
    )


def _resting_acc(imu: Imu, strides_s: FloatArray) -> FloatArray:
    """The (flats, 3) mean acceleration of each foot-flat at which the sensor rests. It is empty unless most are so."""
    middles_s = np.mean(flat_samples(imu, strides_s[:, 0], np.diff(strides_s)[:, 0]), axis=0) / imu.rate_hz
    resting = []
    for batch in imu.batches(imu.samples_at(middles_s - RESTING_S / 2), imu.samples_at(middles_s + RESTING_S / 2)):
        is_steady = np.linalg.norm(batch.acc.std(axis=1), axis=1) < RESTING_MPS2
        is_slow = np.linalg.norm(batch.gyr.mean(axis=1), axis=1) < RESTING_RAD_S
        resting += list(batch.acc[is_steady & is_slow].mean(axis=1))
    return np.array(resting if 2 * len(resting) > len(strides_s) else [])


def _some_runs(strides_s: FloatArray) -> FloatArray:
    runs = np.arange(len(strides_s)) // STRIDES_IN_A_RUN
    return strides_s[runs % (len(strides_s) // MOST_STRIDES + 1) == 0]


def _drifts(imu: Imu, strides_s: FloatArray, reading: FloatArray | None = None) -> _Drifts:
    """Follow the sensor from each mid-stance to the next. The gyroscope is first multiplied by a (3, 3) `reading`."""
    starts, ends = imu.samples_at(strides_s).T
    nexts = np.searchsorted(starts, ends - 1).clip(max=len(starts) - 1)
    mid_stances_s = strides_s + MID_STANCE_SHARE * np.diff(strides_s)
    is_whole = mid_stances_s[:, 1] < imu.recording.duration_s
    has_next = (np.abs(starts[nexts] - ends) <= 1) & is_whole[nexts]
    firsts, lasts = imu.samples_at(mid_stances_s).T
    lasts = np.where(has_next, firsts[nexts], lasts)
    durations_s = (lasts - firsts).clip(min=1) / imu.rate_hz

    gained = np.empty((len(firsts), 3))
    last_attitude, mean_attitude = np.empty((2, len(firsts), 3, 3))
    for batch in imu.batches(firsts, lasts):
        attitude = attitudes(batch.gyr if reading is None else batch.gyr @ reading, imu.rate_hz)
        gained[batch.rows] = batch.at_end(running_integral(rotated(attitude, batch.acc), imu.rate_hz))
        last_attitude[batch.rows] = batch.at_end(attitude)
        mean_attitude[batch.rows] = attitude.mean(axis=1, where=batch.inside[..., None, None])

    up = unit_vectors(gained)
    tilts = np.cross(up, rotated(last_attitude, up[nexts]))
    tilts[~has_next] = np.nan
    to_sensor = np.linalg.pinv(np.nan_to_num(mean_attitude))
    return _Drifts(
        level_rad_s=rotated(to_sensor, tilts) / durations_s[:, None],
        heading_rad_s=heading_changes(last_attitude, up) / durations_s,
        vertical=rotated(to_sensor, up),
        gravity=gained / durations_s[:, None],
    )


def is_clipped(imu: Imu, strides_s: FloatArray) -> BoolArray:
    """Return whether a channel sat at its limit in each stride. At ±2 g or ±250 °/s a foot's does at every step."""
    firsts, lasts = imu.samples_at(strides_s).T
    largest = np.zeros(6)
    for batch in imu.batches(firsts, lasts):
        largest = np.fmax(largest, np.fmax.reduce(np.abs(_as_read(imu, batch.acc, batch.gyr)), axis=(0, 1)))
    limits = np.where(largest >= LEAST_RANGES, AT_LIMIT_SHARE * largest, np.inf)

    clipped = np.zeros(len(strides_s), bool)
    for batch in imu.batches(firsts, lasts):
        at_limit = (np.abs(_as_read(imu, batch.acc, batch.gyr)) >= limits) & batch.inside[..., None]
        clipped[batch.rows] = (at_limit.sum(axis=1) > LONGEST_AT_LIMIT_S * imu.rate_hz).any(axis=1)
    return clipped


def _as_read(imu: Imu, acc: FloatArray, gyr: FloatArray) -> FloatArray:
    """All six channels, with the gain and the offset put back."""
    return np.concatenate([acc * imu.acc_gain, gyr + imu.gyr_offset], axis=2)
