"""One simulated walk, saved in the ways that people and their software save it."""

import io
import zipfile

import numpy as np
import pandas as pd

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.recording import GRAVITY

# The walk has 800 samples at 100 Hz.
WALK = synthetic.load(site="foot", people=1, duration_s=8)[2]
# The walk as a table of time_s and the six channels, in SI units.
NATIVE = pd.DataFrame(WALK.signals.astype(float), columns=list(WALK.channels))
NATIVE.insert(0, "time_s", WALK.times_s)
ACC = NATIVE.to_numpy()[:, 1:4]
GYR = NATIVE.to_numpy()[:, 4:]
TEXT = NATIVE.to_csv(index=False, float_format="%.6f")
HEADER, BODY = TEXT.split("\n", 1)
WITHOUT_TIME = NATIVE.drop(columns="time_s").to_csv(index=False)
# A date and time for each sample. They run past midnight.
STAMPS = pd.Timestamp("2024-03-01 23:59:57") + pd.to_timedelta(np.arange(800) * 10, "ms")
# The light, button and temperature columns that a logger writes beside its accelerometer's.
LIGHT_BUTTON_TEMPERATURE = np.column_stack([np.arange(800) // 90 * 19, np.zeros(800), np.full(800, 31.6)])


def scaled(table, *, acc=1, gyr=1):
    """A table like NATIVE, with the accelerometer's and the gyroscope's columns each multiplied by a factor."""
    return table * [1, acc, acc, acc, gyr, gyr, gyr]


G_AND_DEGREES = scaled(NATIVE, acc=1 / GRAVITY, gyr=180 / np.pi)


def axis_headings(pattern):
    """Three headings from a pattern in which {0} is the axis in lower case, and {1} in capitals."""
    return [pattern.format(axis, axis.upper()) for axis in "xyz"]


def named(table, time, acc, gyr, **options):
    """A table like NATIVE as CSV, under other headings. `acc` and `gyr` are patterns for `axis_headings`."""
    headings = [time, *axis_headings(acc), *axis_headings(gyr)]
    return table.set_axis(headings, axis=1).to_csv(index=False, **options)


def timed(name, values):
    """The walk as CSV, with another heading and other values for its clock."""
    return NATIVE.assign(time_s=values).rename(columns={"time_s": name}).to_csv(index=False)


def csv_of(headings, *columns, **options):
    """CSV of arrays side by side. With None for `headings`, it has no header."""
    table = pd.DataFrame(np.column_stack(columns), columns=headings)
    return table.to_csv(index=False, header=headings is not None, **options)


def zipped(files):
    """The bytes of a zip of {name: content}."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _xsens_dot_with_clock_that_rolls_over():
    microseconds = (2**32 - 50_000 + np.arange(800) * 10_000) % 2**32
    table = scaled(G_AND_DEGREES, acc=GRAVITY).assign(time_s=microseconds)
    return "DeviceTag:,a\n\n" + named(table, "SampleTimeFine", "Acc_{1}", "Gyr_{1}")


def _xsens_mt_with_counter_that_stands_still():
    table = NATIVE.assign(time_s=np.arange(800) * 100)
    header, *rows = named(table, "SampleTimeFine", "Acc_{1}", "Gyr_{1}", sep="\t").splitlines(keepends=True)
    return f"// Start Time: 0\nPacketCounter\t{header}" + "".join(f"1\t{row}" for row in rows)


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
    "remarks under the header": f"# {HEADER}\n#\n" + "# battery saver is off\n" * 6 + BODY,
    "dashes under the header": f"{HEADER}\n{','.join('-' * 7)}\n{BODY}",
    "a line under the header, no clock": "Rate: 100 Hz\n" + WITHOUT_TIME.replace("\n", "\n-,-,-,-,-,-\n", 1),
    "R's row names": NATIVE.rename(index=lambda row: str(row + 1)).to_csv(sep=" ", index_label=False, quoting=2),
    "R's row names, no clock": "Rate: 100 Hz\n" + NATIVE.iloc[:, 1:].to_csv(index_label=False),
    "a last column with no heading": f"{HEADER}\n" + BODY.replace("\n", ",7\n"),
    "an empty second sensor": NATIVE.join(NATIVE.iloc[:, 1:].add_prefix("right_") * np.nan).to_csv(index=False),
    "a second sensor of zeros": (NATIVE.iloc[:, 1:].add_prefix("right_") * 0).join(NATIVE).to_csv(index=False),
    "xsens mt with increments for a clock": "// MT Manager\n"
    + csv_of(
        [
            "PacketCounter",
            "SampleTimeFine",
            *(f"{name}_{axis}" for name in ("Acc", "AccHR", "Gyr", "VelInc") for axis in "XYZ"),
        ],
        *(np.arange(800), np.full(800, np.nan), ACC, ACC * np.nan, GYR, ACC / 100),
    ),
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
    "rate in the preamble": "Sample rate: 100 Hz\n" + WITHOUT_TIME,
    "ms": timed("timestamp", 1.7e12 + np.arange(800) * 10),
    "us": timed("time (µs)", np.arange(800) * 10_000 + 5),
    "ns": timed("time", 1_700_000_000 * 10**9 + np.arange(800) * 10**7),
    "iso": timed("time", STAMPS.strftime("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    "local date, past midnight": timed("time", STAMPS.strftime("%d/%m/%Y %I:%M:%S.%f %p")),
    "xsens dot, wrapping": _xsens_dot_with_clock_that_rolls_over(),
    "xsens mt ticks": _xsens_mt_with_counter_that_stands_still(),
}


def write(folder, content, name="walk.csv"):
    """Write text or bytes to a file, and return its path."""
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def assert_is_the_walk(path, **options):
    """Read a file with `gaitbench.read`'s options, and check that it gives the walk."""
    recording = gaitbench.read(path, axes="ap=x,ml=y,v=z", **options)
    assert recording.rate_hz == 100
    assert recording.channels == WALK.channels
    np.testing.assert_allclose(recording.signals, WALK.signals, atol=2e-5)
