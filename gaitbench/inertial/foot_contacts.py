"""When a foot leaves the ground, lands again and lies flat, read from how it turns."""

import numpy as np

from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import unit_vectors
from gaitbench.recording import CHANNELS, FloatArray, IntArray, Recording
from gaitbench.strides import LONGEST_SWING_S

# The foot rolls over its toes ever faster until they leave the ground. The top of that rate can be flat or double,
# so the toe-off is where it falls to this share of the top.
TOE_OFF_SHARE = 0.9
# No event moves further than this from where it was detected.
TOE_OFF_REACH_S = 0.08
STRIKE_REACH_S = 0.05
# A foot that is lifted or put down flat turns more slowly than this, and its pitch shows nothing.
LEAST_PITCH_RAD_S = 0.5

# The foot is looked for in this part of the stride. Before it the foot is landing, and after it the heel has lifted.
SEARCHED_SHARES = (0.1, 0.5)
SMOOTHING_S = 0.12  # about as long as a brisk walker's foot stays flat
# A sensor that turns no more than this much faster than at its quietest is still flat.
FLAT_MARGIN_RAD_S = 0.05


def contact_times_s(
    recording: Recording, strikes_s: FloatArray, toe_offs_s: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return one foot's sorted heel strikes and toe-offs, each moved to where the foot's pitch rate puts it.

    The toe-off is where the toes-down rotation of push-off starts to collapse. The heel strike is where the toes-up
    rotation of the swing ends. The axis of pitch is that of each push-off, so the sensor may be mounted in any way.
    An event stays as it is with no gyroscope, outside a whole swing, or where the foot hardly pitches.
    """
    new_strikes_s, new_toe_offs_s = strikes_s.astype(float), toe_offs_s.astype(float)
    if not set(CHANNELS) <= set(recording.channels):
        return new_strikes_s, new_toe_offs_s
    landings = np.searchsorted(strikes_s, toe_offs_s)
    swings_s = np.append(strikes_s, np.inf)[landings] - toe_offs_s
    is_whole = (swings_s < np.diff(toe_offs_s, append=np.inf)) & (swings_s <= LONGEST_SWING_S)
    liftings = np.flatnonzero(is_whole & (swings_s > TOE_OFF_REACH_S + STRIKE_REACH_S))
    landings = landings[liftings]

    imu = Imu.of(recording)
    times_s, gyr = _rotation_near(imu, toe_offs_s[liftings], TOE_OFF_REACH_S)
    toes_down = unit_vectors(gyr[:, : gyr.shape[1] // 2 + 1].sum(axis=1, keepdims=True))
    pitch = (gyr * toes_down).sum(axis=2)
    top = pitch.max(axis=1, keepdims=True)
    shown = top[:, 0] > LEAST_PITCH_RAD_S
    new_toe_offs_s[liftings[shown]] = _last_above_zero_s(times_s, pitch - TOE_OFF_SHARE * top)[shown]

    times_s, gyr = _rotation_near(imu, strikes_s[landings], STRIKE_REACH_S)
    pitch = (gyr * toes_down).sum(axis=2)
    # The impact shakes the sensor, so only the first change of sign counts.
    toes_up = -np.maximum.accumulate(pitch, axis=1)
    shown &= pitch.max(axis=1) > LEAST_PITCH_RAD_S
    new_strikes_s[landings[shown]] = _last_above_zero_s(times_s, toes_up)[shown]
    return new_strikes_s, new_toe_offs_s


def _rotation_near(imu: Imu, events_s: FloatArray, reach_s: float) -> tuple[FloatArray, FloatArray]:
    """The (events, samples) times within `reach_s` of each event, and the (events, samples, 3) rotation rates."""
    reach = max(round(reach_s * imu.rate_hz), 1)
    samples = imu.samples_at(events_s[:, None] + np.arange(-reach, reach + 1) / imu.rate_hz)
    return samples / imu.rate_hz, imu.gyr_at(samples)


def _last_above_zero_s(times_s: FloatArray, values: FloatArray) -> FloatArray:
    """When each row of `values` last falls through 0, between samples. A row that does not gives its nearer end."""
    above = values > 0
    last = np.where(above.any(axis=1), above.shape[1] - 1 - above[:, ::-1].argmax(axis=1), 0)
    rows, before = np.arange(len(values)), last.clip(max=above.shape[1] - 2)
    fall = values[rows, before] - values[rows, before + 1]
    share = np.divide(values[rows, before], fall, out=above[:, -1].astype(float), where=fall > 0).clip(0, 1)
    return times_s[rows, before] + share * (times_s[rows, before + 1] - times_s[rows, before])


def flat_samples(imu: Imu, strikes_s: FloatArray, strides_s: FloatArray) -> tuple[IntArray, IntArray]:
    """Return the first and the last sample at which the foot is flat, after each heel strike.

    Only then is the velocity of a sensor on the foot or the shank known. Errors grow with the cube of the time that is
    integrated, so a slow walker's long stance is worth leaving out. `strides_s` is each stride's duration.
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
