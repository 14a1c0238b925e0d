"""The ready detectors on recordings as people make them. "The walk" is a minute of tripod, which none has seen."""

import warnings
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import gaitbench
from gaitbench import Recording
from gaitbench.axes import turned
from gaitbench.data.stresses import half_speed
from gaitbench.datasets import synthetic
from gaitbench.datasets.catalogue import load_dataset, signature
from gaitbench.datasets.example import signal_csv
from gaitbench.detector.movement import may_be_steps, moving_parts
from gaitbench.detector.ready import FOLDER, READY
from gaitbench.errors import InputError, InputWarning
from gaitbench.experiment.config import resolve
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.matching import by_event_and_side
from tests.support.fits import SMALL, trained
from tests.support.paths import DATA, needs

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
ready = cache(gaitbench.Detector.load)
tripod = needs("tripod")
XYZ = tuple(f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz")
UPSIDE_DOWN, BACK_TO_FRONT = np.array([1, -1, -1] * 2), np.array([-1, -1, 1] * 2)


@cache
def load(*overrides):
    return load_dataset(resolve(overrides)["data"])


def the_walk(site="waist", side=0):
    return load("data=tripod", f"data.site={site}")[side].cut(128 * 20, 128 * 80)


def f1(recording, events, key="f1", kind="cohort"):
    conditions = Conditions()
    conditions.add(recording, by_event_and_side(events), sided=True)
    return next(row for row in conditions.rows(("HS",)) if row["kind"] == kind)["HS"][key]


def noise(seconds, gravity=(0, 0, 9.8), rate_hz=128, size=0.02):
    return np.random.default_rng(0).normal([*gravity, 0, 0, 0], size, (seconds * rate_hz, 6))


def with_signals(walk, *signals, **changes):
    return replace(walk.without_reference(), signals=np.vstack(signals), **changes)


def test_six_small_detectors_come_with_the_package():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 3_000_000
    for name in READY:
        assert (ready(name).site, ready(name).expects.simulated) == (name.split("-")[0], False)
        assert ready(name).look_ahead_s == (pytest.approx(0.1) if "live" in name else None)
    with pytest.raises(InputError, match=r"wiast: no such file.*waist, shank, foot"):
        ready("wiast")


@needs("tripod", "gaitmap", "mobilised", "semiogram")
def test_the_outside_datasets_are_in_no_ready_detectors_training():
    outside = [*load("data=gaitmap"), *load("data=mobilised"), *load("data=semiogram")]
    outside += [r for site in ("waist", "shank", "foot") for r in load("data=tripod", f"data.site={site}")]
    for name in READY:
        assert len(ready(name).expects.learned_from) > 100
        assert set(ready(name).expects.learned_from).isdisjoint(map(signature, outside))


@needs("voisard2023")
def test_all_24_mountings_give_the_same_events_on_the_same_sides():
    path = DATA / "voisard2023/GaitData/5-1_lb.txt"
    raw, expected = (
        gaitbench.read(path, rate_hz=100),
        ready("waist").predict(gaitbench.read(path, rate_hz=100, axes="ap=-z,ml=y,v=x")),
    )
    matrices = [
        np.eye(3)[list(order)] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)
    ]
    turns = [np.kron(np.eye(2), matrix) for matrix in matrices if np.linalg.det(matrix) > 0]
    assert (len(turns), len(expected) > 50) == (24, True)
    for turn in turns:
        assert ready("waist").predict(replace(raw, signals=raw.signals @ turn)).equals(expected)


@tripod
@pytest.mark.parametrize("name", READY)
@pytest.mark.parametrize("channels", [6, 3], ids=["imu", "accelerometer"])
def test_any_mounting_of_another_labs_sensor_with_or_without_a_gyroscope(name, channels):
    walk = the_walk(name.split("-")[0]).cut(0, 128 * 25)
    signals = turned(walk.signals, walk.channels, Rotation.from_euler("zyx", [130, 70, 20], degrees=True).as_matrix())
    analysis = ready(name).analyse(with_signals(walk, signals[:, :channels], channels=XYZ[:channels]))
    assert f1(walk, analysis.events, "f1_wide") > 0.95
    assert analysis.notes[0].startswith("axes worked out from the walking: ap=")


@tripod
@pytest.mark.parametrize("lying_s", [60, 120])
def test_lying_down_afterwards_changes_no_event_and_is_not_taken_for_upside_down(lying_s):
    walk = the_walk()
    longer = with_signals(walk, walk.signals, noise(lying_s, (9.8, 0, 0)))
    for detector in (ready("waist"), trained("model=esn_live", "data.site=waist")[0]):
        alone, after = (detector.predict(r).query("time_s < 57") for r in (walk, longer))
        assert len(alone) > 20
        pd.testing.assert_frame_equal(alone, after)


@tripod
@pytest.mark.parametrize("name", ["waist", "foot-live", "shank"])
def test_the_walk_at_half_speed_has_half_the_cadence(name):
    walk = the_walk(name.split("-")[0]).cut(0, 128 * 25)
    true_spm = 120 / np.diff(walk.events["HS", "left"]).mean()
    assert ready(name).analyse(half_speed(walk)).summary["cadence_spm"][0] == pytest.approx(true_spm / 2, rel=0.02)


@needs("manchola2019")
def test_hemiparetic_steps_are_found_or_a_warning_says_that_they_may_not_be():
    walk = load("data=manchola2019", "data.subjects=P3")[0]
    assert f1(walk, ready("foot-live").predict(walk), "f1_wide") > 0.85
    assert trained("model=esn_live")[0].analyse(replace(walk, side="left")).flags


@needs("bach2022")
def test_running_is_flagged_and_walking_is_not():
    for condition, flagged in (("running", True), ("walking", False)):
        trial = load("data=bach2022", f"data.condition={condition}")[0]
        analysis = ready("shank").analyse(replace(trial, channels=XYZ[:3]))
        assert any("running" in flag for flag in analysis.flags) == flagged


@needs("voisard2023")
def test_steps_in_turns_are_found():
    walks = [r for r in load("data=voisard2023", "data.turns=true", "data.subjects=[12]") if r.activities]
    assert np.mean([f1(walk, ready("waist").predict(walk), "f1_wide", "activity") for walk in walks]) > 0.8


@pytest.mark.parametrize("form", ["", "-live"])
def test_pedalling_and_vibration_hold_no_step(form):
    angle = 2 * np.pi * 1.2 * np.arange(6000) / 100
    pitch, crank = 0.25 * np.sin(angle + 1), 0.17 * (2 * np.pi * 1.2) ** 2
    world = np.column_stack([crank * np.cos(angle), 0 * angle, 9.8 + crank * np.sin(angle)])
    pedal = noise(60, (0, 0, 0), 100, 0.1)
    pedal[:, :3] += Rotation.from_rotvec(np.outer(pitch, [0, 1, 0])).inv().apply(world)
    pedal[:, 4] += np.gradient(pitch) * 100
    hum = noise(60, rate_hz=100) + np.outer(np.sin(10 * angle), [0.5, 0.3, 1, 0, 0, 0])
    rumble = noise(60, rate_hz=100) + noise(60, (0, 0, 0), 100, 1.0)[::-1] * [1, 1, 1, 0.02, 0.02, 0.02]
    for name, signals in (("foot", pedal), ("waist", hum), ("waist", rumble)):
        analysis = ready(name + form).analyse(Recording(signals=signals, rate_hz=100))
        # With no past to go by, a live detector may take the first turns of the pedal for steps.
        assert (analysis.events["time_s"] < (2 if form and name == "foot" else 0)).all()
        assert any("unlike" in flag for flag in analysis.flags)


@tripod
def test_a_sensor_that_ends_up_upside_down_is_followed_or_else_left_out_and_named():
    walk = the_walk()
    flipped = with_signals(walk, walk.signals[: 128 * 40], walk.signals[128 * 40 :] * UPSIDE_DOWN)
    analysis = ready("waist").analyse(flipped)
    assert f1(walk, analysis.events) > f1(walk, ready("waist").predict(walk)) - 0.04
    assert "do not fit the walking at 40 s to 60 s" in analysis.flags[0]
    own = trained("model=esn_live", "data.site=waist")[0].analyse(flipped)
    assert own.events["time_s"].max() < 40
    assert any("left out 40 s to 60 s" in flag for flag in own.flags)


@tripod
def test_back_to_front_is_corrected_and_another_site_is_flagged():
    walk = the_walk()
    with pytest.warns(InputWarning, match="stated axes do not fit.*ap=-x,ml=-y,v=z"):
        events = ready("waist").predict(with_signals(walk, walk.signals * BACK_TO_FRONT))
    assert events.equals(ready("waist").predict(walk))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ready("waist").predict(walk)
    for name, site in (("waist", "foot"), ("waist", "shank"), ("foot", "waist"), ("shank", "waist")):
        assert ready(name).analyse(replace(the_walk(site).cut(0, 128 * 25), site="unknown")).flags


def test_axes_auto_serves_a_detector_of_ones_own_and_two_close_answers_are_refused():
    detector, fold = trained(
        "model=tcn", "model.net.channels=16", "model.batch_size=4", "budget.max_steps=200", "data.site=waist"
    )
    walk = next(r for r in fold.test if r.condition == "fast")
    raw = with_signals(walk, walk.signals * BACK_TO_FRONT, channels=XYZ)
    assert detector.predict(raw, axes="auto").equals(detector.predict(walk))
    assert any(
        "better than the stated axes" in flag for flag in detector.analyse(replace(raw, channels=walk.channels)).flags
    )
    with pytest.raises(InputError, match="--axes auto"):
        detector.predict(raw)
    blind = trained("model=esn_live", "data.site=waist", "data.channels=[acc_v,gyr_v]")[0]
    with pytest.raises(InputError, match=r"ap=.* and ap=.* fit the walking about equally"):
        blind.predict(raw, axes="auto")


def test_an_empty_result_has_its_reason(cli, tmp_path):
    shaken = noise(30, size=1.0) * [1, 1, 1, 0.2, 0.2, 0.2]
    for signals, reason in ((noise(3), "too short"), (noise(30), "still throughout"), (shaken, "unlike gait")):
        (tmp_path / "w.csv").write_text(signal_csv(Recording(signals=signals, rate_hz=128)))
        status, out, err = cli("predict", "waist", "w.csv")
        assert (status, out, reason in err) == (0, "time_s,event,side\n", True)
    assert cli("predict", "waist", "w.csv", "--report", "r.html", "--summary", "s.csv", "--plot", "p.png")[0] == 0
    assert ("unlike gait" in (tmp_path / "r.html").read_text("utf-8"), pd.read_csv("s.csv")["steps"][0]) == (True, 0)


@needs("gaitmap")
def test_a_side_per_file_is_never_guessed_and_two_feet_give_double_support(cli, tmp_path):
    feet = load("data=gaitmap")
    for foot in feet:
        (tmp_path / f"{foot.side}.csv").write_text(signal_csv(foot))
    both = "predict", "foot", "left.csv", "right.csv", "--overwrite", "-o", "e.csv"
    assert cli(*both)[0] == 0
    assert set(pd.read_csv("e.csv")["side"]) == {"unknown"}
    assert "--side left --side right" in cli(*both, "--together")[2]
    assert "3 --side for 2" in cli(*both, *["--side", "left"] * 3)[2]
    outputs = "--summary", "s.csv", "--bouts", "b.csv", "--report", "r.html"
    assert cli(*both, "--side", "left", "--side", "right", "--together", *outputs)[::2] == (0, "")
    events, (summary,) = pd.read_csv("e.csv"), pd.read_csv("s.csv").to_dict("records")
    assert (list(events), (events["side"] == events["recording"]).all()) == (
        ["time_s", "event", "side", "recording"],
        True,
    )
    stride_s = np.median(np.diff(feet[0].events["HS", "left"]))
    assert (summary["stride_mean_s"], summary["step_mean_s"]) == pytest.approx((stride_s, stride_s / 2), rel=0.03)
    assert 0.15 < summary["double_support_mean_s"] / stride_s < 0.4
    assert ready("foot").analyse(*feet).summary["steps"][0] == summary["steps"] == pd.read_csv("b.csv")["steps"].sum()


@tripod
@pytest.mark.parametrize("name", ["waist", "waist-live"])
def test_pieces_threads_and_skipped_stillness_give_the_plain_events(name, monkeypatch):
    import torch

    walk = the_walk()
    still, gap = noise(40, walk.signals[:, :3].mean(axis=0)), np.full((77, 6), np.nan)
    long = with_signals(walk, still, walk.signals, still[:-5], walk.signals[:2001], gap, still, walk.signals[:1500])
    plain = ready(name).decode(long, ready(name).outputs([long])[0]).iloc[:, :3]
    monkeypatch.setattr("gaitbench.detector.chunks.PIECE_S", 35)
    before, done = torch.get_num_threads(), []
    torch.set_num_threads(2)
    try:
        events = ready(name).trace(long, progress=done.append).events
    finally:
        torch.set_num_threads(before)
    assert (len(plain) > 250, len(done) > 5, done == sorted(done), done[-1]) == (True, True, True, pytest.approx(1))
    pd.testing.assert_frame_equal(events, plain, check_dtype=False, atol=1e-6, rtol=0)


def test_a_network_starts_from_a_ready_detector_but_never_tests_people_that_it_knows(cli, tmp_path):
    fit = (
        "fit",
        *SMALL,
        "model=tcn_live",
        "target.events=[HS,TO]",
        "budget.max_steps=2",
        "budget.epoch_steps=2",
        "model.batch_size=2",
    )
    assert cli(*fit, "training.start_from=foot-live", "model.learning_rate=1e-9", "split=all", "out=run")[0] == 0
    adapted, walk = (
        gaitbench.Detector.load("run/detector.safetensors"),
        synthetic.load(site="foot", people=1, duration_s=8)[2],
    )
    np.testing.assert_allclose(
        adapted.outputs([walk])[0][0].values, ready("foot-live").outputs([walk])[0][0].values, atol=1e-3
    )
    assert "already learned from sim" in cli(*fit, "training.start_from=run/detector.safetensors")[2]
    assert "Use model=tcn_daily" in cli(*fit, "training.start_from=foot")[2]
    assert "at the shank" in cli(*fit, "training.start_from=shank-live")[2]


def test_rolling_over_is_not_worth_a_search_for_other_axes_but_a_few_steps_are():
    times_s = np.arange(2000) / 100
    roll = 0.7 * np.exp(-(((times_s - 10) / 1.5) ** 2)) * np.sin(2 * (times_s - 10))
    steps = 2 * np.sin(4 * np.pi * times_s) * (np.abs(times_s - 10) < 1.5)
    for acc, expected in (
        ([9.8 * np.cos(roll), 9.8 * np.sin(roll), 0 * roll], False),
        ([9.8 + steps, 0 * roll, steps], True),
    ):
        moving = Recording(signals=np.column_stack([*acc, np.zeros((2000, 3))]), rate_hz=100)
        (part,) = moving_parts(moving, [(0, 2000)], fidgets=False)
        assert {may_be_steps(moving, block) for block in part.blocks} == {expected}


@pytest.mark.parametrize("model", ["esn", "esn_live"])
def test_confidence_does_not_depend_on_the_pieces_it_is_summed_in(model, monkeypatch):
    detector, fold = trained(f"model={model}")
    whole = detector.trace(fold.test[0]).misfit
    monkeypatch.setattr("gaitbench.detector.confidence.SAMPLES_AT_ONCE", 77)
    assert whole.any()
    np.testing.assert_allclose(detector.trace(fold.test[0]).misfit, whole, rtol=1e-6)
