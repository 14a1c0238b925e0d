"""One simulated walk, saved in the ways that people and their software save it."""

import numpy as np
import pandas as pd

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.recording import GRAVITY

WALK = synthetic.load(site="foot", people=1, duration_s=8)[2]
NATIVE = pd.DataFrame({"time_s": WALK.times_s} | dict(zip(WALK.channels, WALK.signals.T.astype(float), strict=True)))
TEXT = NATIVE.to_csv(index=False, float_format="%.6f")
HEADER, BODY = TEXT.split("\n", 1)
G_AND_DEGREES = NATIVE * [1, *[1 / GRAVITY] * 3, *[180 / np.pi] * 3]


def named(table, time, acc, gyr, **options):
    names = [time, *(pattern.format(axis, axis.upper()) for pattern in (acc, gyr) for axis in "xyz")]
    return table.set_axis(names, axis=1).to_csv(index=False, **options)


def timed(name, values):
    return NATIVE.assign(time_s=values).rename(columns={"time_s": name}).to_csv(index=False)


STAMPS = pd.Timestamp("2024-03-01 23:59:57") + pd.to_timedelta(np.arange(800) * 10, "ms")
SAME_WALK = {
    "native": TEXT,
    "bom and crlf": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "tabs under a preamble": "Total data points: 800\n" + named(NATIVE, "Time [s]", "Accel {1}", "Gyro {1}", sep="\t"),
    "old mac": TEXT.replace("\n", "\r"),
    "utf-16 tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-be"),
    "decimal comma": TEXT.replace(",", ";").replace(".", ","),
    "quoted decimal comma": NATIVE.to_csv(index=False, decimal=","),
    "aligned with spaces": NATIVE.to_string(index=False),
    "sep line, capitals": f"sep=|\n{TEXT.upper().replace(',', '|')}",
    "title, blanks, footer": f"Walk 3, 2024\n\n{HEADER}\n\n{BODY},,,\nEnd of export\n",
    "commented header": f"# by hand\n# {TEXT}",
    "header repeated": TEXT.replace("\n4.000000,", f"\n{HEADER}\n4.000000,"),
    "index column, reordered": NATIVE.iloc[:, ::-1].to_csv(),
    "newest first": NATIVE[::-1].to_csv(index=False),
    "units in headings": named(G_AND_DEGREES, "Time [s]", "Accel {1} (g)", "Gyro {1} (°/s)").encode("cp1252"),
    "units as suffixes": named(G_AND_DEGREES, "time_s", "acc_{0}_g", "gyr_{0}_dps"),
    "unit row": named(G_AND_DEGREES, "t", "a{0}", "g{0}").replace("\n", "\ns,g,g,g,deg/s,deg/s,deg/s\n", 1),
    "unstated g": named(G_AND_DEGREES, "time", "acc{1}", "gyro{1}"),
    "unstated SI": named(NATIVE, "seconds", "Accelerometer.{1}", "AngularVelocity.{1}"),
    "two header rows": f",Accelerometer,,,Gyroscope,,\ntime,X,Y,Z,X,Y,Z\n{BODY}",
    "no header": BODY,
    "rate in the preamble": "Sample rate: 100 Hz\n" + NATIVE.iloc[:, 1:].to_csv(index=False),
    "ms": timed("timestamp", 1.7e12 + np.arange(800) * 10),
    "us": timed("time (µs)", np.arange(800) * 10_000 + 5),
    "ns": timed("time", 1_700_000_000 * 10**9 + np.arange(800) * 10**7),
    "iso": timed("time", STAMPS.strftime("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    "local date, past midnight": timed("time", STAMPS.strftime("%d/%m/%Y %I:%M:%S.%f %p")),
    "xsens dot, wrapping": "DeviceTag:,a\n\n"
    + named(
        G_AND_DEGREES.mul([1, *[GRAVITY] * 3, 1, 1, 1]).assign(
            time_s=(2**32 - 50_000 + np.arange(800) * 10_000) % 2**32
        ),
        "SampleTimeFine",
        "Acc_{1}",
        "Gyr_{1}",
    ),
    "xsens mt ticks": "// Start Time: 0\n"
    + named(NATIVE.assign(time_s=np.arange(800) * 100), "SampleTimeFine", "Acc_{1}", "Gyr_{1}", sep="\t")
    .replace("SampleTimeFine", "PacketCounter\tSampleTimeFine")
    .replace("\n", "\n1\t")
    .removesuffix("1\t"),
}


def write(folder, content, name="walk.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def assert_is_the_walk(path, **options):
    recording = gaitbench.read(path, axes="ap=x,ml=y,v=z", **options)
    assert (recording.rate_hz, recording.channels) == (100, WALK.channels)
    np.testing.assert_allclose(recording.signals, WALK.signals, atol=2e-5)
