"""`predict`'s options for gait measures, and two feet that were worn together."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gaitbench.data.retime import at_rate
from gaitbench.datasets.example import signal_csv
from tests.support.sensor_files import csv_of, write
from tests.support.walks import noise, ready, simulated_feet, walk_of

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
PAIR = ("predict", "foot", "a.csv", "b.csv", "--side", "left", "--side", "right", "--together")


def write_pair(folder, right_text):
    (folder / "a.csv").write_text(signal_csv(simulated_feet()[0]))
    (folder / "b.csv").write_text(right_text)


@pytest.fixture
def waist_file(tmp_path):
    (tmp_path / "w.csv").write_text(signal_csv(walk_of("simulated", seconds=12)))
    return "w.csv"


def test_a_sensor_on_a_table_is_named_alone_and_the_other_leg_gives_the_steps(cli, tmp_path):
    write_pair(tmp_path, signal_csv(replace(simulated_feet()[1], signals=noise(15, rate_hz=100))))
    _, _, err = cli(*PAIR, "--summary", "pair.csv")
    cli("predict", "foot", "a.csv", "--side", "left", "--summary", "alone.csv")
    (warning,) = err.splitlines()
    assert "right sensor: no steps found: the sensor is still" in warning
    assert pd.read_csv("pair.csv")["steps"].item() == pd.read_csv("alone.csv")["steps"].item()


def test_a_file_that_starts_later_is_put_on_the_first_ones_clock_in_every_table(cli, tmp_path):
    header, *rows = signal_csv(simulated_feet()[1]).splitlines()
    write_pair(tmp_path, "\n".join([header, *rows[300:]]))
    cli(*PAIR, "-o", "events.csv", "--strides", "strides.csv", "--summary", "summary.csv", "--signal", "signal.csv")
    strikes = pd.read_csv("events.csv").query("event == 'HS'")
    assert strikes["time_s"].min() >= 3
    assert np.isin(pd.read_csv("strides.csv")["start_s"], strikes["time_s"]).all()
    assert len(strikes) == pd.read_csv("summary.csv")["steps"].item()
    assert pd.read_csv("signal.csv").query("recording == 'b'")["time_s"].min() == 3


def test_a_height_scales_the_waists_speed(cli, waist_file):
    cli("predict", "waist", waist_file, "--summary", "usual.csv")
    cli("predict", "waist", waist_file, "--summary", "short.csv", "--height", "1,5")
    ratio = pd.read_csv("short.csv")["speed_mps"].item() / pd.read_csv("usual.csv")["speed_mps"].item()
    assert ratio == pytest.approx((1.5 / 1.7) ** 0.5, abs=1e-4)


@pytest.mark.parametrize("option", [("--height", "172"), ("--height", "5.8"), ("--above-ankle", "12")])
def test_a_size_in_another_unit_is_refused(cli, waist_file, option):
    status, _, err = cli("predict", "waist", waist_file, *option)
    assert status == 1
    assert "Give metres" in err


def test_the_report_names_the_rule_for_bouts(cli, tmp_path, waist_file):
    cli("predict", "waist", waist_file, "--bout-rule", "mobilise-d", "--report", "r.html")
    assert "Mobilise-D" in (tmp_path / "r.html").read_text("utf-8")


def test_a_model_of_speed_is_no_detector_of_events(cli, waist_file):
    status, _, err = cli("predict", "waist-speed", waist_file)
    assert status == 1
    assert "--speed-model" in err


def test_each_of_two_feet_has_its_own_gyroscope_file(cli, tmp_path):
    for walk in simulated_feet():
        for kind, unit, values in (("acc", "m/s^2", walk.signals[:, :3]), ("gyr", "rad/s", walk.signals[:, 3:])):
            headings = ["time_s", *(f"{kind}_{axis} ({unit})" for axis in "xyz")]
            write(tmp_path, csv_of(headings, walk.times_s, values), f"{walk.side}_{kind}.csv")
    sides = ["--side", "left", "--side", "right", "--together"]
    gyroscopes = ["--gyroscope", "left_gyr.csv", "--gyroscope", "right_gyr.csv"]
    cli("predict", "foot", "left_acc.csv", "right_acc.csv", *sides, *gyroscopes, "--summary", "summary.csv")
    expected = ready("foot").analyse(*simulated_feet()).summary
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary["steps"][0] == expected["steps"][0]
    assert summary["speed_mps"][0] == pytest.approx(expected["speed_mps"][0], abs=0.01)


@pytest.mark.parametrize("site", ["waist", "foot"])
def test_at_10_hz_the_measures_are_blank_and_the_reason_is_given(site, cli, tmp_path):
    walk = at_rate(walk_of("simulated", site, seconds=20), 100)
    write(tmp_path, csv_of(["time_s", *walk.channels], walk.times_s[::10], walk.signals[::10]))
    _, _, err = cli("predict", site, "walk.csv", "--summary", "summary.csv", "--report", "walk.html")
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary["steps"][0] > 0
    assert summary[["cadence_spm", "stride_cv_pct", "speed_mps"]].isna().all(axis=None)
    assert "need 12 Hz or more" in err
