"""`gaitbench predict` with a ready detector."""

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.datasets import synthetic
from gaitbench.datasets.example import signal_csv
from tests.support.paths import needs
from tests.support.walks import RATE_HZ, load, noise, ready

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
SHAKEN = noise(30, size=1.0) * [1, 1, 1, 0.2, 0.2, 0.2]
BOTH_FEET = ("predict", "foot", "left.csv", "right.csv", "-o", "events.csv")


def write_signals(folder, signals):
    (folder / "w.csv").write_text(signal_csv(Recording(signals=signals, rate_hz=RATE_HZ)))


@pytest.mark.parametrize(
    ("signals", "reason"), [(noise(3), "too short"), (noise(30), "still throughout"), (SHAKEN, "unlike gait")]
)
def test_an_empty_result_has_its_reason(cli, tmp_path, signals, reason):
    write_signals(tmp_path, signals)
    status, out, err = cli("predict", "waist", "w.csv")
    assert status == 0
    assert out == "time_s,event,side\n"
    assert reason in err


@pytest.mark.slow
def test_an_empty_result_still_has_its_report_summary_and_plot(cli, tmp_path):
    write_signals(tmp_path, SHAKEN)
    status, _, _ = cli("predict", "waist", "w.csv", "--report", "r.html", "--summary", "s.csv", "--plot", "p.png")
    assert status == 0
    assert "unlike gait" in (tmp_path / "r.html").read_text("utf-8")
    assert pd.read_csv("s.csv")["steps"].item() == 0
    assert (tmp_path / "p.png").is_file()


@pytest.fixture(params=["simulated", pytest.param("gaitmap", marks=[needs("gaitmap"), pytest.mark.slow])])
def feet(request, tmp_path):
    """A left and a right foot, which are also saved as left.csv and right.csv."""
    if request.param == "gaitmap":
        recordings = load("data=gaitmap")
    else:
        recordings = [foot for foot in synthetic.load(site="foot", people=1, duration_s=20) if foot.condition == "fast"]
    for foot in recordings:
        (tmp_path / f"{foot.side}.csv").write_text(signal_csv(foot))
    return recordings


def test_a_files_side_is_never_guessed(cli, feet):
    status, _, _ = cli(*BOTH_FEET)
    assert status == 0
    assert set(pd.read_csv("events.csv")["side"]) == {"unknown"}


@pytest.mark.parametrize(
    ("flags", "advice"), [(["--together"], "--side left --side right"), (["--side", "left"] * 3, "3 --side for 2")]
)
def test_sides_that_do_not_match_the_files_are_refused(cli, feet, flags, advice):
    _, _, err = cli(*BOTH_FEET, *flags)
    assert advice in err


@pytest.mark.slow
def test_two_feet_together_give_step_time_and_double_support(cli, feet):
    outputs = ("--summary", "summary.csv", "--bouts", "bouts.csv", "--report", "report.html")
    status, _, err = cli(*BOTH_FEET, "--side", "left", "--side", "right", "--together", *outputs)
    assert status == 0
    assert err == ""

    events = pd.read_csv("events.csv")
    assert list(events) == ["time_s", "event", "side", "recording"]
    assert (events["side"] == events["recording"]).all()

    (summary,) = pd.read_csv("summary.csv").to_dict("records")
    stride_s = np.median(np.diff(feet[0].events["HS", "left"]))
    assert summary["stride_mean_s"] == pytest.approx(stride_s, rel=0.03)
    assert summary["step_mean_s"] == pytest.approx(stride_s / 2, rel=0.03)
    both_stances_s = 2 * summary["stance_mean_s"]
    assert summary["double_support_mean_s"] == pytest.approx(both_stances_s - summary["stride_mean_s"], abs=0.02)
    assert summary["steps"] == pd.read_csv("bouts.csv")["steps"].sum()
    assert summary["steps"] == ready("foot").analyse(*feet).summary["steps"].item()


@pytest.mark.slow
@needs("gaitmap")
def test_real_double_support_is_a_plausible_share_of_the_stride():
    left, right = load("data=gaitmap")
    stride_s = np.median(np.diff(left.events["HS", "left"]))
    assert 0.15 < ready("foot").analyse(left, right).summary["double_support_mean_s"].item() / stride_s < 0.4
