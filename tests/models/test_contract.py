"""The contract that every model config keeps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gaitbench.models.stored_tcn import StoredTCN
from gaitbench.scoring.matching import by_event_and_side
from gaitbench.training.claims import check_claims
from gaitbench.training.fit_detector import fit_detector
from tests.support.fits import plan_for, trained
from tests.support.model_checks import heel_strike_f1, saved_and_loaded
from tests.support.small_models import FAMILIES, LEARNERS, TARGETS, slow_unless_quick, small

OFFLINE_LEARNERS = (
    "esn_bi",
    "esn_bi_logistic",
    "esn_force",
    "esn_kernel",
    "esn_daily",
    "tcn_daily",
    "tcn_folded",
    "bigru_seq",
)
ROUNDING_S = 1e-9


@pytest.mark.parametrize("model", slow_unless_quick(LEARNERS))
def test_it_finds_the_steps_of_an_unseen_person(model):
    detector, fold = trained(*small(model))
    seen = {recording.subject for recording in fold.train + fold.validation}
    for walk in fold.test:
        assert walk.subject not in seen
        assert heel_strike_f1(walk.events, by_event_and_side(detector.predict(walk))) > 0.85


@pytest.mark.parametrize("model", slow_unless_quick(LEARNERS))
def test_its_signal_beats_the_best_constant_on_an_unseen_person(model):
    detector, fold = trained(*small(model))
    if model == "esn":
        # A one-sample impulse is nearly all error even when well placed, so this model's signal is judged on bumps.
        detector, _ = trained(*small(model), "target=bump")
    for walk in fold.test:
        output = detector.outputs([walk.without_reference()])[0][0]
        wanted = detector.target.encode(walk, output.times_s)
        squared_error = np.nanmean((output.values - wanted) ** 2)
        # The variance is the error of the best constant, even one chosen on this very walk.
        assert squared_error / np.nanvar(wanted, axis=0).mean() < 0.8


@pytest.mark.parametrize("model", slow_unless_quick(LEARNERS))
def test_it_saves_and_loads(model, tmp_path):
    detector, fold = trained(*small(model))
    walk = fold.test[0].cut(0, 500)
    loaded = saved_and_loaded(detector, tmp_path)
    rounding = 1e-5 if isinstance(loaded.model, StoredTCN) else 0  # numpy adds in another order than torch
    pd.testing.assert_frame_equal(loaded.predict_signal(walk), detector.predict_signal(walk), rtol=0, atol=rounding)
    assert len(detector.predict(walk)) > 4
    assert loaded.predict(walk).equals(detector.predict(walk))


def models_and_other_targets():
    """One model of each family meets every target. The other models share the targets out."""
    pairs = []
    for number, model in enumerate(LEARNERS):
        targets = TARGETS if model in FAMILIES else [TARGETS[number % len(TARGETS)]]
        pairs += [(model, target) for target in targets]
    return pairs


@pytest.mark.slow
@pytest.mark.parametrize(("model", "target"), models_and_other_targets())
def test_it_works_with_other_targets(model, target):
    overrides = [override for override in small(model) if not override.startswith("target")]
    plan = plan_for(*overrides, f"target={target}", "data.site=waist", "budget.max_steps=2", "budget.epoch_steps=2")
    walk = plan.folds[0].train[0].cut(0, 400)
    detector = fit_detector(plan, [walk], [walk]).detector
    values = detector.outputs([walk])[0][0].values
    assert values.shape[1] == len(detector.target.columns)
    assert values.std() > 0
    assert set(detector.predict(walk)["side"]) <= {"left", "right"}


def with_nonsense_after(walk, cut_s):
    signals = walk.signals.copy()
    last_kept = int(cut_s * 100 + 1e-6)
    signals[last_kept + 1 :] = np.random.default_rng(0).normal(0, 30, 6)
    return replace(walk, signals=signals)


def events_until(events, end_s):
    early = events[events["time_s"] <= end_s + ROUNDING_S]
    return early[["time_s", "event", "side"]].to_numpy().tolist()


@pytest.mark.parametrize("model", slow_unless_quick(LEARNERS))
def test_the_declared_look_ahead_holds(model):
    detector, fold = trained(*small(model))
    if detector.features.zero_phase:
        assert detector.look_ahead_s is None
        detector = replace(detector, features=replace(detector.features, zero_phase=False))
    look_ahead_s = detector.look_ahead_s
    if look_ahead_s is None:
        assert model in OFFLINE_LEARNERS
        return
    walk = next(walk for walk in fold.test if walk.condition == "fast").cut(0, 700)
    check_claims(detector, walk)  # as a fit does, which must not refuse a sound model
    outputs = detector.outputs([walk])[0]
    events = detector.decode(walk, outputs)
    assert (events["known_s"] - events["time_s"] <= look_ahead_s + ROUNDING_S).all()

    decoding_s = detector.target.look_ahead(detector.features.rate_hz) / detector.features.rate_hz
    some_events_s = events["time_s"][events["time_s"].between(2, 5)][:3]
    # Cut just after an event's declared look-ahead, where an understated one would show.
    for cut_s in [4.0, *(some_events_s + look_ahead_s)]:
        changed = with_nonsense_after(walk, cut_s)
        changed_outputs = detector.outputs([changed])[0]
        settled_s = cut_s - look_ahead_s
        past = outputs[0].times_s <= settled_s + decoding_s + ROUNDING_S
        np.testing.assert_allclose(changed_outputs[0].values[past], outputs[0].values[past], atol=1e-6)
        assert not np.allclose(changed_outputs[0].values, outputs[0].values)
        changed_events = detector.decode(changed, changed_outputs)
        assert events_until(changed_events, settled_s) == events_until(events, settled_s)


CHANGED_SETTINGS = {
    "esn": """
        seed=1 model.units=90 model.leak=0.2 model.spectral_radius=0.5 model.connectivity=0.1 model.input_scale=1
        model.input_connectivity=0.9 model.bias_scale=1 model.leak_gain=false model.bidirectional=true
        model.ridge=1 model.noise=0.01 model.washout_s=0 model.settle_s=0 model.refit=true features.gain=1
        features.band_hz=[0.5,6] features.center=true features.gyroscope=true training.delay_s=0.02
        training.max_strides=3 training.rotation_deg=5 training.limit_people=1 training.limit_s=30
    """,
    "cnn_gru": """
        seed=1 model.window=60 model.horizon=3 model.every_step=true model.net.filters=4 +model.net.kernel=5
        model.net.layers=2 model.net.attention=true training.rotation_deg=0 features.zero_phase=false
    """,
    "ed_fnn": "model.net.base=2 model.net.branch=4 model.net.hidden=9 budget.max_steps=9 +trainer.max_steps=7",
}


@pytest.mark.slow
@pytest.mark.parametrize("model", CHANGED_SETTINGS)
def test_every_setting_changes_the_output(model):
    detector, fold = trained(*small(model))
    walk = fold.test[0].cut(0, 300)
    unchanged = detector.predict_signal(walk)
    for change in CHANGED_SETTINGS[model].split():
        changed, _ = trained(*small(model), change)
        assert not changed.predict_signal(walk).equals(unchanged), change


@pytest.mark.parametrize(
    "model", slow_unless_quick([*FAMILIES, "esn_bi", "esn_live", "esn_daily_live", "tcn", "tcn_daily", "tkeo"])
)
def test_standing_still_gives_no_events(model):
    overrides = ["model=tkeo"] if model == "tkeo" else small(model)
    detector, fold = trained(*overrides)
    noise = np.random.default_rng(0).normal(0, [0.05, 0.05, 0.05, 0.005, 0.005, 0.005], (3000, 6))
    gravity = np.array([0.5, 0.3, 9.8, 0, 0, 0])
    standing = replace(fold.test[0].without_reference(), signals=noise + gravity)
    assert detector.predict(standing).empty


@pytest.mark.parametrize(
    "model",
    slow_unless_quick(["esn_bi", "esn_live", "ed_fnn", "tcn", "tcn_live", "ridge", "bigru_seq", "lstm_stateful"]),
)
def test_a_prediction_does_not_depend_on_how_many_samples_are_taken_at_once(model, monkeypatch):
    detector, fold = trained(*small(model))
    whole = detector.predict_signal(fold.test[0])
    monkeypatch.setattr("gaitbench.models.reservoir.update.STEPS_AT_ONCE", 301)
    monkeypatch.setattr("gaitbench.models.networks.network.SAMPLES_AT_ONCE", 301)
    monkeypatch.setattr("gaitbench.models.networks.stateful.FRAMES_AT_ONCE", 31)
    monkeypatch.setattr("gaitbench.models.reservoir.delays.SAMPLES_AT_ONCE", 301)
    np.testing.assert_allclose(detector.predict_signal(fold.test[0]), whole, atol=1e-5)
