"""One walk, saved in the ways that people and their software save it."""

import json
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gaitbench
from gaitbench.errors import InputError
from gaitbench.readers import limits
from gaitbench.readers.labels.events import read_events
from gaitbench.readers.read import Options, read_file
from tests.support.sensor_files import (
    G_AND_DEGREES,
    NATIVE,
    SAME_WALK,
    STAMPS,
    TEXT,
    WALK,
    assert_is_the_walk,
    named,
    timed,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.mark.parametrize("way", SAME_WALK)
def test_the_same_walk(way, tmp_path):
    assert_is_the_walk(write(tmp_path, SAME_WALK[way]))


def test_workbooks_and_parquet(tmp_path):
    NATIVE.assign(time_s=STAMPS).rename(columns={"time_s": "time"}).to_parquet(tmp_path / "walk.parquet")
    assert_is_the_walk(tmp_path / "walk.parquet")
    with pd.ExcelWriter(tmp_path / "walk.xlsx") as book:
        pd.DataFrame({"note": ["hello"]}).to_excel(book, sheet_name="about")
        NATIVE.to_excel(book, sheet_name="data", index=False, startrow=2, startcol=1)
    assert_is_the_walk(tmp_path / "walk.xlsx")


def test_everything_can_be_overridden(tmp_path):
    path = write(tmp_path, G_AND_DEGREES.iloc[:, :0:-1].set_axis(list("abcdef"), axis=1).to_csv(index=False))
    assert_is_the_walk(path, columns="f,e,d,3,2,1", rate_hz=100, acc_unit="g", gyr_unit="deg/s")


def test_a_given_rate_wins_over_the_clock_and_keeps_its_gaps(tmp_path):
    recording = gaitbench.read(write(tmp_path, NATIVE.drop(range(300, 400)).to_csv(index=False)), rate_hz=102.4)
    assert (recording.rate_hz, np.isnan(recording.signals[:, 0]).sum()) == (102.4, 100)


def test_a_rough_clock_is_resampled_and_counted(tmp_path):
    rough = NATIVE.drop([100, 101, 300]).iloc[[*range(200), 199, *range(200, 797)]]
    reading = read_file(write(tmp_path, rough.to_csv(index=False)), Options())
    assert (reading.report["timing"]["dropped_samples"], reading.report["timing"]["repeated_timestamps"]) == (3, 1)
    np.testing.assert_allclose(reading.recording.signals[301:], WALK.signals[301:], atol=1e-5)
    times_s = WALK.times_s + np.pad(np.random.default_rng(0).uniform(-0.004, 0.004, 798), 1)
    reading = read_file(
        write(tmp_path, NATIVE.assign(time_s=times_s, acc_ml=np.sin(times_s * 6)).to_csv(index=False)), Options()
    )
    assert (reading.recording.rate_hz, reading.report["timing"]["largest_jitter_ms"]) == (
        100,
        pytest.approx(4, abs=0.1),
    )
    np.testing.assert_allclose(reading.recording.signals[:, 1], np.sin(WALK.times_s * 6), atol=0.002)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (NATIVE.iloc[:, 1:].to_csv(index=False), {}, "no time column and no sampling rate in the header. Pass --rate"),
        (timed("time", np.arange(800)), {}, "no clear unit. Pass --time-unit or --rate"),
        (timed("time_s", np.arange(800) // 500), {}, "too coarse"),
        (timed("time_s", WALK.times_s % 4), {}, "jumps back"),
        (timed("time_s", WALK.times_s + 1e8 * (WALK.times_s > 7)), {}, "days for 800 samples"),
        (f"Sample rate: 50\n{TEXT}", {}, "header says 50 Hz"),
        (TEXT, {"gyr_unit": "deg/s"}, r"gyr_ap, gyr_ml, gyr_v range from -\d.* implausible in deg/s"),
        (G_AND_DEGREES.to_csv(index=False), {}, "acc_ap, acc_ml, acc_v range from .* not gravity in m/s2"),
        (G_AND_DEGREES.to_csv(index=False), {"acc_unit": "g"}, "implausible in rad/s"),
        (
            named(NATIVE * [1, 0, 0, 0, 0.01, 0.01, 0.01] + [0, 0, 0, 1, 0, 0, 0], "t", "a{0}", "g{0}"),
            {},
            "could be rad/s or deg/s",
        ),
        (named(NATIVE * [1, *[417] * 6], "t", "a{0}", "g{0}"), {}, "--acc-unit"),
        (NATIVE.drop(columns="gyr_v").to_csv(index=False), {}, "no v axis"),
        (TEXT.replace("\n3.000000,", "\n3.000000,oops"), {}, "row 302, column acc_ap: 'oops"),
        (TEXT, {"columns": "1,2,nine"}, "no one column called 'nine'"),
        (TEXT, {"rate_hz": 1e6}, "outside the limits of 5 to 10,000 Hz"),
        ("1," * 3000, {}, "over the limit of 2,000"),
        ("", {}, "is empty"),
        (bytes(range(256)) * 9, {}, "is not text"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_wrong_or_ambiguous_is_refused(content, options, message, tmp_path):
    with pytest.raises(InputError, match=rf"walk\.csv: .*{message}"):
        gaitbench.read(write(tmp_path, content), **options)


def test_size_limits(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "far.xlsx", "w") as book:
        book.writestr("xl/worksheets/sheet1.xml", '<c r="A1"/><c r="XFD1048576"/>')
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        gaitbench.read(tmp_path / "far.xlsx")
    for limit, message in (("WORKBOOK_BYTES", "unpacks to"), ("FILE_BYTES", "over the limit")):
        monkeypatch.setattr(limits, limit, 10)
        with pytest.raises(InputError, match=message):
            gaitbench.read(tmp_path / "far.xlsx")


def test_inspect(cli, tmp_path):
    write(tmp_path, named(G_AND_DEGREES.drop(range(300, 400)), "time", "acc{1}", "gyro{1}"))
    report = json.loads(cli("inspect", "walk.csv", "--json")[1])
    assert (report["rate_hz"], report["n_samples"], report["duration_s"]) == (100, 700, pytest.approx(7.99))
    assert report["first_sample"]["gyr_y"] == pytest.approx(WALK.signals[0, 4])
    assert all(text in cli("inspect", "walk.csv")[1] for text in ("1.01 s at 2.99 s", "as deg/s", "--axes"))


PIECES = st.sampled_from(
    [*b'0 1 - . , ; " e9 nan inf : \x00 \xff PAR1 acc_x time'.split(), b"\n", b"\t", b" ", b"PK\x03\x04"]
)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    way=st.sampled_from(list(SAME_WALK)),
    edits=st.lists(st.tuples(st.integers(0, 900), st.integers(0, 60) | st.just(900), PIECES | st.binary()), max_size=5),
)
def test_any_bytes_give_a_recording_or_one_clear_line(way, edits, tmp_path):
    content = bytearray(write(tmp_path, SAME_WALK[way]).read_bytes()[:900])
    for start, length, piece in edits:
        content[start : start + length] = piece
    path = write(tmp_path, bytes(content))
    for read in (lambda: gaitbench.read(path).n_samples > 0, lambda: len(read_events(path)) >= 0):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)
                outcome = read()
        except InputError as error:
            outcome = str(error).startswith(f"{path}: ") and not isinstance(
                error.__cause__, LookupError | TypeError | Warning
            )
        assert outcome
