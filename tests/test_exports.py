"""Phones, loggers, raw counts and packed files, built here from one known walk."""

import bz2
import gzip
import io
import lzma
import re
import runpy
import shlex
import struct
import zipfile
from datetime import datetime
from functools import reduce
from operator import xor

import numpy as np
import pandas as pd
import pyarrow
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.formats import loggers
from gaitbench.readers.read import Options, read_file
from gaitbench.recording import GRAVITY
from tests.support.paths import ROOT
from tests.support.sensor_files import BODY, G_AND_DEGREES, NATIVE, TEXT, WALK, assert_is_the_walk, named, timed, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
write_cwa = runpy.run_path(str(ROOT / "benchmarks/long_cwa.py"))["write_cwa"]
ACC, GYR = NATIVE.to_numpy()[:, 1:4], NATIVE.to_numpy()[:, 4:]
DOWN = np.tile([1.0, 2.0, 9.55], (800, 1))
COUNTS = (G_AND_DEGREES * [1, *[2048] * 3, *[16.4] * 3]).round(dict.fromkeys(WALK.channels, 0))
IPHONE = named(NATIVE * [1, -1, -1, -1, 1, 1, 1], "t", "a{0}", "g{0}")


def table(names, *columns, **options):
    return pd.DataFrame(np.column_stack(columns), columns=names.split(",")).to_csv(index=False, **options)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def sensor_logger(platform, standardised=False):
    sign = -1 if platform == "ios" and not standardised else 1
    parts = {"Accelerometer": sign * (ACC - DOWN), "Gravity": sign * DOWN, "Gyroscope": GYR, "Magnetometer": ACC * 4}
    stamps = 1_767_254_400 * 10**9 + np.arange(800) * 10**7
    files = {
        f"{name}.csv": pd.DataFrame(values[:, ::-1], [stamps, WALK.times_s], list("zyx")).to_csv(
            index_label=["time", "seconds_elapsed"]
        )
        for name, values in parts.items()
    }
    about = f"3,Ada's phone,Asia/Kolkata,{platform},{str(standardised).lower()}"
    return files | {"Metadata.csv": f"version,device name,recording timezone,platform,standardisation\n{about}"}


PHYPHOX = {
    "Accelerometer.csv": table("Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)", WALK.times_s + 0.03, ACC),
    "Gyroscope.csv": table("Time (s),X (rad/s),Y (rad/s),Z (rad/s)", WALK.times_s + 0.03, GYR),
    "Linear Accelerometer.csv": table("Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)", WALK.times_s, ACC - DOWN),
    "meta/device.csv": '"property","value"\n"deviceBrand","Apple"',
}


def trio(pattern):
    return ",".join(pattern.format(axis, axis.upper()) for axis in "xyz")


EXPORTS = {
    "gzip": gzip.compress(TEXT.encode()),
    "bzip2": bz2.compress(TEXT.encode("utf-16")),
    "xz": lzma.compress(TEXT.encode()),
    "zstd": pyarrow.compress(TEXT.encode(), "zstd", asbytes=True),
    "zip": zipped({"a/walk.csv": TEXT, "__MACOSX/a/._walk.csv": "x"}),
    "sensor logger, android": zipped(sensor_logger("android")),
    "sensor logger, ios": zipped(sensor_logger("ios")),
    "sensor logger, standardised": zipped(sensor_logger("ios", standardised=True)),
    "phyphox": zipped(PHYPHOX),
    "physics toolbox": table(
        f"time,{trio('gF{0}')},{trio('a{0}')},{trio('w{0}')}", WALK.times_s, ACC / GRAVITY, ACC - DOWN, GYR
    ),
    "sensorlog": table(
        f"loggingSample(N),accelerometerTimestamp_sinceReboot(s),{trio('accelerometerAcceleration{1}(G)')},"
        f"gyroTimestamp_sinceReboot(s),{trio('gyroRotation{1}(rad/s)')},{trio('motionUserAcceleration{1}(G)')}",
        *(np.arange(800), WALK.times_s + 60, -ACC / GRAVITY, WALK.times_s + 60, GYR, ACC * 0),
    ),
    "core motion": table(
        f"time,{trio('gravity.{0}')},{trio('rotationRate.{0}')},{trio('userAcceleration.{0}')}",
        *(WALK.times_s, -DOWN / GRAVITY, GYR, (DOWN - ACC) / GRAVITY),
    ),
    "sensor logger, combined": table(
        f"time,seconds_elapsed,{trio('accelerometer_{0}')},{trio('gravity_{0}')},{trio('gyroscope_{0}')},"
        f"{trio('totalAcceleration_{0}')}",
        *(WALK.times_s * 1e9, WALK.times_s, ACC - DOWN, DOWN, GYR, ACC),
    ),
    "a period in the preamble": "Sampling interval: 10 ms\n" + NATIVE.iloc[:, 1:].to_csv(index=False),
    "a row of totals": TEXT + "Total,1,2,3,4,5,6\n",
    "witmotion": named(G_AND_DEGREES, "time", "Acc{1}(g)", "As{1}(°/s)", sep="\t"),
    "noraxon": named(
        G_AND_DEGREES * [1, *[1000] * 3, 1, 1, 1], "Time,s", "Foot Accel Sensor {1} LT,mG", "Foot Gyro {1} LT,deg/s"
    ),
    "known by its unit": named(G_AND_DEGREES, "time", "Kiihtyvyys {1} [g]", "Kulmanopeus {1} [deg/s]"),
    "units in the preamble": "Accelerometer unit: mg\n"
    + named(NATIVE * [1, *[1000 / GRAVITY] * 3, 1, 1, 1], "t", "a{0}", "g{0}"),
    "doubled gyroscope": table(
        f"t,{trio('acc_{0}')},{trio('gyr_{0}')},{trio('gyr_{0}')}", WALK.times_s, ACC, GYR, GYR * 0
    ),
    "nexus, with markers below": "Devices\n100\n,,TS-1 - accel,,,TS-1 - gyro,,\nFrame,Sub Frame,x,y,z,x,y,z\n"
    + table(",,mm/s²,mm/s²,mm/s²,rad/s,rad/s,rad/s", np.arange(800), np.zeros(800), ACC * 1000, GYR)
    + "\nTrajectories\n100\n1,0,5,5,5,5,5,5\n",
    "empty fields between spaces": "// Update Rate: 100Hz\n"
    + table(
        f"PacketCounter,Year,Month,{trio('Acc_{1}')},{trio('Gyr_{1}')}",
        np.arange(800),
        ACC[:, :2] * np.nan,
        ACC,
        GYR,
        sep=" ",
    ),
    "a date between spaces": "time ax ay az gx gy gz\n"
    + re.sub(r"(?m)^(\d)\.", r"2026-01-01 10:00:0\1.", BODY).replace(",", " "),
    "sensors take turns": pd.concat([NATIVE.iloc[:, :4], NATIVE.iloc[:, [0, 4, 5, 6]]])
    .sort_index(kind="stable")
    .to_csv(index=False),
}


@pytest.mark.parametrize("way", EXPORTS)
def test_an_export_is_the_same_walk(way, tmp_path):
    assert_is_the_walk(write(tmp_path, EXPORTS[way]))


def test_a_phones_folder_and_workbook(tmp_path):
    for name, content in sensor_logger("ios").items():
        write(tmp_path, content, name)
    assert_is_the_walk(tmp_path)
    assert str(gaitbench.read(tmp_path).started) == "2026-01-01 13:30:00+05:30"
    assert gaitbench.read(tmp_path, invert_acc=False).signals[0, :3] == pytest.approx(-ACC[0], abs=1e-5)
    for name in ("Accelerometer.csv", "Gravity.csv"):
        with pytest.raises(InputError, match="whole zip or folder"):
            gaitbench.read(tmp_path / name)
    with pd.ExcelWriter(tmp_path / "phyphox.xlsx") as book:
        for name in ("Accelerometer", "Gyroscope"):
            pd.read_csv(io.StringIO(PHYPHOX[f"{name}.csv"])).to_excel(book, sheet_name=name, index=False)
    assert_is_the_walk(tmp_path / "phyphox.xlsx")


def test_an_iphones_sign_is_undone_and_its_gyroscope_left_alone(tmp_path):
    assert_is_the_walk(write(tmp_path, IPHONE), invert_acc=True)


def test_two_files_are_joined_on_their_clock_and_not_their_rows(tmp_path):
    def metawear(name, unit, times_s, values):
        names = f"epoc (ms),timestamp (-0700),elapsed (s),{trio(f'{{0}}-axis ({unit})')}"
        return write(tmp_path, table(names, 1.7e12 + times_s * 1000, times_s * 0, times_s - times_s[0], values), name)

    later_s = 1.005 + np.arange(400) / 50
    first = metawear("a.csv", "g", WALK.times_s, ACC / GRAVITY)
    second = metawear("b.csv", "deg/s", later_s, np.rad2deg(np.sin(later_s[:, None] * [2, 3, 4]) * 3))
    reading = read_file(first, Options(gyroscope=second))
    signals = reading.recording.signals
    np.testing.assert_allclose(signals[101:, 3:], np.sin(WALK.times_s[101:, None] * [2, 3, 4]) * 3, atol=0.01)
    assert (np.isnan(signals[:98]).all(), "left out 1.0 s" in reading.notes[0]) == (True, True)
    for other, message in (
        (metawear("c.csv", "deg/s", later_s + 900, ACC[:400]), "shares no time"),
        (first, "not a gyroscope"),
    ):
        with pytest.raises(InputError, match=message):
            gaitbench.read(first, gyroscope=other)


def test_each_channel_keeps_the_rate_under_its_heading(tmp_path):
    fast = np.sin(2 * np.pi * np.arange(2000)[:, None] / 250 + [0, 1, 2]) * 200
    slow = np.vstack([ACC / GRAVITY, np.full((1200, 3), np.nan)])
    head = f"Trigno\nLeft (1),,,Right (2)\n{trio('ACC {1} (G)')},{trio('ACC {1} (G)')},{trio('GYRO {1} (deg/s)')}\n"
    path = write(tmp_path, head + table(",".join(["100 Hz"] * 6 + ["250 Hz"] * 3), -slow, slow, fast))
    expected = np.column_stack([ACC, np.deg2rad(np.sin(2 * np.pi * WALK.times_s[:, None] + [0, 1, 2]) * 200)])
    np.testing.assert_allclose(gaitbench.read(path, sensor="right").signals, expected, atol=1e-3)
    assert len(gaitbench.read(path, sensor="left").channels) == 3


def test_what_is_left_unused_is_said(cli, tmp_path):
    write(tmp_path, named(NATIVE.assign(time_s=WALK.times_s + 1.7e9), "time", "acc_{0}", "kierto_{0}"))
    out = cli("inspect", "walk.csv")[1]
    assert all(
        text in out for text in ("unused   kierto_x", "--columns 2,3,4,5,6,7", "2023-11-14T22:13:20", "predict waist")
    )


def test_gravity_free_acceleration_is_never_taken_as_g(tmp_path):
    for walk in synthetic.load(site="waist", people=2, duration_s=8):
        free = walk.signals[:, :3] - walk.signals[:, :3].mean(axis=0)
        for scale in (0.5, 1, 2):
            with pytest.raises(InputError, match="not gravity"):
                gaitbench.read(write(tmp_path, table("t,ax,ay,az", walk.times_s, scale * free + [0.5, 0, 0.4])))


TWO = pd.concat([NATIVE.assign(unit="a"), (NATIVE * [1, -1, -1, 1, -1, -1, 1]).assign(unit="b")]).sort_index(
    kind="stable"
)
LIGHT = np.column_stack([np.arange(800) // 90 * 19, np.zeros(800), np.full(800, 31.6)])
# A file, and the flags that its refusals must name in turn, as they name them unless a value follows.
REFUSALS = {
    "no rate": (NATIVE.iloc[:, 1:].to_csv(index=False), ["--rate 100"]),
    "row numbers for a clock": (timed("time", np.arange(800)), [("--rate", "100")]),
    "a crystal's ticks": (timed("time", np.arange(800)), [("--time-unit", "s/100")]),
    "one coarse step": (timed("time_s", np.arange(800) // 500 * 5), [("--rate", "100")]),
    "a wrong header": (f"Sample rate: 50\n{TEXT}", [("--rate", "100")]),
    "a clock that restarts": (
        timed("time_s", WALK.times_s % 4),
        [("--time-column none with --rate", "--time-column none --rate 100")],
    ),
    "a wrong unit": (G_AND_DEGREES.to_csv(index=False), ["--acc-unit g", "--gyr-unit deg/s"]),
    "an unknown unit": (named(NATIVE, "t", "acc {0} (furlongs)", "gyr {0}"), [("--acc-unit", "m/s2")]),
    "counts": (named(COUNTS, "t", "a{0}", "g{0}"), [("--acc-unit", "g/2048"), ("--gyr-unit", "deg/s/16.4")]),
    "counts by name": (
        named(COUNTS, "t", "a{0} (LSB)", "g{0} (LSB)"),
        [("--acc-unit", "0.48828mg"), ("--gyr-unit", "0.060976*dps")],
    ),
    "light and temperature": (table(",,,,,,", WALK.times_s, ACC, LIGHT)[7:], [("--columns", "2,3,4")]),
    "a magnetometer": (
        table(",,,,,,", WALK.times_s, ACC, 50 * ACC / np.linalg.norm(ACC, axis=1)[:, None])[7:],
        [("--columns", "2,3,4")],
    ),
    "many columns": (table(",,,,", WALK.times_s, ACC, LIGHT[:, 0])[5:], ["--columns 2,3,4"]),
    "unknown headings": (table("t,one,two,three", WALK.times_s, ACC), [("--columns", "one,two,three")]),
    "two devices": (
        TWO.rename(columns={"unit": "DeviceName"}).to_csv(index=False),
        [("--sensor with one of: 'a', 'b'", "--sensor a")],
    ),
    "two devices, unannounced": (TWO.to_csv(index=False), [("--sensor", "a")]),
    "a second device, late": (
        pd.concat([NATIVE.assign(mac="a"), *[NATIVE[-1:].assign(mac="a")] * 300, NATIVE.assign(mac="b")]).to_csv(
            index=False
        ),
        [("--sensor with one of: 'a', 'b'", "--sensor b")],
    ),
}


@pytest.mark.parametrize("way", REFUSALS)
def test_following_a_refusal_reaches_the_walk(way, cli, tmp_path):
    from gaitbench.cli.file_options import add_file_options, file_options
    from gaitbench.cli.main import _Parser

    (content, steps), flags, parser = REFUSALS[way], [], _Parser()
    path = write(tmp_path, content)
    for step in steps:
        said, value = (step, "") if isinstance(step, str) else step
        status, _, err = cli("inspect", path, *flags)
        assert (status, said in err) == (1, True), err
        flags += shlex.split(value if value.startswith("--") else f"{said} {value}")
    add_file_options(parser)
    recording = read_file(path, file_options(parser.parse_args(flags))).recording
    np.testing.assert_allclose(recording.signals, WALK.signals[:, : len(recording.channels)], atol=4e-3)


def test_packed_files_that_are_cut_or_unpack_too_far(tmp_path, monkeypatch):
    for way in ("gzip", "bzip2", "xz", "zstd", "zip"):
        with pytest.raises(InputError, match="cut short or damaged"):
            gaitbench.read(write(tmp_path, EXPORTS[way][:-3000]))
    monkeypatch.setattr(limits, "UNPACKED_FREELY", 2**20)
    for content in (gzip.compress(b"\n" * 2**22), zipped({"a.csv": b"\n" * 2**22})):
        monkeypatch.setattr(limits, "UNPACKED_RATIO", 10)
        monkeypatch.setattr(limits, "UNPACKED_FREELY", 2**16)
        with pytest.raises(InputError, match="unpacks to over"):
            gaitbench.read(write(tmp_path, content))


def cwa(folder, **options):
    write_cwa(folder / "made.cwa", WALK.signals, **options)
    content = bytearray((folder / "made.cwa").read_bytes())
    content[64:80] = b"_sn=Ada+Lovelace"
    return bytes(content)


def geneactiv():
    counts = np.rint(np.resize(ACC, (900, 3)) / GRAVITY * 256).clip(-2048, 2047).astype(int) & 0xFFF
    sections = {
        "Device Identity": ["Device Unique Serial Code:1", "Device Type:GENEActiv"],
        "Configuration Info": ["Measurement Frequency:100 Hz", "Time Zone:GMT +01:00"],
        "Trial Info": ["Study Centre:"],
        "Subject Info": ["Subject Code:Ada Lovelace", "Date of Birth:1815-12-10"],
        "Calibration Data": [
            *(f"{a} {key}" for a in "xyz" for key in ("gain:25600", "offset:0")),
            "Volts:300",
            "Lux:800",
        ],
        "Memory Status": ["Number of Pages:99999999999"],
    }
    lines = [line for name, own in sections.items() for line in (name, *own, "")]
    lines[3:3] = [f"Note {number}:" for number in range(59 - len(lines))]
    for page in range(3):
        lines += ["Recorded Data", "Device Unique Serial Code:1", f"Sequence Number:{page}"]
        lines += [
            f"Page Time:2026-03-02 09:00:0{3 * page}:000",
            "Unassigned:",
            "Temperature:21.5",
            "Battery voltage:4.1",
        ]
        lines += ["Device Status:Recording", "Measurement Frequency:100.0"]
        lines += ["".join(f"{x:03X}{y:03X}{z:03X}000" for x, y, z in counts[300 * page :][:300])]
    return "\r\n".join([*lines, ""]).encode()


def gt3x_log(seconds=(0, 1, 2, 3, 6, 7)):
    def record(kind, second, payload):
        start = struct.pack("<BBIH", 0x1E, kind, 1_772_442_000 + second, len(payload)) + payload
        return start + bytes([reduce(xor, start) ^ 0xFF])

    counts = np.rint(ACC / GRAVITY * 256).clip(-2048, 2047).astype(int) & 0xFFF
    # The rate, and 256 counts to the g as a fraction of 2²³ with an exponent.
    log = record(21, 0, struct.pack("<HHIHHI", 1, 10, 100, 0, 55, 9 << 24 | 2**22))
    log += record(6, 0, b'{"SubjectName":"Ada Lovelace"}')
    for second in seconds:
        log += record(
            0, second, bytes.fromhex("".join(f"{y:03x}{x:03x}{z:03x}" for x, y, z in counts[100 * second :][:100]))
        )
    return log


def gt3x(log):
    return zipped({"info.txt": "Sample Rate: 100\nTimeZone: -05:00:00\nSubject Name: Ada Lovelace\n", "log.bin": log})


def test_a_cwa_is_read_on_its_own_crystal_in_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(loggers, "PIECE_BYTES", 512 * 7)
    recording = gaitbench.read(write(tmp_path, cwa(tmp_path, repeats=3, rate_hz=98.7)))
    assert (recording.rate_hz, recording.started) == (98.7, datetime(2026, 3, 2, 9))
    np.testing.assert_allclose(recording.signals, np.tile(WALK.signals, (3, 1)), atol=3e-3)


def test_damaged_packets_and_idle_sleep_are_gaps(tmp_path):
    broken = bytearray(cwa(tmp_path)[:-100])
    broken[1024 + 512 * 5 + 99] ^= 1
    asleep = pd.DataFrame(
        ACC[np.r_[:400, [399] * 1500, 400:800]] / GRAVITY, columns=trio("Accelerometer {1}").split(",")
    )
    for content, gap, said in (
        (bytes(broken), (200, 240), "ends inside a packet.*1 damaged"),
        (geneactiv().replace(b"09:00:03:000\r\n", b"09:00:03:000\xff\r\n"), (300, 600), "1 damaged"),
        (gt3x(gt3x_log()), (400, 600), "1 long gap"),
        ("Created By ActiGraph at 100 Hz\n" + asleep.to_csv(index=False), (400, 1900), "1 long gap"),
    ):
        reading = read_file(write(tmp_path, content), Options())
        signals = reading.recording.signals[:, :3]
        np.testing.assert_array_equal(np.flatnonzero(np.isnan(signals[:, 0])), np.arange(*gap))
        np.testing.assert_allclose(signals[:200], ACC[:200].clip(-78.4, 78.4), atol=0.06)
        assert re.search(said, " ".join(reading.notes))


def test_nothing_about_the_wearer_is_shown(cli, tmp_path):
    preamble = "Device Type,GENEActiv\nSubject Code,Ada\nDate of Birth,1815-12-10\nHeight,165,1,2\nTime Zone,GMT -04\n"
    rows = re.sub(
        r"(?m)^(\d)\.(\d\d)\d*",
        r"2026-03-02 09:00:0\1:\g<2>0",
        table(",,,,,,", NATIVE["time_s"], ACC / GRAVITY, LIGHT, float_format="%.5f")[7:],
    )
    for content, start in (
        (cwa(tmp_path), "2026-03-02T09:00:00"),
        (geneactiv(), "2026-03-02T09:00:00+01:00"),
        (gt3x(gt3x_log()), "2026-03-02T09:00:00-05:00"),
        (preamble + rows, "2026-03-02T09:00:00-04:00"),
        (zipped(sensor_logger("ios")), "2026-01-01T13:30"),
        ("Ada,Lovelace,1815-12-10,F\n" + table("time,EMG 1,EMG 2,EMG 3", WALK.times_s, ACC), "are: time, EMG 1"),
    ):
        shown = "".join(
            text for flags in ([], ["--json"]) for text in cli("inspect", write(tmp_path, content), *flags)[1:]
        )
        assert (start in shown, re.search("Ada|1815", shown)) == (True, None), shown


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    kind=st.sampled_from(["cwa", "bin", "log", "gt3x", "gzip"]),
    edits=st.lists(
        st.tuples(st.integers(0, 9000), st.integers(0, 9) | st.just(99_999), st.binary(max_size=9)), max_size=4
    ),
)
def test_a_damaged_binary_file_gives_a_recording_or_one_clear_line(kind, edits, tmp_path, capfd):
    makers = {"cwa": lambda: cwa(tmp_path), "bin": geneactiv, "log": gt3x_log, "gt3x": lambda: gt3x(gt3x_log())}
    content = bytearray(makers.get(kind, lambda: EXPORTS["gzip"])())
    for start, length, piece in edits:
        content[start : start + length] = piece
    path = write(tmp_path, gt3x(bytes(content)) if kind == "log" else bytes(content))
    try:
        outcome = gaitbench.read(path).n_samples > 0
    except InputError as error:
        outcome = str(error).startswith(f"{path}: ") and not isinstance(error.__cause__, LookupError | TypeError)
    assert (outcome, capfd.readouterr().err) == (True, "")
