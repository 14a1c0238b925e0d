"""A long Axivity AX6 file, for timing the reader."""

from datetime import datetime
from pathlib import Path

import numpy as np

from gaitbench.recording import GRAVITY, FloatArray

SECTOR_SAMPLES = 40
SECTORS_AT_ONCE = 2**13
RATE_CODE = 0x0A  # 100 Hz and ±16 g
SCALES = 3 << 13 | 2 << 10  # 2,048 counts to the g, and ±2,000 deg/s
COUNTS_PER_SI = np.repeat([2048 / GRAVITY, 32768 / np.deg2rad(2000)], 3)
SECTOR = np.dtype(
    [
        ("mark", "S2"),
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
        ("layout", "u1"),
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
    """`signals` is (samples, 6) in m/s² and rad/s, and is written `repeats` times over, in whole sectors of 40.

    The logger is set to 100 Hz. `rate_hz` is what its crystal really gives, which may be a few percent off.
    """
    counts = np.rint(signals * COUNTS_PER_SI).clip(-32768, 32767).astype("<i2")[:, [3, 4, 5, 0, 1, 2]]
    header = bytearray(b"MD\xfc\x03\x64".ljust(1024, b"\0"))
    header[36] = RATE_CODE
    total = len(signals) * repeats // SECTOR_SAMPLES
    with path.open("wb") as file:
        file.write(header)
        for first in range(0, total, SECTORS_AT_ONCE):
            numbers = np.arange(first, min(first + SECTORS_AT_ONCE, total))
            sectors = np.zeros(len(numbers), SECTOR)
            for name, value in dict(mark=b"AX", length=508, scales=SCALES, rate=RATE_CODE, layout=0x62).items():  # noqa: C408
                sectors[name] = value
            sectors["sequence"], sectors["count"] = numbers, SECTOR_SAMPLES
            seconds, ticks = np.divmod(np.rint(numbers * SECTOR_SAMPLES / rate_hz * 32768).astype(int), 32768)
            sectors["time"] = _packed(np.datetime64(started, "s") + seconds)
            # For older software's sake, the offset moves the whole second to the sample that it falls on.
            sectors["fraction"], sectors["offset"] = 0x8000 | ticks, -(2 * ticks * 100 >> 16)
            sectors["samples"] = counts[(numbers[:, None] * SECTOR_SAMPLES + np.arange(SECTOR_SAMPLES)) % len(counts)]
            sectors["checksum"] = -sectors.view("<u2").reshape(len(numbers), -1).sum(axis=1, dtype=np.uint16)
            file.write(sectors.tobytes())


def _packed(times: np.ndarray) -> np.ndarray:
    """Six bits of year, four of month, five of day and of hour, and six of minute and of second."""
    months, days = times.astype("M8[M]"), times.astype("M8[D]")
    year, month = np.divmod(months.astype(int), 12)
    day, second = (days - months).astype(int), (times - days).astype(int)
    clock = second // 3600 << 12 | second // 60 % 60 << 6 | second % 60
    return (year - 30) << 26 | (month + 1) << 22 | (day + 1) << 17 | clock
