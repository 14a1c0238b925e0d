"""Each stride's length and speed, and whether it turns or takes the stairs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gaitbench.gait import blanks
from gaitbench.gait.blanks import blank
from gaitbench.gait.kinds import QUICKEST_WALKING_STRIDE_S
from gaitbench.gait.sensor_events import SensorEvents
from gaitbench.inertial.calibration import (
    accelerometer_gain,
    is_clipped,
    is_gyroscope_misread,
    local_drifts_rad_s,
    with_walking_offset,
)
from gaitbench.inertial.imu import Imu
from gaitbench.inertial.strapdown import turns_deg
from gaitbench.inertial.stride_paths import FOOT_SENSOR_HEIGHT_M, fitted_height_m, stride_paths
from gaitbench.recording import CHANNELS, FOOT_SITES, GYR, SHANK_SITES, BoolArray, FloatArray, Recording, sees_both_legs

# In voisard2023, 98 % of the strides on the straight turn by under 10°.
LEAST_TURN_DEG = 20
# A stride on stairs rises by one or two steps of about 0.17 m, at a slope near 0.6. A steep ramp's is 0.12.
LEAST_STAIR_RISE_M = 0.12
LEAST_STAIR_SLOPE = 0.25
# Slower sampling can miss an impact: at 25 Hz, voisard2023's lengths change by 24 cm. At 50 Hz it is up to 8 cm.
LOWEST_RATE_HZ = 40
FULL_RATE_HZ = 90
# If more strides than this are clipped, the rest are the slow ones, and their mean would mislead.
MOST_CLIPPED_SHARE = 0.2
SHANK_HEIGHTS_M = (0.02, 0.45)  # from the ankle bone to just under the knee
USUAL_SHANK_HEIGHT_M = 0.15


@dataclass
class Travel:
    """What is known of how some strides moved.

    Attributes:
        columns: A row for each stride: `length_m`, `speed_mps`, `turning`, `stairs` and `blank_because`.
        notes: What was assumed, and why something is not known.
        flags: What is wrong with the sensor.
    """

    columns: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def travel_of(
    sensor: SensorEvents, site: str, strides_s: FloatArray, speeds_mps: FloatArray | None, *, running: BoolArray
) -> Travel:
    """Measure one sensor's strides.

    Args:
        sensor: The sensor.
        site: Where it was worn.
        strides_s: (strides, 2) seconds of start and end, on its own clock.
        speeds_mps: Their speeds at the waist, if those are known.
        running: Whether each may be running, which would spoil the sensor's calibration.
    """
    missing = np.full(len(strides_s), np.nan)
    unknown = pd.array(missing, "boolean")
    columns = pd.DataFrame({"length_m": missing, "speed_mps": missing, "turning": unknown, "stairs": unknown})
    columns["blank_because"] = pd.Series("", columns.index, str)
    travel = Travel(columns)
    if not len(strides_s):
        return travel
    durations_s = strides_s[:, 1] - strides_s[:, 0]

    imu = Imu.of(sensor.recording) if _has_gyroscope(sensor.recording, strides_s) else None
    if imu:
        walking_s = _for_calibration(imu, strides_s, running)
        imu = with_walking_offset(imu, walking_s)
        turns = turns_deg(imu, strides_s)
        turns = np.abs(turns - _usual_twist_deg(turns) if site in SHANK_SITES else turns)
        travel.columns["turning"] = pd.Series(turns >= LEAST_TURN_DEG, dtype="boolean").mask(np.isnan(turns))
    else:
        blank(columns, True, blanks.NO_TURNS)

    if sees_both_legs(site) and speeds_mps is not None:
        travel.columns["length_m"] = speeds_mps * durations_s
        if sensor.recording.height_m is None:
            travel.notes.append("speed and stride length are for a person of 1.70 m, since no --height was given")
    elif site in FOOT_SITES + SHANK_SITES:
        if imu:
            _add_limb_lengths(travel, imu, strides_s, walking_s, on_foot=site in FOOT_SITES)
        else:
            travel.notes.append(f"stride length and speed at the {site} need a gyroscope with all three axes")
            blank(columns, True, blanks.NO_GYROSCOPE)
    unexplained = columns["length_m"].isna() & columns["blank_because"].isin(["", blanks.NO_TURNS.text])
    blank(columns, unexplained, blanks.NO_SPEED if unexplained.all() else blanks.CUT_SHORT)
    if site not in FOOT_SITES:  # neither a shank's nor a waist's method holds in such strides
        blank(columns, columns["length_m"].notna() & (durations_s < QUICKEST_WALKING_STRIDE_S), blanks.TOO_QUICK)
    travel.columns["speed_mps"] = travel.columns["length_m"] / durations_s
    return travel


def _has_gyroscope(recording: Recording, strides_s: FloatArray) -> bool:
    """Some loggers write columns of zeros for a gyroscope that was switched off."""
    if not set(CHANNELS) <= set(recording.channels):
        return False
    first, last = np.rint(strides_s[0] * recording.rate_hz).astype(int)
    columns: Sequence[int] = [recording.channels.index(name) for name in GYR]
    return bool(np.ptp(recording.signals[first : last + 1][:, columns], axis=0).any())


def _usual_twist_deg(turns: FloatArray) -> float:
    """A weak leg's shank can seem to turn alike in every stride. What most strides share is then no turn."""
    usual = pd.Series(turns).median()
    return usual if (np.abs(turns - usual) < LEAST_TURN_DEG / 2).mean() > 0.5 else 0.0


def _for_calibration(imu: Imu, strides_s: FloatArray, running: BoolArray) -> FloatArray:
    """The strides that show a sensor's own faults: well sampled ones, and of those the walking, if there are any."""
    is_well_sampled = imu.recording.lowest_rate_hz(*strides_s.T) >= LOWEST_RATE_HZ
    is_usable = is_well_sampled | (not is_well_sampled.any())
    is_walking = is_usable & ~running & (np.diff(strides_s)[:, 0] >= QUICKEST_WALKING_STRIDE_S)
    return strides_s[is_walking if is_walking.any() else is_usable]


def _add_limb_lengths(travel: Travel, imu: Imu, strides_s: FloatArray, walking_s: FloatArray, *, on_foot: bool) -> None:
    is_slowly_sampled = imu.recording.lowest_rate_hz(*strides_s.T) < LOWEST_RATE_HZ
    if is_slowly_sampled.all():
        travel.notes.append(f"stride length and speed need {LOWEST_RATE_HZ} Hz or more, to follow each impact")
        blank(travel.columns, True, blanks.LOW_RATE)
        return
    clipped = is_clipped(imu, strides_s)
    if clipped.mean() > MOST_CLIPPED_SHARE:
        travel.flags.append(
            f"{clipped.mean():.0%} of the strides go beyond the sensor's range, so stride length and speed are left "
            "blank. Record with ±8 g and ±1000 °/s or more"
        )
        blank(travel.columns, True, blanks.CLIPPED)
        return
    gain = accelerometer_gain(imu, walking_s)
    if np.isnan(gain) or is_gyroscope_misread(imu, walking_s):
        travel.flags.append(
            "the gyroscope and the accelerometer disagree about how the leg moved, so stride length and speed are left "
            "blank. Check that they share their axes and their clock, and check their units and calibration"
        )
        blank(travel.columns, True, blanks.SENSORS_DISAGREE)
        return
    if imu.rate_hz < FULL_RATE_HZ:
        travel.notes.append(f"at {imu.rate_hz:.0f} Hz, single strides' lengths may be off by several centimetres more")

    imu = replace(imu, acc_gain=gain)
    height_m = FOOT_SENSOR_HEIGHT_M if on_foot else _shank_height_m(travel, imu, walking_s)
    paths = stride_paths(imu, strides_s, height_m=height_m, drifts_rad_s=local_drifts_rad_s(imu, strides_s))
    length_m = paths.length_m
    on_stairs = np.abs(paths.rise_m) >= np.maximum(LEAST_STAIR_RISE_M, LEAST_STAIR_SLOPE * length_m)
    travel.columns["length_m"] = length_m
    travel.columns["stairs"] = pd.Series(on_stairs, dtype="boolean").mask(np.isnan(length_m))
    blank(travel.columns, clipped, blanks.CLIPPED)
    blank(travel.columns, is_slowly_sampled, blanks.LOW_RATE)


def _shank_height_m(travel: Travel, imu: Imu, strides_s: FloatArray) -> float:
    if imu.recording.above_ankle_m is not None:
        return imu.recording.above_ankle_m
    fitted_m = fitted_height_m(imu, strides_s)
    height_m = float(np.clip(np.nan_to_num(fitted_m, nan=USUAL_SHANK_HEIGHT_M), *SHANK_HEIGHTS_M))
    travel.notes.append(f"the walking puts the sensor {height_m:.2f} m above the ankle, which --above-ankle can state")
    return height_m
