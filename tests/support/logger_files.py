"""The simulated walk in loggers' binary formats. Each file starts at 09:00 on 2 March 2026, and names its wearer."""

import runpy
import struct
from functools import reduce
from operator import xor

import numpy as np

from gaitbench.recording import GRAVITY
from tests.support.paths import ROOT
from tests.support.sensor_files import ACC, WALK, zipped

write_cwa = runpy.run_path(str(ROOT / "benchmarks/long_cwa.py"))["write_cwa"]
# GENEActiv and ActiGraph keep 12 bits a value at 256 counts to the g, so they clip at 8 g.
MAX_ACC = 78.4


def cwa(folder, **options):
    """The bytes of an Axivity file, which is made in `folder`. The options are those of `write_cwa`."""
    path = folder / "made.cwa"
    write_cwa(path, WALK.signals, **options)
    content = bytearray(path.read_bytes())
    content[64:80] = b"_sn=Ada+Lovelace"
    return bytes(content)


def geneactiv():
    """The bytes of a GENEActiv file of three pages, of three seconds each. Its header's count of pages is false."""
    counts = _twelve_bit_counts(np.resize(ACC, (900, 3)))
    lines = _geneactiv_header()
    for page in range(3):
        samples = counts[300 * page : 300 * (page + 1)]
        lines += [
            "Recorded Data",
            "Device Unique Serial Code:1",
            f"Sequence Number:{page}",
            f"Page Time:2026-03-02 09:00:0{3 * page}:000",
            "Unassigned:",
            "Temperature:21.5",
            "Battery voltage:4.1",
            "Device Status:Recording",
            "Measurement Frequency:100.0",
            "".join(f"{x:03X}{y:03X}{z:03X}000" for x, y, z in samples),
        ]
    return "".join(f"{line}\r\n" for line in lines).encode()


def gt3x_log():
    """The bytes of an ActiGraph's log.bin. The logger sleeps from second 4 to second 6."""
    rate = struct.pack("<HHI", 1, 10, 100)
    scale = struct.pack("<HHI", 0, 55, 9 << 24 | 2**22)  # 256 counts to the g, as a fraction of 2²³ with an exponent.
    log = _gt3x_record(record_type=21, second=0, payload=rate + scale)
    log += _gt3x_record(record_type=6, second=0, payload=b'{"SubjectName":"Ada Lovelace"}')
    counts = _twelve_bit_counts(ACC)
    for second in (0, 1, 2, 3, 6, 7):
        samples = counts[100 * second : 100 * (second + 1)]
        digits = "".join(f"{y:03x}{x:03x}{z:03x}" for x, y, z in samples)
        log += _gt3x_record(record_type=0, second=second, payload=bytes.fromhex(digits))
    return log


def gt3x_records(record_type=26, rate_hz=100):
    """A record for each of eight seconds, and no parameters. Type 26 is the Link's, and type 0 the older devices'."""
    records = []
    for second in range(8):
        counts = link_counts(rate_hz)[rate_hz * second : rate_hz * (second + 1)]
        if record_type in (25, 26):
            payload = counts.astype("<i2").tobytes()
        else:
            payload = bytes.fromhex("".join(f"{y:03x}{x:03x}{z:03x}" for x, y, z in counts & 0xFFF))
        records.append(_gt3x_record(record_type, second, payload))
    return records


def link_counts(rate_hz=100):
    """The walk's acceleration at 256 counts to the g. At another rate it is the nearest samples."""
    rows = np.arange(8 * rate_hz) * 100 // rate_hz
    return np.rint(ACC[rows] / GRAVITY * 256).clip(-2048, 2047).astype(int)


def gt3x(log, rate_hz=100, scale=""):
    """The bytes of an ActiGraph file around a log.bin. `scale` is a further line of info.txt."""
    info = f"Sample Rate: {rate_hz}\nTimeZone: -05:00:00\nSubject Name: Ada Lovelace\n{scale}"
    return zipped({"info.txt": info, "log.bin": log})


def assert_is_the_walk_with_a_gap(recording, gap_start, gap_stop):
    """Check that exactly the samples in one range are missing, and that the first two seconds are the walk's."""
    acc = recording.signals[:, :3]
    np.testing.assert_array_equal(np.flatnonzero(np.isnan(acc[:, 0])), np.arange(gap_start, gap_stop))
    np.testing.assert_allclose(acc[:200], ACC[:200].clip(-MAX_ACC, MAX_ACC), atol=0.06)


def _twelve_bit_counts(acc):
    return np.rint(acc / GRAVITY * 256).clip(-2048, 2047).astype(int) & 0xFFF


def _geneactiv_header():
    calibration = []
    for axis in "xyz":
        calibration += [f"{axis} gain:25600", f"{axis} offset:0"]
    sections = {
        "Device Identity": ["Device Unique Serial Code:1", "Device Type:GENEActiv"],
        "Configuration Info": ["Measurement Frequency:100 Hz", "Time Zone:GMT +01:00"],
        "Trial Info": ["Study Centre:"],
        "Subject Info": ["Subject Code:Ada Lovelace", "Date of Birth:1815-12-10"],
        "Calibration Data": [*calibration, "Volts:300", "Lux:800"],
        "Memory Status": ["Number of Pages:99999999999"],
    }
    lines = []
    for title, entries in sections.items():
        lines += [title, *entries, ""]
    # A real header has 59 lines, so the first section is filled out.
    filler = [f"Note {number}:" for number in range(59 - len(lines))]
    return lines[:3] + filler + lines[3:]


def _gt3x_record(record_type, second, payload):
    record = struct.pack("<BBIH", 0x1E, record_type, 1_772_442_000 + second, len(payload)) + payload
    checksum = reduce(xor, record) ^ 0xFF
    return record + bytes([checksum])
