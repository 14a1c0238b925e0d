"""Running, another site and movement that only passes for steps: what counts, and what enters the means of walking."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

import gaitbench
from gaitbench import Recording
from gaitbench.data.retime import retimed
from gaitbench.datasets import synthetic
from gaitbench.datasets.walker import Person, simulate
from tests.support.limb_motion import analysed_limb, limb_walk
from tests.support.paths import DATA, needs
from tests.support.walks import RATE_HZ, XYZ, load, noise, on_both_walkers, ready, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
TOE_OFF_MEASURES = ["stance_mean_s", "swing_mean_s", "double_support_mean_s"]


def simulated(site, condition):
    recordings = synthetic.load(site=site, people=1, duration_s=20)
    return next(recording for recording in recordings if recording.condition == condition)


def with_error_share(recording, share):
    """A walk's analysis, as if each second of the detector's output were off by this share of its ideal."""
    detection = ready("waist").detect(recording)
    return ready("waist").analysis_of([replace(detection, residuals=detection.residuals[[1, 1]] * [[share], [1]])])


def test_confidence_is_one_less_the_share_of_error():
    bouts = with_error_share(walk_of("simulated", seconds=20), 0.1).bouts
    assert bouts["confidence"].tolist() == pytest.approx([0.9])
    assert bouts[["kind", "flag"]].to_numpy().tolist() == [["walking", ""]]


def test_steps_of_very_low_confidence_count_where_the_trunk_sways_but_give_no_measure():
    analysis = with_error_share(walk_of("simulated", seconds=20), 0.6)
    assert analysis.bouts["kind"].tolist() == ["unclear"]
    assert analysis.summary["steps"].item() > 35
    assert analysis.summary[["cadence_spm", "speed_mps"]].isna().all(axis=None)


@pytest.mark.parametrize("site", ["shank", "foot"])
@pytest.mark.parametrize("pause_s", [0, 8])
def test_a_run_after_a_walk_adds_its_steps_and_changes_no_mean(site, pause_s):
    walk, run = simulated(site, "fast"), simulated(site, "running")
    alone = ready(site).analyse(walk).summary.iloc[0]
    analysis = ready(site).analyse(with_signals(walk, walk.signals, noise(pause_s, rate_hz=100), run.signals))
    day = analysis.summary.iloc[0]
    n_strikes = len(walk.events["HS", "left"]) + len(run.events["HS", "left"])
    assert analysis.bouts["kind"].tolist() == ["walking", "running"]
    assert day["steps"] == pytest.approx(2 * n_strikes, abs=4)
    for name in ("cadence_spm", "speed_mps", "stance_mean_s"):
        assert day[name] == pytest.approx(alone[name], rel=0.03)


def test_a_jog_at_the_waist_has_a_cadence_but_no_double_support_whatever_else_is_flagged():
    walk = walk_of("simulated", seconds=40)
    quicker = 1.45
    turned_and_harder = (walk.signals - walk.signals.mean(axis=0)) * 2.5 + walk.signals.mean(axis=0)
    jog = with_signals(walk, turned_and_harder * [1, -1, -1, 1, -1, -1], rate_hz=quicker * RATE_HZ)
    analysis = ready("waist").analyse(jog)
    bout = analysis.bouts.iloc[0]
    assert "running" in bout["flag"]
    assert "turned" in bout["flag"]
    assert bout["cadence_spm"] == pytest.approx(
        quicker * ready("waist").analyse(walk).summary["cadence_spm"].item(), 0.02
    )
    assert bout[[*TOE_OFF_MEASURES, "speed_mps"]].isna().all()
    assert analysis.strides["double_support_s"].isna().all()
    assert "running" in analysis.summary["blank_because"].item()


@pytest.mark.slow
@needs("bach2022")
@pytest.mark.parametrize("condition", ["running", "walking"])
def test_real_running_has_no_stance_in_any_table_and_walking_has(condition):
    for trial in load("data=bach2022", f"data.condition={condition}"):
        analysis = ready("shank").analyse(replace(trial, channels=XYZ[:3]))
        assert set(analysis.bouts["kind"]) == {condition}
        stances = [analysis.strides["stance_s"], analysis.bouts["stance_mean_s"], analysis.summary["stance_mean_s"]]
        assert [stance.notna().any() for stance in stances] == [condition == "walking"] * 3


def test_a_brisk_walk_is_not_running():
    walk = simulated("shank", "fast")
    bouts = ready("shank").analyse(with_signals(walk, walk.signals, rate_hz=112)).bouts
    assert bouts["stride_mean_s"].item() < 0.9
    assert bouts["kind"].item() == "walking"


@pytest.mark.parametrize("n_channels", [6, 3])
def test_a_faint_slow_walk_keeps_its_steps_despite_its_low_confidence(n_channels):
    walk = walk_of("simulated", seconds=20)
    faint = (walk.signals - walk.signals.mean(axis=0)) * 0.45 + walk.signals.mean(axis=0)
    slow = with_signals(walk, faint[:, :n_channels], channels=walk.channels[:n_channels], rate_hz=70)
    analysis = with_error_share(slow, 0.45)
    assert set(analysis.bouts["kind"]) == {"walking"}
    assert analysis.summary["steps"].item() == pytest.approx(40, abs=3)


def bus(seconds):
    """A bounce of 1 m/s² at about a walk's rate, with some sway and hardly any rotation."""
    rng = np.random.default_rng(2)
    bounce = sosfiltfilt(butter(2, (1, 3), "band", fs=RATE_HZ, output="sos"), rng.normal(size=(6, seconds * RATE_HZ)))
    return noise(seconds) + bounce.T / bounce.std() * [0.5, 0.5, 1, 0.05, 0.05, 0.05]


@pytest.mark.parametrize("n_channels", [6, 3])
def test_a_bus_ride_after_a_walk_adds_no_step_and_changes_no_mean(n_channels):
    walk = walk_of("simulated", seconds=20)

    def analysed(*signals):
        recording = with_signals(walk, *signals)
        part = replace(recording, signals=recording.signals[:, :n_channels], channels=walk.channels[:n_channels])
        return ready("waist").analyse(part)

    alone = analysed(walk.signals, noise(10)).summary.iloc[0]
    analysis = analysed(walk.signals, noise(10), bus(300))
    day = analysis.summary.iloc[0]
    assert day["bouts_left_out"] > 0
    assert day["steps"] == alone["steps"] == analysis.bouts["steps"].sum()
    assert day[["speed_mps", "cadence_spm"]].tolist() == pytest.approx(alone[["speed_mps", "cadence_spm"]].tolist())


@pytest.mark.parametrize(
    ("length_m", "stride_s", "kind"), [(0.05, 1.2, "in_place"), (0.16, 2.9, "in_place"), (0.2, 2.8, "walking")]
)
def test_shifting_the_feet_is_no_walking_but_the_slowest_patients_strides_are(length_m, stride_s, kind):
    analysis = analysed_limb(limb_walk(length_m=length_m, stride_s=stride_s))
    assert analysis.bouts["kind"].item() == kind
    assert (analysis.summary["steps"].item() > 0) == (kind == "walking")
    assert analysis.summary["speed_mps"].notna().item() == (kind == "walking")


def has_no_number(analysis):
    tables = [analysis.summary[["steps", "speed_mps", "cadence_spm"]], analysis.bouts[["steps", "speed_mps"]]]
    return all(table.isna().all(axis=None) for table in (*tables, analysis.strides[["speed_mps", "stride_s"]]))


@on_both_walkers
@pytest.mark.parametrize(
    ("name", "site"), [("waist", "foot"), ("waist", "shank"), ("foot", "waist"), ("shank", "waist")]
)
def test_another_site_gives_no_number(walker, name, site):
    analysis = ready(name).analyse(replace(walk_of(walker, site, seconds=25), site="unknown"))
    assert has_no_number(analysis)
    assert analysis.flags


def test_a_stated_site_that_is_not_the_detectors_gives_no_number():
    assert has_no_number(ready("foot").analyse(walk_of("simulated", "shank", seconds=20)))


@pytest.mark.parametrize("n_channels", [6, 3])
def test_a_phone_that_swings_with_a_limb_gives_no_speed(n_channels):
    """It feels the waist's steps, and swings once a stride by ±15° about a joint 0.3 m above it."""
    rng = np.random.default_rng(0)
    walk = simulate(Person.draw(rng, False, 0), rng, 30, 100, speed=1, running=False, pause=False)
    strikes_s = walk.events["HS", "left"]
    angle = np.radians(15) * np.cos(2 * np.pi * np.interp(np.arange(3000) / 100, strikes_s, range(len(strikes_s))))
    signals = walk.measure("waist", "unknown", noise=1)
    signals[:, 4] += np.gradient(angle) * 100
    signals[:, 0] += 0.3 * np.gradient(np.gradient(angle)) * 100**2
    phone = Recording(signals=signals[:, :n_channels], channels=XYZ[:n_channels], rate_hz=100)
    analysis = ready("waist").analyse(phone)
    assert has_no_number(analysis)
    assert "another site" in analysis.summary["blank_because"].item()


def test_stepping_on_the_spot_straight_after_a_walk_adds_no_step_and_changes_no_mean():
    walk, on_the_spot = limb_walk(length_m=1.1), limb_walk(length_m=0.02)
    strikes_s = 1.1 * np.arange(26)
    both = replace(walk, signals=np.vstack([walk.signals, on_the_spot.signals]), events={("HS", "left"): strikes_s})
    analysis = analysed_limb(both)
    assert analysis.bouts["kind"].tolist() == ["walking", "in_place"]
    assert analysis.summary["speed_mps"].item() == pytest.approx(1, rel=0.02)
    assert analysis.summary["steps"].item() == pytest.approx(26, abs=2)


@pytest.mark.slow
@needs("felius")
def test_a_slow_patients_sensor_from_another_site_gives_no_number():
    def read(sensor):
        (path,) = DATA.glob(f"felius/Raw_data/*/S006H_*_{sensor}.csv")
        return gaitbench.read(path).cut(0, 7000)

    foot = read("leftfoot")
    assert has_no_number(ready("waist").analyse(replace(foot, signals=foot.signals[:, :3], channels=XYZ[:3])))
    assert has_no_number(ready("shank").analyse(read("lowback")))


def test_a_jog_with_long_strides_does_not_spoil_a_shanks_fitted_height():
    walk, run = simulated("shank", "fast"), simulated("shank", "running")
    jog = retimed(run, 1.15 * run.times_s, run.rate_hz)
    alone = ready("shank").analyse(walk).summary["speed_mps"].item()
    analysis = ready("shank").analyse(with_signals(walk, walk.signals, noise(8, rate_hz=100), jog.signals))
    assert analysis.bouts["stride_mean_s"].iloc[-1] > 0.8
    assert analysis.bouts["speed_mps"].iloc[0] == pytest.approx(alone, rel=0.03)
