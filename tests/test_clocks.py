"""Clocks as devices really keep them, and long files read in pieces."""

import subprocess
import sys
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.errors import InputError
from gaitbench.readers.clocks import sample_times as timeline
from gaitbench.readers.read import Options, read_file
from gaitbench.readers.tables import arrow_csv, body
from tests.support.sensor_files import NATIVE, SAME_WALK, STAMPS, TEXT, WALK, timed, write

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
START = datetime(2024, 3, 1, 23, 59, 57)


def read(folder, content, **options):
    return read_file(write(folder, content), Options(**options))


def tracer(stamps, true_s, name="time_s"):
    """A still sensor whose acc_ml is a hundredth of each sample's true time."""
    return pd.DataFrame({name: stamps, "acc_ap": 0.1, "acc_ml": true_s / 100, "acc_v": 9.8}).to_csv(index=False)


def timing_error_s(recording, first_s=0.0):
    return np.nanmax(np.abs(recording.signals[:, 1] * 100 - first_s - recording.times_s))


@pytest.mark.parametrize(
    ("spelling", "started"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", START),
        ("%Y/%m/%d %H:%M:%S,%f", START),
        ("%Y-%m-%dT%H:%M:%S.%fZ", START.replace(tzinfo=UTC)),
        ("%Y-%m-%d %H:%M:%S.%f+0100 [Europe/Berlin]", START.replace(tzinfo=timezone(timedelta(hours=1)))),
        ("%Y-%m-%d %H:%M:%S.%f -05:30", START.replace(tzinfo=timezone(-timedelta(hours=5.5)))),
        ("%d/%m/%Y %H:%M:%S.%f", START),  # midnight shows which is the day
        ("%m/%d/%Y %I:%M:%S.%f %p", START),
        ("%d.%m.%y %H:%M:%S.%f", START),
        ("%Y-%m-%dT%H.%M.%S.%f", START),
        ("%d-%b-%Y %H:%M:%S.%f", START),
        ("%a, %B %d, %Y %H:%M:%S.%f", START),
        ("%H:%M:%S.%f", None),
        ("%M:%S.%f", None),
    ],
)
def test_dates_and_zones_are_kept(spelling, started, tmp_path):
    recording = read(tmp_path, timed("time", STAMPS.strftime(spelling))).recording
    np.testing.assert_allclose(recording.signals, WALK.signals, atol=1e-5)
    assert str(recording.started) == str(started)


def test_other_ways_to_give_the_start(tmp_path):
    unpadded = [f"{t.year}-{t.month}-{t.day} {t.hour}:{t.minute}:{t.second}:{t.microsecond // 1000}" for t in STAMPS]
    apart = NATIVE.assign(time_s=STAMPS.strftime("%H:%M:%S.%f"), Date=STAMPS.strftime("%Y-%m-%d"))
    for content in (
        timed("time", unpadded),
        apart.to_csv(index=False),
        timed("time", (STAMPS - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)),
        f"date format d/M/yyyy\nStart Time 23:59:57\nStart Date 1/3/2024\nDate of Birth 2/2/1950\n{TEXT}",
    ):
        recording = read(tmp_path, content).recording
        np.testing.assert_allclose(recording.signals, WALK.signals, atol=1e-5)
        assert abs(recording.started - START) < timedelta(milliseconds=1)
    assert read(tmp_path, SAME_WALK["ns"]).recording.started == datetime.fromtimestamp(1.7e9, UTC)
    assert read(tmp_path, timed("time", str(START)), rate_hz=100).recording.started == START
    assert read(tmp_path, TEXT).recording.started is None


def test_a_date_that_reads_two_ways_is_named_until_its_order_is_given(tmp_path):
    content = timed("time", (STAMPS - pd.Timedelta(hours=1)).strftime("%d/%m/%Y %H:%M:%S.%f"))
    reading = read(tmp_path, content)
    assert (reading.recording.started, "--date-order" in reading.notes[0]) == (None, True)
    assert [read(tmp_path, content, date_order=order).recording.started.month for order in ("dmy", "mdy")] == [3, 1]


@pytest.mark.parametrize("day", ["2026-03-24 09:00", "2026-03-04 09:00"])
def test_the_same_time_on_the_next_day_is_a_day_later(day, tmp_path):
    stamps = pd.Timestamp(day) + pd.to_timedelta(np.arange(160) * 0.1 + 86_400 * (np.arange(160) >= 80), "s")
    reading = read(tmp_path, tracer(stamps.strftime("%d/%m/%Y %H:%M:%S.%f"), np.arange(160.0)))
    assert reading.report["timing"]["gaps"] == [pytest.approx({"start_s": 7.9, "duration_s": 86_400.1})]
    assert reading.recording.started == pd.Timestamp(day)


def test_the_end_of_summer_time_is_no_step_where_offsets_are_given(tmp_path):
    stamps = pd.date_range("2026-10-25 00:59:56", periods=800, freq="10ms", tz="UTC").tz_convert("Europe/Berlin")
    assert read(tmp_path, timed("time", stamps.strftime("%Y-%m-%d %H:%M:%S.%f%z"))).recording.n_samples == 800
    with pytest.raises(InputError, match="summer time"):
        read(tmp_path, timed("time", stamps.strftime("%Y-%m-%d %H:%M:%S.%f")))


@pytest.mark.parametrize("rate_hz", [None, 100])
def test_whole_second_stamps_with_lost_packets_do_not_drift(rate_hz, tmp_path):
    true_s = np.arange(40, 6000) / 100
    true_s = true_s[(np.random.default_rng(0).random(len(true_s)) > 0.02) & ((true_s < 30.3) | (true_s > 35.6))]
    reading = read(tmp_path, tracer(1_700_000_000 + true_s // 1, true_s, "timestamp"), rate_hz=rate_hz)
    assert (reading.recording.rate_hz, timing_error_s(reading.recording, 0.4) < 0.06) == (100, True)
    assert reading.report["timing"]["gaps"] == [pytest.approx({"start_s": 29.9, "duration_s": 5.3}, abs=0.05)]


@pytest.mark.parametrize(("packet", "apart_s"), [(4, 0.0), (4, 0.001), (50, 0.0001)])
def test_stamps_of_arrival_are_spread(packet, apart_s, tmp_path):
    rows = np.delete(np.arange(6000), range(3000, 3300))
    delays_s = np.random.default_rng(0).exponential(0.008, 6000)[rows // packet]
    arrived_s = np.maximum.accumulate((rows // packet + 1) * packet / 100 + delays_s + rows % packet * apart_s)
    reading = read(tmp_path, tracer(arrived_s, rows / 100))
    assert (reading.recording.rate_hz, len(reading.report["timing"]["gaps"])) == (100, 1)
    assert timing_error_s(reading.recording) < 0.025


@pytest.mark.parametrize("jitter", ["stamps", "steps", "late"])
def test_jitter_is_not_loss(jitter, tmp_path):
    rng = np.random.default_rng(0)
    times_s = {
        "stamps": np.sort(np.arange(6000) / 100 + rng.normal(0, 0.003, 6000)),
        "steps": np.cumsum(rng.uniform(0.004, 0.016, 6000)),
        "late": np.arange(6000) / 100 + rng.uniform(0.005, 0.009, 6000) * (rng.random(6000) < 0.04),
    }[jitter]
    reading = read(tmp_path, tracer(times_s, times_s))
    assert (reading.report["timing"]["dropped_samples"], timing_error_s(reading.recording, times_s[0]) < 1e-3) == (
        0,
        True,
    )
    assert reading.recording.rate_hz == pytest.approx(100, rel=0.01)


def test_a_given_rate_or_columns_do_not_drop_the_clock(tmp_path):
    true_s = np.delete(np.arange(6000) / 98.9, range(3000, 3100))
    assert (
        timing_error_s(read(tmp_path, tracer(1.7e9 + true_s, true_s), rate_hz=100).recording) < 0.005
    )  # half a sample
    for content in (tracer(true_s, true_s).split("\n", 1)[1], tracer(true_s, true_s, "Aika")):
        assert timing_error_s(read(tmp_path, content, columns="2,3,4").recording) < 1e-3


def test_rows_of_zeros_are_a_gap(tmp_path):
    asleep = (WALK.times_s > 2.995) & (WALK.times_s < 3.995) | (WALK.times_s > 4.995)
    table = NATIVE.copy()
    table.iloc[asleep, 1:] = 0
    reading = read(tmp_path, table.set_axis(["t", "ax", "ay", "az", "gx", "gy", "gz"], axis=1).to_csv(index=False))
    np.testing.assert_allclose(reading.recording.signals, np.where(asleep[:, None], np.nan, WALK.signals), atol=1e-5)
    assert [gap["start_s"] for gap in reading.report["timing"]["gaps"]] == pytest.approx([2.99, 4.99])


MESSY = {
    "missing and blank": TEXT.replace("\n3.000000,", "\n,,,,,,\n\n2.995,,NaN,-, ,inf,1e40\n3.000000,"),
    "no clock, blank rows": SAME_WALK["rate in the preamble"].replace("\n-", "\n,,,,,\n-", 3),
    "cut short": TEXT[:-30],
    "devices": pd.concat([NATIVE.assign(device="a"), NATIVE.assign(device="bb", acc_ml=0)]).sort_index().to_csv(),
}


@pytest.mark.parametrize("way", [*SAME_WALK, *MESSY])
def test_arrow_reads_what_the_plain_way_reads(way, tmp_path, monkeypatch):
    path, options = write(tmp_path, (SAME_WALK | MESSY)[way]), Options(sensor="bb" if way == "devices" else None)
    plain, parse, taken, shares = read_file(path, options), arrow_csv.parse, [], []
    monkeypatch.setattr(body, "PIECE_CHARACTERS", 5000)
    monkeypatch.setattr(arrow_csv, "parse", lambda *given: taken.append(own := parse(*given)) or own)
    fast = read_file(path, options, progress=shares.append)
    assert sum(own is not None for own in taken) > len(taken) / 2
    np.testing.assert_array_equal(fast.recording.signals, plain.recording.signals)
    assert fast.report == plain.report
    assert (shares == sorted(shares), 0 < shares[0] < 1, shares[-1]) == (True, True, 1)


def test_a_fault_in_a_late_piece_names_its_row(tmp_path, monkeypatch):
    monkeypatch.setattr(body, "PIECE_CHARACTERS", 5000)
    for fault, message in (("oops", "row 702, column acc_ap"), ('"', "row 702 opens a quotation")):
        with pytest.raises(InputError, match=message):
            read(tmp_path, TEXT.replace("\n7.000000,", f"\n7.000000,{fault}"))


@pytest.mark.parametrize("clock", ["even", "jittery", "coarse", "wrapping"])
def test_no_edge_of_a_block_shows(clock, tmp_path, monkeypatch):
    rng = np.random.default_rng(1)
    true_s = np.delete(np.arange(9000) / 100, [*range(3990, 4300), 2000, 6001])
    true_s += rng.uniform(-0.004, 0.004, len(true_s)) * (clock == "jittery")
    stamps = {"coarse": true_s // 1 * 1000, "wrapping": (true_s * 1000 + 40_000).round() % 2**16}.get(
        clock, true_s * 1000
    )
    monkeypatch.setattr(timeline, "BLOCK_ROWS", 1000)
    reading = read(tmp_path, tracer(stamps, true_s, "time_ms"))
    assert timing_error_s(reading.recording, true_s[0]) < {"coarse": 0.02, "jittery": 0.0051}.get(clock, 1e-4)
    assert np.isnan(reading.recording.signals[:, 0]).sum() == pytest.approx(310, abs=1)


def test_a_small_file_needs_no_heavy_import(tmp_path):
    heavy = "{'pandas', 'pyarrow', 'scipy', 'torch', 'numba', 'matplotlib'}"
    code = f"import sys, gaitbench; gaitbench.read(sys.argv[1]); print({heavy} & set(sys.modules))"
    path = write(tmp_path, SAME_WALK["iso"])
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True).strip() == "set()"


def test_axes_auto_leaves_them_as_the_file_has_them(tmp_path):
    assert gaitbench.read(write(tmp_path, SAME_WALK["unstated SI"]), axes="auto").channels[0] == "acc_x"
