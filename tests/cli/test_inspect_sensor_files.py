"""What `gaitbench inspect` shows of a sensor file, and what it never shows."""

import json
import re

import pytest

from gaitbench.recording import GRAVITY
from tests.support.logger_files import cwa, geneactiv, gt3x, gt3x_log
from tests.support.phone_exports import sensor_logger_files
from tests.support.sensor_files import (
    ACC,
    G_AND_DEGREES,
    LIGHT_BUTTON_TEMPERATURE,
    NATIVE,
    WALK,
    csv_of,
    named,
    write,
    zipped,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.fixture
def walk_with_a_gap(tmp_path):
    """It is in g and deg/s, but does not say so."""
    return write(tmp_path, named(G_AND_DEGREES.drop(range(300, 400)), "time", "acc{1}", "gyro{1}"))


def test_json_describes_the_files_rows_in_si_units(cli, walk_with_a_gap):
    _, out, _ = cli("inspect", walk_with_a_gap.name, "--json")
    report = json.loads(out)
    assert report["rate_hz"] == 100
    assert report["n_samples"] == 700
    assert report["duration_s"] == pytest.approx(7.99)
    assert report["first_sample"]["gyr_y"] == pytest.approx(WALK.signals[0, 4])


def test_gaps_and_assumptions_are_shown(cli, walk_with_a_gap):
    _, out, _ = cli("inspect", walk_with_a_gap.name)
    assert "1.01 s at 2.99 s" in out
    assert "as deg/s" in out
    assert "--axes" in out


def test_unused_columns_the_start_and_the_next_step_are_shown(cli, tmp_path):
    in_unix_time = NATIVE.assign(time_s=WALK.times_s + 1.7e9)
    write(tmp_path, named(in_unix_time, "time", "acc_{0}", "kierto_{0}"))
    _, out, _ = cli("inspect", "walk.csv")
    assert "unused   kierto_x" in out
    assert "--columns 2,3,4,5,6,7" in out
    assert "2023-11-14T22:13:20" in out
    assert "predict waist" in out


def geneactiv_csv():
    preamble = "Device Type,GENEActiv\nSubject Code,Ada\nDate of Birth,1815-12-10\nHeight,165,1,2\nTime Zone,GMT -04\n"
    rows = csv_of(None, WALK.times_s, ACC / GRAVITY, LIGHT_BUTTON_TEMPERATURE, float_format="%.5f")
    dated_rows = re.sub(r"(?m)^(\d)\.(\d\d)\d*", r"2026-03-02 09:00:0\1:\g<2>0", rows)
    return preamble + dated_rows


def table_with_no_accelerometer():
    return "Ada,Lovelace,1815-12-10,F\n" + csv_of(["time", "EMG 1", "EMG 2", "EMG 3"], WALK.times_s, ACC)


@pytest.mark.parametrize(
    ("make_file", "expected"),
    [
        pytest.param(cwa, "2026-03-02T09:00:00", id="cwa"),
        pytest.param(lambda _: geneactiv(), "2026-03-02T09:00:00+01:00", id="geneactiv bin"),
        pytest.param(lambda _: gt3x(gt3x_log()), "2026-03-02T09:00:00-05:00", id="gt3x"),
        pytest.param(lambda _: geneactiv_csv(), "2026-03-02T09:00:00-04:00", id="geneactiv csv"),
        pytest.param(lambda _: zipped(sensor_logger_files("ios")), "2026-01-01T13:30", id="sensor logger"),
        pytest.param(lambda _: table_with_no_accelerometer(), "are: time, EMG 1", id="a refusal"),
    ],
)
def test_nothing_about_the_wearer_is_shown(make_file, expected, cli, tmp_path):
    """Each file names Ada Lovelace, who was born in 1815."""
    path = write(tmp_path, make_file(tmp_path))
    shown = ""
    for flags in ([], ["--json"]):
        _, out, err = cli("inspect", path, *flags)
        shown += out + err
    assert expected in shown
    assert "Ada" not in shown
    assert "1815" not in shown
