"""What makes a score honest: who and what is learned from, and what is scored."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch

from gaitbench import Recording
from gaitbench.data.features import Stretch
from gaitbench.detector.pipeline import Pipeline
from gaitbench.experiment.build_result import assemble
from gaitbench.experiment.cross_validation import run_folds
from gaitbench.experiment.evaluation import Sideless, Tally
from gaitbench.training.fit_detector import fit_detector, untrained
from gaitbench.training.floors import with_floors
from gaitbench.training.modules import Descent
from tests.support.fits import plan_for, same_weights, trained
from tests.support.small_models import small

STRIKES_S = np.arange(1.0, 10)


def run(plan, folder):
    return assemble(plan, run_folds(plan, folder, lambda *_: None), [])


def strikes(recordings, after_s=0):
    own = ((r, t) for r in recordings for (event, _), t in r.events.items() if event == "HS")
    return sum((r.trusted(t) & (t >= after_s)).sum() for r, t in own)


def later(recording, by_s):
    return replace(
        recording, events={k: t[t < recording.duration_s - by_s] + by_s for k, t in recording.events.items()}
    )


def walk(**changes):
    return Recording(
        **{"signals": np.zeros((1000, 6)), "rate_hz": 100, "events": {("HS", "left"): STRIKES_S}, "side": "left"}
        | changes
    )


def found(times_s, wait_s=0.0):
    return pd.DataFrame({"time_s": times_s, "event": "HS", "side": "left", "known_s": times_s + wait_s})


def test_within_scores_nothing_that_it_trained_or_validated_on(tmp_path):
    plan = plan_for(*small("esn_live"), "split=within")
    outcome = run_folds(plan, tmp_path, lambda *_: None)
    for tally, (first_s, last_s) in ((outcome.validation, (6, 9)), (outcome.test, (9, 12))):
        times_s = tally.events.table()[["reference_s", "detected_s"]]
        assert first_s - 0.08 < times_s.min(axis=None) < times_s.max(axis=None) < last_s
    assert outcome.test.scores()["HS"]["n_reference"] == strikes(plan.recordings, after_s=8.985)
    assert assemble(plan, outcome, [])["data"]["same_person"]


@pytest.mark.parametrize("model", ["esn_live", "mlp", "tcn", "esn_daily_live"])
def test_labels_that_a_limit_withholds_change_no_weight(model):
    plan = plan_for(*small(model), "training.limit_s=36", "budget.max_steps=20")
    fold = plan.folds[0]
    assert all(r.mask.sum() == 600 for r in fold.train)

    def weights(after_s):
        """With the labels from then on 200 ms early."""
        moved = [replace(r, events={k: t - 0.2 * (t > after_s) for k, t in r.events.items()}) for r in fold.train]
        return fit_detector(plan, moved, fold.validation).detector.model.state_dict()

    honest = weights(np.inf)
    assert same_weights(weights(7.5), honest)
    assert not same_weights(weights(3), honest)


@pytest.mark.parametrize("model", ["tcn", "tcn_live"])
def test_a_sequence_networks_loss_leaves_out_the_steps_that_are_not_known(model):
    network = trained(*small(model))[0].model
    inputs, targets = torch.randn(2, network.receptive_field.length, 6), torch.zeros(2, network.receptive_field.span, 2)
    known = (torch.arange(network.receptive_field.span) < 100).float().expand(2, -1)[..., None]
    losses = [
        Descent(network).loss((inputs, own, known)).item() for own in (targets, 1 - known + targets, known + targets)
    ]
    assert losses[0] == losses[1] != losses[2]


def test_scaling_and_stride_time_come_from_trusted_samples():
    plan = plan_for(*small("esn_live"), "training.limit_s=36")
    train = plan.folds[0].train
    spoiled = [
        replace(
            r,
            signals=np.where(r.mask[:, None], r.signals, 99),
            events={key: np.append(t[t < 7], np.arange(7.5, 12, 0.3)) for key, t in r.events.items()},
        )
        for r in train
    ]
    a, b = untrained(plan, train), untrained(plan, spoiled)
    assert (a.features, a.target) == (b.features, b.target)


def test_the_sideless_bias_comes_from_validation_people(tmp_path):
    plan = plan_for(*small("esn_live"), "data.site=waist", "target.events=[HS]")
    fold = plan.folds[0]

    def sideless(name, **parts):
        return run(replace(plan, folds=[replace(fold, **parts)]), tmp_path / name)["sideless"]

    honest = sideless("honest")
    late_test = sideless("test", test=[later(r, 0.04) for r in fold.test])
    late_validation = sideless("validation", validation=[later(r, 0.04) for r in fold.validation])
    assert late_test["bias_ms"] == honest["bias_ms"]
    assert late_validation["bias_ms"][0] == pytest.approx(honest["bias_ms"][0] - 40, abs=10)


def test_each_folds_own_bias_is_subtracted_even_beyond_the_tolerance():
    sideless = Sideless()
    for fold, lag_s in enumerate((0.15, -0.03)):
        sideless.learn_bias([walk()], [found(STRIKES_S + lag_s + 0.04 * (STRIKES_S > 8))])
        sideless.add(walk(name=str(fold)), found(STRIKES_S + lag_s), fold)
    content = sideless.content()
    raw, debiased = (content[view]["scores"]["HS"] for view in ("raw", "debiased"))
    assert content["bias_ms"] == pytest.approx([150, -30])
    assert (raw["f1"], debiased["f1"], debiased["mae_ms"]) == pytest.approx((0.5, 1, 0), abs=1e-6)


def test_the_floor_is_the_one_with_the_best_f1_on_trusted_signal():
    detector = trained(*small("esn_live"))[0].with_target(events=("HS",), cycle_s=0.2, floors=())
    signal = np.zeros((2000, 1), np.float32)
    # Strikes of 1 and 0.45, false peaks of 0.35, and higher ones where nothing is labelled.
    signal[100:1000:100], signal[200:500:100], signal[150:1000:100], signal[1050::50] = 1, 0.45, 0.35, 0.65
    recording = walk(signals=np.zeros((2000, 6)), mask=np.arange(2000) < 1000)
    chosen = with_floors(detector, [recording], [[Stretch(signal, 0.0, 100.0)]])
    assert chosen.target.floors == pytest.approx((0.4,))


def test_a_test_recording_reaches_the_detector_whole_and_with_no_reference(tmp_path, monkeypatch):
    plan, seen, outputs = plan_for(*small("esn_live")), [], Pipeline.outputs
    monkeypatch.setattr(Pipeline, "outputs", lambda self, batch: seen.extend(batch) or outputs(self, batch))
    run(plan, tmp_path)
    tested = [r for r in seen if r.subject == plan.folds[0].test[0].subject]
    assert [(r.n_samples, r.events, r.force, r.mask) for r in tested] == [(1200, {}, {}, None)] * 2


def test_folds_add_up_to_one_result(tmp_path, monkeypatch):
    monkeypatch.setattr("gaitbench.experiment.cross_validation.RECORDINGS_AT_ONCE", 3)
    plan = plan_for(*small("esn"), "split=kfold", "split.k=2")
    outcome = run_folds(plan, tmp_path, lambda *_: None)
    for fold, (fit_s, look_ahead_s) in zip(outcome.folds, ((1, 0.5), (3, 0.7)), strict=True):
        fold.update(fit_s=fit_s, look_ahead_s=look_ahead_s)
    outcome.predict_cpu_s = 2
    result, table = assemble(plan, outcome, []), outcome.test.events.table()
    assert result["scores"]["HS"]["n_reference"] == strikes(plan.recordings)
    assert result["validation"]["HS"]["n_reference"] == sum(strikes(fold.validation) for fold in plan.folds)
    assert [sorted(set(rows["subject"])) for _, rows in table.groupby("fold")] == [f["test"] for f in result["folds"]]
    assert [result["cost"][key] for key in ("fit_s", "look_ahead_ms", "times_real_time")] == [2, 700, 10 * 12 / 2]
    assert not result["data"]["same_person"]


def test_the_delay_runs_from_the_true_event_to_its_report():
    tally = Tally(["HS"])
    tally.add(trained(*small("esn_live"))[0], walk(), [], found(STRIKES_S + 0.02, wait_s=0.1), 0)
    assert tally.delay_ms() == pytest.approx({"median": 120, "p95": 120})


@pytest.mark.parametrize(("target", "error"), [("force", "nrmse"), ("percent", "mae")])
def test_signals_are_scored_where_they_are_trusted(target, error):
    plan = plan_for(*small("esn_live"), f"target={target}")
    detector, tally = untrained(plan, plan.folds[0].train), Tally(["HS"])
    recording = replace(plan.folds[0].test[0], mask=np.arange(1200) < 600)
    output = np.nan_to_num(detector.target.encode(recording, recording.times_s))
    output[600:] = 3
    tally.add(detector, recording, [Stretch(output, 0.0, 100.0)], found(STRIKES_S), 0)
    assert tally.scores()[target][error] == pytest.approx(0, abs=1e-4)
