"""The sampling rate that a table states: in the text above its data, or by its increments of velocity."""

import re

import numpy as np

from gaitbench.readers.columns import Column
from gaitbench.readers.tables.first_rows import FirstRows

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)"
# Such as "Update Rate" or "sampling_frequency". A rate that was only requested may not be the one delivered.
_RATE_PHRASE = (
    r"(?<!requested )(?<!target )(?:update|output|sampl\w*|acquisition|data|measurement)[ _]?(?:rate|freq\w*)"
)
# A single word counts only at the start of a line.
_RATE_WORD = r"^\W*(?:rate|fs|freq\w*)"
_NOT_IN_ANOTHER_UNIT = r"(?![\d.,]*\s*(?:ms|khz))"

_RATES_IN_HZ = (
    rf"(?:{_RATE_PHRASE}|{_RATE_WORD})(?:[ _]?\W?hz\W?)?[\s:=]+{_NUMBER}{_NOT_IN_ANOTHER_UNIT}",  # Rate (Hz): 100
    rf"\bat {_NUMBER} ?hz",  # ActiGraph's "at 100 Hz"
    rf"\bacc\w* \[{_NUMBER} ?hz\]",  # Accel [128 Hz]
    rf"\ADevices\n{_NUMBER}$",  # Vicon Nexus has the bare number on its second line.
)
_RATE_IN_KHZ = rf"sampl\w*[ _]?(?:rate|freq\w*)[\s:=]+{_NUMBER} ?khz"
_INTERVAL_IN_MS = rf"sampl\w*[ _]?(?:interval|period)[\s:=]+{_NUMBER} ?ms\b"


def stated_rate_hz(preamble: str) -> float | None:
    r"""Return the sampling rate in the text above the data, or None if it states none or several that differ.

    >>> stated_rate_hz("Sampling interval: 10 ms")
    100.0
    >>> stated_rate_hz("Sample rate: 100\nOutput rate: 60") is None
    True
    """
    rates_hz: set[float] = set()
    for pattern in _RATES_IN_HZ:
        rates_hz.update(_numbers_found(pattern, preamble))
    for rate_khz in _numbers_found(_RATE_IN_KHZ, preamble):
        if rate_khz > 0:
            rates_hz.add(1000 * rate_khz)
    for interval_ms in _numbers_found(_INTERVAL_IN_MS, preamble):
        if interval_ms > 0:
            rates_hz.add(1000 / interval_ms)
    return rates_hz.pop() if len(rates_hz) == 1 else None


def rate_of_increments_hz(first_rows: FirstRows, columns: list[Column], accelerometer: list[Column]) -> float | None:
    """Return the rate that Xsens's VelInc shows, which is the acceleration times the time between samples. Or None."""
    increments = [column for column in columns if re.fullmatch("VelInc_[XYZ]", column.name, re.IGNORECASE)]
    if len(increments) != len(accelerometer):
        return None
    acc_mps2, increments_mps = (
        np.linalg.norm([first_rows.numbers(column) for column in trio], axis=0) for trio in (accelerometer, increments)
    )
    known = (acc_mps2 > 0) & (increments_mps > 0)
    if not known.any():
        return None
    rate_hz = float(np.median(acc_mps2[known] / increments_mps[known]))
    # Xsens offers whole rates only, so any other means that the columns are not what they seem.
    return float(round(rate_hz)) if abs(rate_hz - round(rate_hz)) < 0.2 else None


def _numbers_found(pattern: str, preamble: str) -> list[float]:
    texts = re.findall(pattern, preamble, re.IGNORECASE | re.MULTILINE)
    return [float(text.replace(",", ".")) for text in texts]
