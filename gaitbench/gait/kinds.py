"""What kind of movement each bout is: walking, running, or something that only passed for steps.

It is judged from how the strides move the sensor, whichever way that is turned, and from the detector's confidence.
The limits were set with all the public datasets in view, but on simulated buses, thighs and arms.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.gait import blanks
from gaitbench.gait.sensor_events import EventSource, SensorEvents
from gaitbench.models.threads import in_threads
from gaitbench.recording import FOOT_SITES, SHANK_SITES, BoolArray, FloatArray, Recording, sees_both_legs

# Each kind but walking, with the reason for its blanks and its flag.
KINDS = {
    "running": (blanks.RUNNING, "is running, so its steps count, but it enters no mean of walking"),
    "unclear": (blanks.UNCLEAR, "has steps too unclear to time, so they count, but it has no measures"),
    "in_place": (blanks.IN_PLACE, "goes nowhere, as when the feet shift in standing, so it is left out"),
    "doubtful": (blanks.DOUBTFUL, "has low confidence, and may not be walking at all, so it is left out"),
    "other_site": (blanks.OTHER_SITE, "moves the sensor as another site does, so it is left out"),
}
COUNTED = ("walking", "running", "unclear")  # the kinds whose steps count

POINTS_A_STRIDE = 64
STRIDES_AT_ONCE = 1024
LOWEST_RATE_HZ = 10  # fewer samples do not show how a stride moves

# A runner is nearly weightless for 15 to 35 % of a stride, and a walker for under 10 %.
WEIGHTLESS_SHARE_OF_GRAVITY = 0.3
LEAST_FLIGHT_SHARE = 0.12
LEAST_FLIGHT_SHARE_ON_STAIRS = 0.23  # a leg drops freely to the next stair too
SLOWEST_RUNNING_STRIDE_S = 0.9
# Quicker strides are running even with no flight, unless they are as gentle as a hurried shuffle.
QUICKEST_WALKING_STRIDE_S = 0.78
LEAST_RUNNING_SHAKE_MPS2 = 3
STRIDES_FOR_PACE = 9

# A lower back tilts by under 7° and sways by under 1.4 m/s², after a stroke too. A thigh or an arm does more, and
# the slowest patient's foot or shank still tilts by over 3.5°.
MOST_WAIST_TILT_DEG = 8
MOST_WAIST_SWAY_MPS2 = 1.5
LEAST_LIMB_TILT_DEG = 3
# A limb's detector is sure of such small steps, but not of a waist that tilts as much.
LEAST_UNSURE_LIMB_TILT_DEG = 5
SURE_OF_A_LIMB = 0.85
# With no gyroscope, a limb shows by resting in each stride. A waist is shaken by both legs in turn.
LEAST_WAIST_UNREST = 0.13
STRIDES_FOR_SITE = 41  # a sensor stays where it is, so a few strides of bending do not move it

# The slowest patients walk at 0.07 m/s, in strides of 0.2 m.
SHORTEST_STRIDE_M = 0.15
SLOWEST_MPS = 0.06
ON_THE_SPOT_M = 0.1  # a single stride that is shorter than this goes nowhere, even within a walk

# These are shares of the detector's usual confidence. Under the first, steps are believed only if the signal shows
# gait by itself. Under the second, so many are missed or false that they cannot be timed.
LOW_CONFIDENCE = 0.7
VERY_LOW_CONFIDENCE = 0.55
VERY_LOW_CONFIDENCE_WITH_NO_GYROSCOPE = 0.45  # its lack lowers the confidence in steps that are found all the same
LEAST_USUAL_CONFIDENCE = 0.25  # a detector that is seldom surer than this, as with target=impulse, cannot tell
# A vehicle's bounce has little of these, and its false strides are few and uneven. A slow patient's trunk has more.
LEAST_WAIST_ROTATION_RAD_S = 0.12
LEAST_WAIST_TILT_DEG = 1.2
LEAST_WAIST_SWAY_MPS2 = 0.4
LEAST_STRIDES_NEAR = 8
NEAR_S = 30
LEAST_EVEN_STRIDES = 6
EVEN_SHARE = 0.08  # the standard deviation of their times, over the mean


def stride_motion(recording: Recording, strides_s: FloatArray) -> pd.DataFrame:
    """How each of the (strides, 2) starts and ends moves the sensor. What the channels cannot show is NaN.

    Returns:
        Root mean squares: `shake_mps2` of all the acceleration, `sway_mps2` of the part that comes once a stride,
        `rotation_rad_s` of the gyroscope, and `tilt_deg` of the angle from the vertical. `flight` is the share of
        the stride in which the sensor is nearly weightless. `unrest` is the variance of the acceleration in the
        calmest three eighths of the stride, as a share of that in all of it.
    """
    names = ["shake_mps2", "sway_mps2", "flight", "rotation_rad_s", "tilt_deg", "unrest"]
    motion = np.full((len(strides_s), len(names)), np.nan)
    is_acc = np.array([name.startswith("acc") for name in recording.channels])
    is_gyr = np.array([name.startswith("gyr") for name in recording.channels])
    if recording.rate_hz < LOWEST_RATE_HZ or is_acc.sum() < 2:
        return pd.DataFrame(motion, columns=names)

    def fill(first: int) -> None:
        rows = slice(first, first + STRIDES_AT_ONCE)
        starts_s, ends_s = strides_s[rows].T
        times_s = np.linspace(starts_s, ends_s, POINTS_A_STRIDE, endpoint=False, axis=1)
        signals = recording.signals[np.rint(times_s * recording.rate_hz).astype(int).clip(0, recording.n_samples - 1)]
        acc = signals[..., is_acc]
        gravity = acc.mean(axis=1, keepdims=True)
        gravity_size = np.linalg.norm(gravity, axis=2, keepdims=True).clip(min=1e-6)
        up = gravity / gravity_size
        motion[rows, 0] = _deviation(acc)
        motion[rows, 1] = np.linalg.norm(np.fft.rfft(acc, axis=1)[:, 1], axis=1) * 2**0.5 / POINTS_A_STRIDE
        motion[rows, 2] = ((acc * up / gravity_size).sum(axis=2) < WEIGHTLESS_SHARE_OF_GRAVITY).mean(axis=1)
        motion[rows, 5] = _unrest(((acc - gravity) ** 2).sum(axis=2))

        gyr = signals[..., is_gyr]
        if np.ptp(gyr, axis=1).any():  # some loggers write zeros for a gyroscope that is switched off
            motion[rows, 3] = _deviation(gyr)
            if gyr.shape == acc.shape:
                gyr = gyr - (gyr * up).sum(axis=2, keepdims=True) * up
            angles = (gyr - gyr.mean(axis=1, keepdims=True)).cumsum(axis=1)
            motion[rows, 4] = np.degrees(_deviation(angles) * (ends_s - starts_s) / POINTS_A_STRIDE)

    list(in_threads(fill, range(0, len(strides_s), STRIDES_AT_ONCE)))
    return pd.DataFrame(motion, columns=names)


def is_running(strides: pd.DataFrame, motion: pd.DataFrame, bout_numbers: np.ndarray) -> BoolArray:
    """Whether each stride and those about it in its bout are running, so that a walk can turn into a run."""
    stride_s = strides["stride_s"]
    least_flight = np.where(strides["stairs"].fillna(False), LEAST_FLIGHT_SHARE_ON_STAIRS, LEAST_FLIGHT_SHARE)
    flies = (motion["flight"] >= least_flight) & (stride_s < SLOWEST_RUNNING_STRIDE_S)
    is_quick = (stride_s < QUICKEST_WALKING_STRIDE_S) & (motion["shake_mps2"] >= LEAST_RUNNING_SHAKE_MPS2)
    return _by_vote(flies | is_quick, bout_numbers)


def is_on_the_spot(strides: pd.DataFrame) -> pd.Series:
    """Whether each stride goes nowhere, and is no part of a turn."""
    return (strides["length_m"] < ON_THE_SPOT_M) & ~strides["turning"].fillna(False).astype(bool)


def changes_s(strides: pd.DataFrame, running: BoolArray, bout_numbers: np.ndarray) -> FloatArray:
    """When a spell of running or of stepping on the spot starts or ends."""
    changes = np.diff(running) | np.diff(_by_vote(is_on_the_spot(strides), bout_numbers))
    return strides["start_s"].to_numpy(float)[1:][changes]


def confidences(bouts: pd.DataFrame, sensors: Sequence[SensorEvents], offsets_s: Sequence[float]) -> FloatArray:
    """Each bout's confidence, from 0 to 1: how closely the model's output resembles the ideal one for its events."""
    sums = np.zeros((2, len(bouts)))
    for sensor, offset_s in zip(sensors, offsets_s, strict=True):
        if sensor.residuals is None:
            continue
        spans_s = (bouts[["start_s", "end_s"]].to_numpy(float) - offset_s).clip(min=0)
        firsts, lasts = np.searchsorted(sensor.events["time_s"], spans_s + np.array([-1e-6, 1e-6])).T
        totals = np.pad(sensor.residuals.cumsum(axis=1), ((0, 0), (1, 0)))
        seconds = (spans_s.astype(int) + np.array([0, 1])).clip(max=totals.shape[1] - 1)
        # One of a pair may lie on a table, which says nothing about the other's walking.
        sums += (totals[:, seconds[:, 1]] - totals[:, seconds[:, 0]]) * (lasts > firsts)
    error, size = sums
    return (1 - error / np.where(size > 0, size, np.nan)).clip(0, 1)


def bout_kinds(
    bouts: pd.DataFrame, strides: pd.DataFrame, source: EventSource, sensors: Sequence[SensorEvents]
) -> pd.Series:
    """Return `walking`, or one of `KINDS`, for each bout.

    Args:
        bouts: They have their `confidence`.
        strides: Those in bouts, in time order. Each has its bout's row number in `bout`, its `stride_motion`, and
            whether it is `running`.
        source: What found the events.
        sensors: Their recordings.
    """
    at_waist = sees_both_legs(source.site)
    can_rate = (source.usual_confidence or 0) >= LEAST_USUAL_CONFIDENCE
    sureness = bouts["confidence"] / (source.usual_confidence if can_rate else np.nan)
    elsewhere = _is_elsewhere(strides.assign(sureness=strides["bout"].map(sureness)), source.site)
    columns = ["running", "rotation_rad_s"]
    usual = strides[columns].assign(elsewhere=elsewhere).astype(float).groupby(strides["bout"]).median()
    usual = usual.reindex(bouts.index)
    # A slow walk may hold more shuffles than strides.
    better = (
        strides[["length_m", "speed_mps"]].astype(float).groupby(strides["bout"]).quantile(0.75).reindex(bouts.index)
    )

    is_rigid = at_waist & (usual["rotation_rad_s"] < LEAST_WAIST_ROTATION_RAD_S)
    is_low = sureness < LOW_CONFIDENCE
    is_very_low = sureness < np.where(
        usual["rotation_rad_s"].isna(), VERY_LOW_CONFIDENCE_WITH_NO_GYROSCOPE, VERY_LOW_CONFIDENCE
    )

    rules = {
        "other_site": elsewhere.mean() > 0.5 or any(_is_said_to_be_elsewhere(one, source.site) for one in sensors),
        "doubtful": is_rigid,
        "running": usual["running"] > 0.5,
        "in_place": (better["length_m"] < SHORTEST_STRIDE_M) | (better["speed_mps"] < SLOWEST_MPS),
    }
    # Where only some of the walking looks like another site, it is a loose belt or a phone in another pocket.
    is_unclear = is_very_low | (usual["elsewhere"] > 0.5) | any(one.wrong_axes for one in sensors)
    conditions = np.broadcast_arrays(
        *rules.values(), is_low & ~_shows_gait(bouts, strides, is_very_low, at_waist=at_waist), is_unclear
    )
    kinds = pd.Series(np.select(conditions, [*rules, "doubtful", "unclear"], "walking"), bouts.index, str)
    return kinds.mask(_is_amid_doubt(bouts, kinds), "doubtful")


def _is_amid_doubt(bouts: pd.DataFrame, kinds: pd.Series) -> pd.Series:
    """Whether each bout is a few steps between two doubtful bouts. On a long bus ride, some look clear by chance."""
    is_doubtful = kinds == "doubtful"
    after_one = is_doubtful.shift(fill_value=False) & (bouts["start_s"] - bouts["end_s"].shift() < NEAR_S)
    before_one = is_doubtful.shift(-1, fill_value=False) & (bouts["start_s"].shift(-1) - bouts["end_s"] < NEAR_S)
    return kinds.isin(COUNTED) & (bouts["steps"] < LEAST_STRIDES_NEAR) & after_one & before_one


def _by_vote(holds: pd.Series, bout_numbers: np.ndarray) -> BoolArray:
    """Whether something holds for most of the strides about each one in its bout."""
    for _ in range(2):  # the second vote removes the flicker that one leaves at a change
        votes = holds.astype(float).groupby(bout_numbers).rolling(STRIDES_FOR_PACE, center=True, min_periods=1).mean()
        holds = votes.droplevel(0).sort_index() > 0.5
    return holds.to_numpy(bool)


def _unrest(squares: FloatArray) -> FloatArray:
    length = POINTS_A_STRIDE * 3 // 8
    totals = np.hstack([squares, squares[:, :length]]).cumsum(axis=1)
    return (totals[:, length:] - totals[:, :-length]).min(axis=1) / length / squares.mean(axis=1).clip(min=1e-12)


def _deviation(values: FloatArray) -> FloatArray:
    """For (strides, points, axes), the root mean square of each stride's vectors about their mean."""
    return np.sqrt(values.var(axis=1).sum(axis=1))


def _shows_gait(bouts: pd.DataFrame, strides: pd.DataFrame, is_very_low: pd.Series, *, at_waist: bool) -> pd.Series:
    """Whether each bout's strides keep time, or move as gait does among enough others that do."""
    if at_waist:
        tilts = (strides["tilt_deg"] >= LEAST_WAIST_TILT_DEG) & ~strides["bout"].map(is_very_low).astype(bool)
        moves = tilts | (strides["sway_mps2"] >= LEAST_WAIST_SWAY_MPS2)
    else:
        moves = strides["length_m"] >= SHORTEST_STRIDE_M
    moving_s = strides.loc[moves, "start_s"]
    first_near, last_near = np.searchsorted(moving_s, [bouts["start_s"] - NEAR_S, bouts["end_s"] + NEAR_S])
    mostly_moves = moves.groupby(strides["bout"]).mean().reindex(bouts.index) >= 0.5
    times_s = strides["stride_s"].groupby(strides["bout"]).agg(["size", "mean", "std"]).reindex(bouts.index)
    keeps_time = (times_s["size"] >= LEAST_EVEN_STRIDES) & (times_s["std"] < EVEN_SHARE * times_s["mean"])
    return keeps_time | (mostly_moves & (last_near - first_near >= LEAST_STRIDES_NEAR))


def _is_elsewhere(strides: pd.DataFrame, site: str) -> pd.Series:
    """Whether each stride and those about it move the sensor as the site cannot. Running moves every site more."""
    walking = strides[["tilt_deg", "sway_mps2", "unrest", "sureness"]].astype(float).mask(strides["running"])
    usual = walking.rolling(STRIDES_FOR_SITE, center=True, min_periods=1).median()
    if sees_both_legs(site):
        by_acceleration = (usual["sway_mps2"] > MOST_WAIST_SWAY_MPS2) | (usual["unrest"] < LEAST_WAIST_UNREST)
        return (usual["tilt_deg"] > MOST_WAIST_TILT_DEG).where(usual["tilt_deg"].notna(), by_acceleration)
    least_deg = np.where(usual["sureness"] < SURE_OF_A_LIMB, LEAST_UNSURE_LIMB_TILT_DEG, LEAST_LIMB_TILT_DEG)
    return (usual["tilt_deg"] < least_deg) & (site in FOOT_SITES + SHANK_SITES)


def _is_said_to_be_elsewhere(sensor: SensorEvents, site: str) -> bool:
    sites = {sensor.recording.site, site}
    return "unknown" not in sites and len(sites) > 1 and sites not in ({*FOOT_SITES}, {*SHANK_SITES})
