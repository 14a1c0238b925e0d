"""The contract that every model config keeps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch

from gaitbench import Detector, Recording
from gaitbench.deploy.onnx_export import to_onnx
from gaitbench.errors import InputError
from gaitbench.models.base import Spec
from gaitbench.models.networks.tcn import TCN as TCNNet
from gaitbench.models.rules.shank_gyro import ShankGyro
from gaitbench.models.rules.tkeo import teager_kaiser
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import by_event_and_side, match_table, without_sides
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for, trained
from tests.support.small_models import (
    FAMILIES,
    LEARNERS,
    RULES,
    TARGETS,
    small,
)


def strike_scores(reference, found, tolerance_ms=65):
    table = match_table(reference=reference, detected=found, events=["HS"], tolerance_ms=tolerance_ms)
    return event_scores(table, ["HS"], tolerance_ms)["HS"]


@pytest.mark.parametrize("model", LEARNERS)
def test_it_beats_the_best_constant_and_finds_the_steps_of_an_unseen_person(model):
    detector, fold = trained(*small(model))
    assert {r.subject for r in fold.test}.isdisjoint(r.subject for r in fold.train + fold.validation)
    # A one-sample impulse is nearly all error even when well placed, so that model's signal is judged on bumps.
    judged = trained(*small(model), "target=bump")[0] if model == "esn" else detector
    for walk in fold.test:
        output = judged.outputs([walk.without_reference()])[0][0]
        values, wanted = output.values, judged.target.encode(walk, output.times_s)
        # The variance is the error of the best constant, even one chosen on this very walk.
        share = np.nanmean((values - wanted) ** 2) / np.nanvar(wanted, axis=0).mean()
        f1 = strike_scores(walk.events, by_event_and_side(detector.predict(walk)))["f1"]
        assert share < 0.8
        assert f1 > 0.85


@pytest.mark.parametrize("model", LEARNERS)
def test_it_saves_and_loads(model, tmp_path):
    detector, fold = trained(*small(model))
    walk = fold.test[0].cut(0, 500)
    detector.save(tmp_path / "d.safetensors")
    loaded = Detector.load(tmp_path / "d.safetensors")
    assert loaded.predict_signal(walk).equals(detector.predict_signal(walk))
    assert len(detector.predict(walk)) > 4
    assert loaded.predict(walk).equals(detector.predict(walk))


@pytest.mark.parametrize("model", LEARNERS)
def test_it_works_with_other_targets(model):
    for target in TARGETS if model in FAMILIES else [TARGETS[LEARNERS.index(model) % len(TARGETS)]]:
        own = [override for override in small(model) if not override.startswith("target")]
        plan = plan_for(*own, f"target={target}", "data.site=waist", "budget.max_steps=2", "budget.epoch_steps=2")
        walk = plan.folds[0].train[0].cut(0, 400)
        detector = fit_detector(plan, [walk], [walk]).detector
        values = detector.outputs([walk])[0][0].values
        assert values.shape[1] == len(detector.target.columns)
        assert values.std() > 0
        assert set(detector.predict(walk)["side"]) <= {"left", "right"}


def saved_and_loaded(model, site, folder):
    detector, fold = trained(f"model={model}", f"data.site={site}")
    detector.save(folder / "d.safetensors")
    return Detector.load(folder / "d.safetensors"), next(r for r in fold.test if r.condition == "fast")


@pytest.mark.parametrize("model", [name for name in RULES if name.startswith("mobgap")])
def test_mobgaps_rules_find_each_step_at_their_own_lag(model, tmp_path):
    """Ionescu and Shin mark the rise of the vertical acceleration, and the simulator puts the strike at its peak.

    The lag is the algorithm's own: mobgap, called directly, gives the same samples.
    """
    lag_ms = {"mobgap_hklee": 25, "mobgap_ionescu": -85, "mobgap_bouts": -85, "mobgap_shin": -100}[model]
    detector, walk = saved_and_loaded(model, "waist", tmp_path)
    times_s = detector.predict(walk)["time_s"].to_numpy()
    scores = strike_scores(without_sides(walk.events), {("HS", "unknown"): times_s - lag_ms / 1000}, 30)
    assert scores["f1"] > 0.9
    names = ["acc_is", "acc_ml", "acc_pa", "gyr_is", "gyr_ml", "gyr_pa"]
    body = pd.DataFrame(walk.signals[:, [2, 1, 0, 5, 4, 3]] * [1.0, -1, 1, 1, -1, 1], columns=names)
    start, stop = 0, len(body)
    if detector.model.bouts:
        ((start, stop),) = detector.model.bouts().detect(body, sampling_rate_hz=100).gs_list_.to_numpy()
    theirs = detector.model.algorithm().detect(body[start:stop].reset_index(drop=True), sampling_rate_hz=100)
    np.testing.assert_allclose(times_s, (start + theirs.ic_list_["ic"]) / 100)


@pytest.mark.parametrize("site", ["foot", "waist"])
def test_tkeo_finds_each_jolt_and_its_side(site, tmp_path):
    """The simulator's impacts have no more energy than its swing and noise, so this walk is made of jolts."""
    times_s, strikes_s = np.arange(1200) / 100, np.arange(0.5, 11, 1.1)
    events = {("HS", "left"): strikes_s, ("TO", "left"): strikes_s + 0.7}
    if site == "waist":
        events |= {("HS", "right"): strikes_s + 0.55, ("TO", "right"): strikes_s + 0.15}
    signals = np.random.default_rng(0).normal([0, 0, 9.8, 0, 0, 0], 0.02, (1200, 6))
    signals[:, 1] -= np.sin(2 * np.pi * (times_s - 0.5) / 1.1)
    for (event, _), own_s in events.items():
        apart_s = times_s[:, None] - own_s
        signals[:, 0] += (6 if event == "HS" else 3) * (np.exp(-((apart_s / 0.02) ** 2)) * np.cos(90 * apart_s)).sum(1)
    walk = Recording(signals=signals, rate_hz=100, side="left" if site == "foot" else "unknown")
    found = by_event_and_side(saved_and_loaded("tkeo", site, tmp_path)[0].predict(walk))
    assert found.keys() == events.keys()
    for key, own_s in events.items():
        np.testing.assert_allclose(found[key], own_s, atol=0.011, err_msg=str(key))


@pytest.mark.parametrize("overrides", [("model=tkeo", "target=bump"), ("model=esn", "target=marks")])
def test_marks_are_for_rules_alone(overrides):
    with pytest.raises(InputError, match="cannot use target"):
        trained(*overrides)


def test_the_shank_rule_takes_the_nearest_deep_enough_dip_on_either_side_of_a_swing():
    times_s = np.arange(600) / 100
    # A lone dip, a stride whose first dips are too shallow, a swing too weak, and a swing with no dip after it.
    turns = {0.3: 90, 1.0: 60, 1.15: 15, 1.4: -200, 1.6: 7, 1.75: 40, 1.9: 80, 2.8: -40, 3.2: 50, 3.6: -150, 5.5: 50}
    pitch = sum(np.radians(size) * np.exp(-(((times_s - at_s) / 0.03) ** 2)) for at_s, size in turns.items())
    found = ShankGyro(Spec(("gyr_ml",), ("HS_own", "TO_own"), 100)).detect({"gyr_ml": pitch})
    assert {name: samples.tolist() for name, samples in found.items()} == {"HS_own": [175], "TO_own": [100, 320]}
    with pytest.raises(InputError, match="sensor on one leg"):
        trained("model=shank_gyro", "data.site=waist")


@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.parametrize("length", [1, 5, 128, 300])
def test_a_tcn_that_repeats_its_constant_ends_gives_what_computing_them_does(causal, length):
    torch.manual_seed(length)
    net, signals = TCNNet(n_inputs=3, n_outputs=2, channels=4, layers=5, causal=causal), torch.randn(length, 3)
    ends = (2 * net.context, 0) if causal else (net.context, net.context)
    plain = net(torch.from_numpy(np.pad(signals, (ends, (0, 0)), mode="edge"))[None])[0]
    torch.testing.assert_close(net.with_held_ends(signals), plain)


@pytest.mark.parametrize("model", ["bigru_seq", "lstm_stateful"])
def test_a_stateful_network_predicts_what_one_long_training_window_gives(model):
    network = trained(*small(model))[0].model
    inputs = np.random.default_rng(0).normal(size=(400, 6)).astype(np.float32)
    whole = network(torch.from_numpy(network.receptive_field.padded(inputs))[None])[0].detach()
    np.testing.assert_allclose(network.predict([inputs])[0], whole, atol=1e-5)


@pytest.mark.parametrize("model", ["ridge", "ridge_live", "lstm_stateful", "tcn_causal"])
def test_a_stream_in_uneven_chunks_gives_the_batchs_events(model):
    detector, fold = trained(*small(model))
    walk, stream = fold.test[0].cut(0, 600), detector.stream(side=fold.test[0].side)
    events = [event for chunk in np.split(walk.signals, [1, 1, 3, 250]) for event in stream.push(chunk)]
    expected = detector.predict(walk)
    assert len(expected) > 4
    assert sorted(event[:3] for event in events + stream.flush()) == list(expected.itertuples(index=False, name=None))


def test_a_stateful_network_is_not_exported_as_if_it_had_no_state():
    with pytest.raises(InputError, match="keeps its state"):
        to_onnx(trained(*small("lstm_stateful"))[0])


def test_teager_kaiser_of_a_sine_is_constant():
    np.testing.assert_allclose(teager_kaiser(3 * np.sin(0.2 * np.arange(50)))[1:-1], 9 * np.sin(0.2) ** 2)


@pytest.mark.parametrize("model", LEARNERS)
def test_the_declared_look_ahead_holds(model):
    detector, fold = trained(*small(model))
    if detector.features.zero_phase:
        assert detector.look_ahead_s is None
        detector = replace(detector, features=replace(detector.features, zero_phase=False))
    if detector.look_ahead_s is None:
        assert model in ("esn_bi", "esn_force", "esn_kernel", "esn_daily", "tcn_daily", "bigru_seq")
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


@pytest.mark.parametrize("model", [*FAMILIES, "esn_bi", "esn_live", "esn_daily_live", "tcn", "tcn_daily", "tkeo"])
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


@pytest.mark.parametrize(
    "model", ["esn_bi", "esn_live", "ed_fnn", "tcn", "tcn_live", "ridge", "bigru_seq", "lstm_stateful"]
)
def test_a_prediction_does_not_depend_on_the_pieces_it_is_made_in(model, monkeypatch):
    detector, fold = trained(*small(model))
    whole = detector.predict_signal(fold.test[0])
    monkeypatch.setattr("gaitbench.models.reservoir.runner.STEPS_AT_ONCE", 301)
    monkeypatch.setattr("gaitbench.models.networks.network.SAMPLES_AT_ONCE", 301)
    monkeypatch.setattr("gaitbench.models.networks.stateful.FRAMES_AT_ONCE", 31)
    monkeypatch.setattr("gaitbench.models.reservoir.delays.SAMPLES_AT_ONCE", 301)
    np.testing.assert_allclose(detector.predict_signal(fold.test[0]), whole, atol=1e-5)
