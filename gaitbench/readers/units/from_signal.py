"""Settling a recording's units: stated ones are checked against the signals, and missing ones are worked out."""

from dataclasses import dataclass

from gaitbench.readers.units.accelerometer import acceleration_unit, calibration_notes, refuse_weightless
from gaitbench.readers.units.gyroscope import rotation_unit
from gaitbench.readers.units.spelling import to_si
from gaitbench.readers.units.windows import windows_of
from gaitbench.recording import FloatArray


@dataclass(frozen=True)
class StatedUnit:
    """What is said about one sensor's unit, before its signals are looked at.

    Attributes:
        columns: The names of the sensor's three columns, for messages.
        unit: The unit that the user, the file or its vendor states, or None if nobody does.
        by_user: Whether the user gave it.
    """

    columns: str
    unit: str | None
    by_user: bool = False


def settle_units(
    signals: FloatArray, rate_hz: float, stated: dict[str, StatedUnit], advice: str
) -> tuple[dict[str, str], list[str]]:
    """Decide the unit of the accelerometer, and then of the gyroscope, which is judged against it.

    Args:
        signals: (samples, 3 or 6) in the file's units, with the accelerometer first. Rows of NaN are gaps.
        rate_hz: The sampling rate.
        stated: An entry for each of "acc" and "gyr" that the signals hold.
        advice: How this vendor's software exports acceleration with gravity. It may be empty.

    Returns:
        The unit for each key of `stated`, and a note if the accelerometer is badly calibrated.

    Raises:
        InputError: A stated unit does not fit the signals, or they do not show a missing one.

    >>> import numpy as np
    >>> standing = np.full((1000, 3), [0.3, 0.1, 9.8])
    >>> settle_units(standing, 100, {"acc": StatedUnit("ax, ay, az", None)}, "")
    ({'acc': 'm/s2'}, [])
    """
    windows = windows_of(signals, rate_hz)
    units = {}
    notes = []
    if "acc" in stated:
        acc = stated["acc"]
        units["acc"] = acceleration_unit(windows[..., :3], acc.unit, acc.columns, advice)
        notes = calibration_notes(windows[..., :3], units["acc"])
        if not acc.by_user:
            refuse_weightless(windows[..., :3], units["acc"], acc.columns)
    if "gyr" in stated:
        gyr = stated["gyr"]
        acceleration_mps2 = windows[..., :3] * to_si(units["acc"], "acc") if "acc" in units else None
        units["gyr"] = rotation_unit(windows[..., -3:], gyr.unit, gyr.columns, acceleration_mps2, rate_hz)
    return units, notes
