"""The contract that every model config keeps."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import plan_for, trained

from gaitbench import Detector
from gaitbench.errors import InputError
from gaitbench.experiment.config import options
from gaitbench.models.rules.tkeo import teager_kaiser
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import by_event_and_side, match_table, without_sides
from gaitbench.training.fold import fit_detector, untrained

RULES = [name for name in options("model") if name.startswith(("tkeo", "mobgap"))]
LEARNERS = [name for name in options("model") if name not in RULES]
NETWORKS = [name for name in LEARNERS if not name.startswith("esn")]
TARGETS = ["impulse", "bump", "stance", "percent", "force"]


def small(model):
    """Narrow, so that all of them train within the tests' time. The paper's sizes have their own test."""
    if model in NETWORKS:
        sizes = () if model == "ed_fnn" else ("model.net.channels=12",) if model == "tcn" else ("model.net.hidden=12",)
        sizes += ("model.window=20",) * (model not in ("ed_fnn", "tcn"))
        batch = f"model.batch_size={4 if model == 'tcn' else 32}"
        return f"model={model}", "budget=quick", "model.learning_rate=0.01", batch, *sizes
    return (f"model={model}",) + ("model.units=80", "model.connectivity=0.1") * (model != "esn")


def error(detector, recording):
    output = detector.outputs([recording])[0][0]
    return np.nanmean((output.values - detector.target.encode(recording, output.times_s)) ** 2)


@pytest.mark.parametrize("model", LEARNERS)
def test_it_learns_saves_and_loads(model, tmp_path):
    detector, fold = trained(*small(model))
    walk = next(r for r in fold.train if r.condition == "fast")
    assert error(detector, walk) < 0.99 * error(untrained(plan_for(*small(model)), fold.train), walk)
    detector.save(tmp_path / "d.safetensors")
    loaded = Detector.load(tmp_path / "d.safetensors")
    assert loaded.predict_signal(walk).equals(detector.predict_signal(walk))
    assert loaded.predict(walk).equals(detector.predict(walk))


@pytest.mark.parametrize("model", LEARNERS)
def test_it_works_with_every_target(model):
    for target in TARGETS:
        plan = plan_for(
            *small(model), f"target={target}", "data.site=waist", "budget.max_steps=2", "budget.epoch_steps=2"
        )
        walk = plan.folds[0].train[0].cut(0, 400)
        detector = fit_detector(plan, [walk], [walk]).detector
        values = detector.outputs([walk])[0][0].values
        assert values.shape[1] == len(detector.target.columns)
        assert values.std() > 0
        assert set(detector.predict(walk)["side"]) <= {"left", "right"}


@pytest.mark.parametrize("model", RULES)
def test_rules_find_steps_and_survive_saving(model, tmp_path):
    detector, fold = trained(f"model={model}", "data.site=waist")
    walk = next(r for r in fold.test if r.condition == "fast")
    detector.save(tmp_path / "d.safetensors")
    found = by_event_and_side(Detector.load(tmp_path / "d.safetensors").predict(walk))
    table = match_table(
        reference=without_sides(walk.events), detected=without_sides(found), events=["HS"], tolerance_ms=280
    )
    assert event_scores(table, ["HS"], 280)["HS"]["f1"] > 0.8


@pytest.mark.parametrize("overrides", [("model=tkeo", "target=bump"), ("model=esn", "target=marks")])
def test_marks_are_for_rules_alone(overrides):
    with pytest.raises(InputError, match="cannot use target"):
        trained(*overrides)


def test_teager_kaiser_of_a_sine_is_constant():
    np.testing.assert_allclose(teager_kaiser(3 * np.sin(0.2 * np.arange(50)))[1:-1], 9 * np.sin(0.2) ** 2)


@pytest.mark.parametrize("model", LEARNERS)
def test_the_declared_look_ahead_holds(model):
    detector, fold = trained(*small(model))
    if detector.features.zero_phase:
        assert detector.look_ahead_s is None
        detector = replace(detector, features=replace(detector.features, zero_phase=False))
    if detector.look_ahead_s is None:
        assert model in ("esn_bi", "esn_force", "esn_kernel")
        return
    walk = next(r for r in fold.test if r.condition == "fast").cut(0, 700)
    outputs = detector.outputs([walk])[0]
    before = detector.decode(walk, outputs)
    decoding_s = detector.target.look_ahead(detector.features.rate_hz) / detector.features.rate_hz
    # Cut just after an event's declared look-ahead, where an understated one would show.
    for cut_s in [4.0, *(before["time_s"][before["time_s"].between(2, 5)][:3] + detector.look_ahead_s)]:
        signals = walk.signals.copy()
        signals[int(cut_s * 100 + 1e-6) + 1 :] = np.random.default_rng(0).normal(0, 30, 6)
        changed = replace(walk, signals=signals)
        new = detector.outputs([changed])[0]
        past = outputs[0].times_s <= cut_s - detector.look_ahead_s + decoding_s + 1e-9
        np.testing.assert_allclose(new[0].values[past], outputs[0].values[past], atol=1e-6)
        assert not np.allclose(new[0].values, outputs[0].values)
        settled = [
            t[t["time_s"] <= cut_s - detector.look_ahead_s + 1e-9].iloc[:, :3]
            for t in (before, detector.decode(changed, new))
        ]
        assert settled[0].to_numpy().tolist() == settled[1].to_numpy().tolist()
    assert ((before["known_s"] - before["time_s"]) <= detector.look_ahead_s + 1e-9).all()


def test_the_papers_sizes_and_their_cost():
    def cost(model):
        plan = plan_for(f"model={model}", "data.site=waist")
        return untrained(plan, plan.folds[0].train[:1]).model.cost()

    gates = 4 * 100 * (6 + 100)
    assert cost("lstm") == {
        "trained_parameters": gates + 800 + 202,
        "total_parameters": gates + 1002,
        "macs_per_sample": 80 * gates + 200,
    }
    assert cost("stacked_gru")["trained_parameters"] == 300 * (106 + 2) + 300 * (200 + 2) + 202
    assert cost("cnn_bigru")["trained_parameters"] == 32 * 19 + 2 * 1800 * (19 * 32 + 600 + 2) + 2402
    assert cost("tcn")["macs_per_sample"] == 6 * 48 + 5 * 5 * 48 * 48 + 48 * 12


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        (
            "esn",
            "seed=1 model.units=90 model.leak=0.2 model.spectral_radius=0.5 model.connectivity=0.1 model.input_scale=1",
        ),
        ("esn", "model.input_connectivity=0.9 model.bias_scale=1 model.leak_gain=false model.bidirectional=true"),
        ("esn", "model.ridge=1 model.noise=0.01 model.washout_s=0 model.settle_s=0 model.refit=true features.gain=1"),
        ("esn", "features.band_hz=[0.5,6] features.center=true features.gyroscope=true training.delay_s=0.02"),
        ("esn", "training.max_strides=3 training.rotation_deg=5 training.limit_people=1 training.limit_s=30"),
        (
            "cnn_gru",
            "seed=1 model.window=60 model.horizon=3 model.every_step=true model.net.filters=4 +model.net.kernel=5",
        ),
        ("cnn_gru", "model.net.layers=2 model.net.attention=true training.rotation_deg=0 features.zero_phase=false"),
        ("ed_fnn", "model.net.base=2 model.net.branch=4 model.net.hidden=9 budget.max_steps=9 +trainer.max_steps=7"),
    ],
)
def test_every_setting_changes_the_output(model, changes):
    detector, fold = trained(*small(model))
    walk = fold.test[0].cut(0, 300)
    for change in changes.split():
        assert not trained(*small(model), change)[0].predict_signal(walk).equals(detector.predict_signal(walk)), change


@pytest.mark.parametrize(
    "model", ["esn", "esn_bi", "esn_live", "esn_force", "esn_kernel", "tkeo", "mlp", "ed_fnn", "tcn"]
)
def test_standing_still_gives_no_events(model):
    detector, fold = trained(*(small(model) if model != "tkeo" else ["model=tkeo"]))
    noise = np.random.default_rng(0).normal(0, [0.05] * 3 + [0.005] * 3, (3000, 6))
    assert detector.predict(
        replace(fold.test[0].without_reference(), signals=noise + np.array([0.5, 0.3, 9.8, 0, 0, 0]))
    ).empty


def test_a_recording_shorter_than_the_window_is_refused():
    detector, fold = trained(*small("mlp"), "model.window=80")
    with pytest.raises(InputError, match=r"its 70 samples .* 0\.80 s window"):
        detector.predict(fold.test[0].cut(0, 70))


def test_a_loss_gone_nan_is_no_score():
    with pytest.raises(InputError, match=r"loss became NaN.*learning_rate"):
        trained("model=mlp", "budget=quick", "model.learning_rate=1e30")


@pytest.mark.parametrize("model", ["esn_bi", "esn_live", "ed_fnn", "tcn"])
def test_a_prediction_does_not_depend_on_the_pieces_it_is_made_in(model, monkeypatch):
    detector, fold = trained(f"model={model}")
    whole = detector.predict_signal(fold.test[0])
    monkeypatch.setattr("gaitbench.models.reservoir.runner.STEPS_AT_ONCE", 301)
    monkeypatch.setattr("gaitbench.models.networks.network.SAMPLES_AT_ONCE", 301)
    np.testing.assert_allclose(detector.predict_signal(fold.test[0]), whole, atol=1e-5)
