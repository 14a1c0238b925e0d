"""The stride-free decoder, scores by condition, the everyday datasets, and runs that use them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench import Recording
from gaitbench.data import splits
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.errors import InputError
from gaitbench.experiment import plan as planning
from gaitbench.experiment.config import resolve
from gaitbench.scoring.conditions import Conditions
from gaitbench.targets.steps import Steps
from tests.support.fits import SMALL, trained
from tests.support.paths import DATA, needs

LEGS = ("left", "right")
TINY = "model.units=40", "model.connectivity=0.2", "training.copies=1"


def decoded(target, strikes_s, seconds=60, cuts=(), heights=(0.9, 0.0)):
    """Strikes alternate between the legs. Each raises its own leg's output, and the other's, by `heights`."""
    times_s, outputs = np.arange(seconds * 100) / 100, np.zeros((seconds * 100, len(target.legs)), np.float32)
    for number, strike_s in enumerate(strikes_s):
        bump = np.exp(-0.5 * ((times_s - strike_s) / 0.035) ** 2)
        outputs += (
            bump[:, None] * np.roll(heights, number)[: len(target.legs)] if len(target.legs) > 1 else bump[:, None]
        )
    decoder = target.decoder(100)
    marks = [mark for chunk in np.split(outputs, sorted(cuts)) for mark in decoder.push(chunk)] + decoder.finish()
    return [(mark.index / 100, mark.leg) for mark in marks]


def steps(legs=LEGS, **settings):
    return Steps(events=("HS",), legs=legs, floors=(0.3,) * len(legs), **settings)


@pytest.mark.parametrize("stride_s", [0.6, 1.1, 3.5])
@pytest.mark.parametrize("settings", [{"bout_steps": 4}, {"confirm_s": 0, "smooth_s": 0.02}], ids=["offline", "live"])
def test_one_decoder_serves_running_and_shuffling(stride_s, settings):
    strikes_s = (10 + stride_s / 2 * np.arange(12)).round(2)
    assert decoded(steps(**settings), strikes_s) == list(zip(strikes_s, LEGS * 6, strict=True))
    assert decoded(steps(("own",), **settings), strikes_s[::2]) == [(t, "own") for t in strikes_s[::2]]


@given(cuts=st.lists(st.integers(0, 1000), max_size=30))
def test_doubt_about_the_side_loses_no_step_whatever_the_chunks(cuts):
    assert decoded(steps(smooth_s=0.02), [2, 2.5, 3], 10, cuts, heights=(0.25, 0.2)) == [
        (2, "left"),
        (2.5, "right"),
        (3, "left"),
    ]


def test_only_bouts_count_unless_the_signal_is_too_short_for_one():
    lone, bout = [10, 20, 20.5, 21], [30, 30.5, 32.9, 33.4]
    found = decoded(steps(bout_steps=4), [0.5, *lone, *bout, 36, 59.5])
    assert [time_s for time_s, _ in found] == bout
    assert decoded(steps(bout_steps=4), [1], seconds=3) == [(1, "left")]
    assert (steps(bout_steps=4).look_ahead(100), steps(confirm_s=0, smooth_s=0.02).look_ahead(100)) == (None, 3)


def test_conditions_by_hand():
    recording = Recording(
        signals=np.zeros((12_000, 6)),
        rate_hz=100,
        dataset="d",
        group="g",
        events={("HS", "left"): [1, 2, 11], ("HS", "right"): [1.5, 2.5]},
        mask=np.arange(12_000) < 500,
        activities={"turns": [10, 12]},
        rest={"sitting": [30, 90], "lying": [90, 120]},
    )
    found = {("HS", "left"): np.array([1, 1.5, 2.2, 11, 40, 50]), ("HS", "right"): np.array([100.0])}
    conditions = Conditions()
    conditions.add(recording, found, sided=True)
    conditions.add(replace(recording, events={("HS", "left"): []}, rest={"x": [20, 21]}), found, sided=True)
    rows = {(row["kind"], row["name"]): row for row in conditions.rows(("HS",))}
    expected = {"n_reference": 4, "f1": 2 / 7, "f1_any_side": 4 / 7, "f1_wide": 6 / 7}
    assert rows["cohort", "g"]["HS"] == pytest.approx(expected)
    assert (rows["activity", "turns"]["HS"]["f1"], rows["rate", "turns"]["per_minute"]) == (1, 30)
    assert [rows["rest", name]["false_per_hour"] for name in ("sitting", "lying")] == [120, 120]
    assert rows["rest", "all rest"]["false_per_hour"] == pytest.approx(3 * 3600 / 91)


def test_outside_people_are_scored_but_change_nothing_and_the_table_shows_them(cli, tmp_path, monkeypatch):
    common = "fit", *SMALL, "model=esn_daily_live", *TINY, "data.group=healthy", "everyday.stresses=true"
    assert cli(*common, "everyday.outside=synthetic", "out=runs/a")[0] == 0
    real = planning.load_dataset

    def spoiled(config):
        return [replace(r, signals=r.signals * 1000) if r.group == "asymmetric" else r for r in real(config)]

    monkeypatch.setattr(planning, "load_dataset", spoiled)
    assert cli(*common, "everyday.outside=synthetic", "out=b")[0] == 0
    a, b = (json.loads((tmp_path / name / "result.json").read_text()) for name in ("runs/a", "b"))
    assert (a["scores"], a["validation"]) == (b["scores"], b["validation"])
    rows, other = ({row["name"]: row for row in result["conditions"]} for result in (a, b))
    assert (rows["healthy"]["outside"], rows["asymmetric"]["outside"], rows["asymmetric"]["people"]) == (False, True, 1)
    assert rows["healthy"]["HS"]["f1"] == a["scores"]["HS"]["f1"] > 0.5
    assert rows["asymmetric"] != other["asymmetric"]
    status, out, _ = cli("leaderboard", "runs", "--everyday", "--figure", "breaks.png")
    assert (status, "outside: synthetic, asymmetric (1)" in out, "stress: half speed" in out) == (0, True, True)
    assert f"{rows['noise']['HS']['f1']:.2f} / {rows['noise']['HS']['f1_wide']:.2f}" in out
    assert "in the folds already" in cli("fit", *SMALL, "everyday.outside=synthetic")[2]


@pytest.mark.parametrize("model", ["esn_bi", "esn_live", "esn_daily"])
def test_lying_down_far_away_changes_no_event(model):
    detector, fold = trained(f"model={model}", *TINY)
    walk = fold.test[0].without_reference()
    lying = np.tile([9.8, 0, 0, 0, 0, 0], (9000, 1))
    short, long = (replace(walk, signals=np.vstack([walk.signals, lying[:n]])) for n in (3100, 9000))
    events = [detector.decode(r, detector.outputs([r])[0]).query("time_s < 12").iloc[:, :3] for r in (short, long)]
    assert len(events[0]) > 10
    assert events[0].equals(events[1])


def test_a_papers_model_that_needs_the_whole_recording_says_when_that_matters():
    detector, fold = trained("model=tkeo")
    walk = fold.test[0]
    long = replace(
        walk.without_reference(), signals=np.vstack([walk.signals, np.tile([9.8, 0, 0, 0, 0, 0], (6000, 1))])
    )
    assert any("with no walking" in flag for flag in detector.trace(long).flags)
    assert not any("with no walking" in flag for flag in detector.trace(walk).flags)


def load(*overrides):
    return load_dataset(resolve(overrides)["data"])


@needs("bliss")
def test_bliss_traps():
    trials = load("data=bliss")
    assert len({r.trial for r in trials}) == 571
    assert [len({r.subject for r in trials if r.group == g}) for g in ("healthy", "impaired", "severe")] == [8, 2, 3]
    assert min(np.abs(r.signals).sum(axis=1).min() for r in trials) > 0
    for side in ("left", "right"):
        swings = [
            r.signals[round(500 * off_s) : round(500 * r.events["HS", side][r.events["HS", side] > off_s][0]), 2].mean()
            for r in trials
            if r.side == side
            for off_s in r.events["TO", side][r.events["TO", side] < r.events["HS", side].max()]
        ]
        assert np.mean(np.array(swings) < 0) > 0.99


@needs("hapt")
def test_hapt_trusts_only_rest_and_turns_forward_to_where_lying_shows_it():
    recordings = load("data=hapt")
    first = recordings[0]
    assert (first.rest["standing"][0] * 50).round().tolist() == [249, 1232]
    assert all(r.only_rest and not r.mask[r.covered(*r.activities.values())].any() for r in recordings)
    assert not first.mask[:249].any()
    lying = [r.signals[r.covered(r.rest["lying"]), :3].mean(axis=0) for r in recordings if "lying" in r.rest]
    assert np.median(lying, axis=0) == pytest.approx([9.7, 0, 0.5], abs=0.7)
    raw = np.loadtxt(DATA / "hapt/RawData/acc_exp01_user01.txt", max_rows=9) * 9.80665
    turn = np.linalg.lstsq(raw, first.signals[:9, :3], rcond=None)[0]
    assert np.linalg.det(turn) == pytest.approx(1, abs=0.01)
    with pytest.raises(InputError, match="rest, but no steps"):
        planning.make_plan(resolve(["data=hapt"]), {})


@needs("semiogram", "mobilised")
def test_semiogram_is_slow_and_for_testing_only():
    slow, _ = load("data=semiogram")
    assert np.median(np.diff(slow.events["HS", "left"])) == pytest.approx(2.3, abs=0.05)
    assert (slow.mask.argmax(), slow.mask[4102:4671].any()) == (516, False)
    with pytest.raises(InputError, match="for testing only"):
        planning.make_plan(resolve(["data=semiogram", "data.pool=mobilised"]))


@needs("voisard2023")
def test_only_sound_turns_and_still_standing_are_added():
    trials = {r.trial: r for r in load("data=voisard2023", "data.turns=true", "data.standing=true")}
    # In 17-3 the labels miss a step of the turn.
    assert [list(trials[name].activities) for name in ("12-1", "17-3")] == [["turns"], []]
    assert not trials["12-1"].mask[trials["12-1"].covered(trials["12-1"].activities["turns"])].any()
    assert 0 < sum(not r.rest for r in trials.values()) < 0.3 * len(trials)


def test_smoothing_keeps_a_live_decoder_from_firing_on_a_ripple():
    outputs = np.exp(-0.5 * ((np.arange(100) - 50) / 5) ** 2).astype(np.float32)[:, None]
    outputs[43] += 0.15
    found = [steps(("own",), confirm_s=0, smooth_s=s).decoder(100).push(outputs)[0] for s in (0, 0.02)]
    assert [(mark.index, mark.known) for mark in found] == [(43, 44), (50, 53)]


def test_outside_rest_stays_apart_and_counts_once_however_many_folds(cli, tmp_path, monkeypatch):
    real = planning.load_dataset
    monkeypatch.setattr(planning, "load_dataset", lambda config: [replace(r, rest={"x": [0, 6]}) for r in real(config)])
    data = "data.people=6", "data.group=healthy", "data.condition=fast", "everyday.outside=synthetic"
    assert cli("fit", *SMALL, *data, "model=tkeo", "split=kfold", "split.k=2", "out=run")[0] == 0
    rows = [row for row in json.loads((tmp_path / "run/result.json").read_text())["conditions"] if row["name"] == "x"]
    assert [(row["outside"], row["people"], row["minutes"]) for row in rows] == [(False, 4, 0.8), (True, 2, 0.8)]


def test_a_walker_always_validates():
    walks = [Recording(signals=np.zeros((9, 6)), rate_hz=1, subject=s, events={("HS", "left"): [1]}) for s in "abcd"]
    rests = [replace(walks[0], subject=s, group="rest", events={}, rest={"x": [0, 9]}) for s in "efghij"]
    for fold in splits.loso(walks + rests, validation=0.1):
        assert not all(r.only_rest for r in fold.validation)


def test_other_channels_and_their_order_change_neither_events_nor_the_check_of_gravity():
    detector, fold = trained()
    walk = fold.test[0].without_reference()
    signals = np.column_stack([walk.signals[:, 2::-1], np.full(walk.n_samples, np.nan)])
    odd = replace(walk, signals=signals, channels=("acc_v", "acc_ml", "acc_ap", "mag_x"))
    assert detector.predict(odd).equals(detector.predict(walk))
    with pytest.raises(InputError, match="upside down"):
        detector.predict(replace(odd, signals=signals * [-1, -1, 1, 1]))


def test_a_weak_step_counts_live_only_soon_after_another():
    outputs = np.zeros((1500, 1), np.float32)
    outputs[[100, 300, 400, 840, 1400], 0] = 0.4, 0.7, 0.4, 0.4, 0.4
    assert [mark.index for mark in steps(("own",), confirm_s=0, opening=2).decoder(100).push(outputs)] == [
        300,
        400,
        840,
    ]
