"""Writing an Axivity AX6 file (.cwa) of any length, for timing and testing the reader.

The file is a header of 1,024 bytes, followed by sectors of 512 bytes that each hold 40 samples and the time.
"""

from datetime import datetime
from pathlib import Path

import numpy as np

from gaitbench.recording import GRAVITY, FloatArray

HEADER_BYTES = 1024
# The header's signature, the number of bytes that follow the length itself (1,020), and the code of the AX6.
HEADER_START = b"MD\xfc\x03\x64"
HEADER_RATE_BYTE = 36
SECTOR_SAMPLES = 40
# This makes 4 MB, so that a week's file is never held in memory.
SECTORS_AT_ONCE = 2**13
NOMINAL_RATE_HZ = 100
RATE_CODE = 0x0A  # 100 Hz and ±16 g
SCALES_CODE = (3 << 13) | (2 << 10)  # 2,048 counts to the g, and ±2,000 deg/s
PACKING_CODE = 0x62  # six axes of two bytes each
COUNTS_PER_SI = np.repeat([2048 / GRAVITY, 32768 / np.deg2rad(2000)], 3)
GYROSCOPE_FIRST = [3, 4, 5, 0, 1, 2]
# The logger's clock counts fractions of a second in 15 bits. The 16th bit says that a sector has such a fraction.
TICKS_PER_SECOND = 2**15
HAS_FRACTION = 0x8000
SECTOR = np.dtype(
    [
        ("signature", "S2"),
        ("length", "<u2"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("time", "<u4"),
        ("scales", "<u2"),
        ("temperature", "<u2"),
        ("events", "u1"),
        ("battery", "u1"),
        ("rate", "u1"),
        ("packing", "u1"),
        ("offset", "<i2"),
        ("count", "<u2"),
        ("samples", "<i2", (SECTOR_SAMPLES, 6)),
        ("checksum", "<u2"),
    ]
)


def write_cwa(
    path: Path,
    signals: FloatArray,
    repeats: int = 1,
    *,
    rate_hz: float = 100.0,
    started: datetime = datetime(2026, 3, 2, 9),
) -> None:
    """Write signals to a .cwa file, over and over. Samples that do not fill a last sector are left out.

    Args:
        path: The file to write.
        signals: (samples, 6), the acceleration in m/s² and then the rotation in rad/s.
        repeats: How many times to write them.
        rate_hz: What the logger's crystal really gives, which may be a few percent off the 100 Hz that it is set to.
        started: The time of the first sample, by the logger's clock.
    """
    counts = np.rint(signals * COUNTS_PER_SI).clip(-32768, 32767).astype("<i2")[:, GYROSCOPE_FIRST]
    header = bytearray(HEADER_START.ljust(HEADER_BYTES, b"\0"))
    header[HEADER_RATE_BYTE] = RATE_CODE
    n_sectors = len(signals) * repeats // SECTOR_SAMPLES
    with path.open("wb") as file:
        file.write(header)
        for first in range(0, n_sectors, SECTORS_AT_ONCE):
            numbers = np.arange(first, min(first + SECTORS_AT_ONCE, n_sectors))
            file.write(_sectors(numbers, counts, rate_hz, started).tobytes())


def _sectors(numbers: np.ndarray, counts: np.ndarray, rate_hz: float, started: datetime) -> np.ndarray:
    """Return the sectors that have these numbers in the file."""
    sectors = np.zeros(len(numbers), SECTOR)
    sectors["signature"] = b"AX"
    sectors["length"] = SECTOR.itemsize - 4  # the signature and the length itself do not count
    sectors["sequence"] = numbers
    sectors["scales"] = SCALES_CODE
    sectors["rate"] = RATE_CODE
    sectors["packing"] = PACKING_CODE
    sectors["count"] = SECTOR_SAMPLES

    first_samples = numbers * SECTOR_SAMPLES
    elapsed_ticks = np.rint(first_samples / rate_hz * TICKS_PER_SECOND).astype(int)
    seconds, ticks = np.divmod(elapsed_ticks, TICKS_PER_SECOND)
    sectors["time"] = _packed_times(np.datetime64(started, "s") + seconds)
    sectors["fraction"] = HAS_FRACTION | ticks
    # For older software's sake, the offset moves the whole second to the sample that it falls on.
    samples_since_whole_second = ticks * NOMINAL_RATE_HZ // TICKS_PER_SECOND
    sectors["offset"] = -samples_since_whole_second

    sample_numbers = first_samples[:, None] + np.arange(SECTOR_SAMPLES)
    sectors["samples"] = counts[sample_numbers % len(counts)]
    # The checksum makes the sector's 16-bit words add up to zero.
    words = sectors.view("<u2").reshape(len(numbers), -1)
    sectors["checksum"] = -words.sum(axis=1, dtype=np.uint16)
    return sectors


def _packed_times(times: np.ndarray) -> np.ndarray:
    """Pack each time into 32 bits: six of year, four of month, five each of day and hour, six of minute and second."""
    month_starts = times.astype("datetime64[M]")
    day_starts = times.astype("datetime64[D]")
    years_since_1970, months_into_year = np.divmod(month_starts.astype(int), 12)
    year = years_since_1970 + 1970 - 2000  # the logger counts from 2000
    month = months_into_year + 1
    day = (day_starts - month_starts).astype(int) + 1
    hour, seconds_into_hour = np.divmod((times - day_starts).astype(int), 3600)
    minute, second = np.divmod(seconds_into_hour, 60)
    return (year << 26) | (month << 22) | (day << 17) | (hour << 12) | (minute << 6) | second
