"""Equal terms: the budget in samples, tuning inside a fold, the plain ridge, and what a matched table may hold."""

import json
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from gaitbench.data.examples import Example, Sequences
from gaitbench.errors import InputError
from gaitbench.experiment import cross_validation as folds
from gaitbench.experiment.config import resolve
from gaitbench.leaderboard import html, matched, tracks
from gaitbench.leaderboard.answers import answers
from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.contrasts import contrasts
from gaitbench.models.base import Spec
from gaitbench.models.reservoir.delays import DelayRidge
from gaitbench.suites.suite_file import cells_of
from gaitbench.training.fit_detector import fit_detector
from gaitbench.training.modules import Descent
from tests.support.boards import PEOPLE, STORED, board, entrant
from tests.support.fits import SMALL, plan_for
from tests.support.small_models import small

TUNED = "model=ridge_live", "data.condition=fast", "tuning.key=model.reach_s", "tuning.values=[0,0.3,0.01]"
TRACK = {"matched": {"track": "live", "contrast": ["esn", "tcn"]}}


def noisy_examples(seed, length, noise):
    rng = np.random.default_rng(seed)
    inputs = rng.normal(size=(length, 2)).astype(np.float32)
    targets = np.roll(inputs[:, :1], 2, axis=0) + noise * rng.normal(size=(length, 1))
    return [Example(inputs, targets.astype(np.float32), rng.random(length) < 0.8)]


@pytest.mark.parametrize("both_ways", [False, True])
def test_the_ridge_on_delayed_inputs_is_scikit_learns(both_ways):
    (example,) = train = noisy_examples(0, 5000, 0.5)
    model = DelayRidge(Spec(("a", "b"), ("y",), 100), reach_s=0.03, bidirectional=both_ways, ridge=40)
    model.fit(Sequences(train, train))
    lags = range(-3, 4 if both_ways else 1)
    delayed = np.hstack([example.inputs[(np.arange(5000) + lag).clip(0, 4999)] for lag in lags]).astype(float)
    theirs = Ridge(40).fit(delayed[example.known], example.targets[example.known, 0])
    np.testing.assert_allclose(model.predict([example.inputs])[0][:, 0], theirs.predict(delayed), atol=1e-5)


@pytest.mark.parametrize("grid", [[1e-3, 1e-2], [1e5, 1e6], [1e6]])
def test_a_ridge_at_the_edge_of_its_grid_is_widened_to_the_best_of_a_wide_one(grid):
    data = Sequences(noisy_examples(0, 150, 2), noisy_examples(1, 3000, 2))

    def chosen(ridge, widen):
        model = DelayRidge(Spec(("a", "b"), ("y",), 100), reach_s=0.3, ridge=ridge, widen_ridge=widen)
        model.fit(data)
        return model.chosen()["ridge"]

    assert chosen(grid, False) in grid
    assert chosen(grid, True) == chosen([10.0**power for power in range(-4, 8)], False)
    assert chosen(grid, True) not in grid


def test_a_reservoirs_ridge_is_widened_too():
    plan = plan_for(*small("esn_live"), "model.ridge=[1e7,1e8]", "model.widen_ridge=true")
    assert fit_detector(plan, plan.folds[0].train, plan.folds[0].validation).notes["ridge"] < 1e4


@pytest.mark.parametrize("model", ["mlp", "tcn", "lstm_stateful"])
def test_networks_learn_from_as_many_labelled_samples_as_the_budget_says(model, monkeypatch):
    seen, step = [], Descent.training_step
    monkeypatch.setattr(Descent, "training_step", lambda *given: seen.append(given[1][2].sum()) or step(*given))
    own = [override for override in small(model) if not override.startswith("budget")]
    plan = plan_for(*own, "budget=matched", "budget.max_samples=40000", *["model.batch_size=500"] * (model == "mlp"))
    # Short walks, so that much of a long window has no label.
    walks = [walk.cut(300, 600) for walk in plan.folds[0].train]
    notes = fit_detector(plan, walks, walks[:1]).notes
    assert sum(seen) == pytest.approx(notes["labelled_samples"], rel=0.03)
    assert sum(seen) == pytest.approx(40_000, rel=0.1)
    assert len(notes["validation_losses"]) == 10


@pytest.fixture
def fits(monkeypatch):
    """Each fit's reach and seed, and the people that it was given."""
    calls = []

    def noted(plan, train, validation, **options):
        calls.append((plan.config["model"]["reach_s"], plan.config["seed"], {r.subject for r in train + validation}))
        return fit_detector(plan, train, validation, **options)

    monkeypatch.setattr(folds, "fit_detector", noted)
    return calls


def test_tuning_keeps_the_best_trial_and_needs_no_test_person(fits, tmp_path):
    plan = plan_for(*TUNED)
    (fold,) = plan.folds
    fitted = folds.fit_fold(replace(plan, folds=[replace(fold, test=None)]), 0, tmp_path, None, print)
    scores = [trial["score"] for trial in fitted.notes["trials"]]
    assert scores[1] > max(scores[0], scores[2])
    assert (fitted.notes["tuned"], fitted.detector.model.behind) == ({"model.reach_s": 0.3}, 30)
    assert [call[:2] for call in fits] == [(0, 0), (0.3, 0), (0.01, 0)]
    assert all(call[2].isdisjoint(r.subject for r in fold.test) for call in fits)


def test_a_suites_seeds_share_their_trials_but_its_folds_do_not(fits, cli, tmp_path):
    (tmp_path / "s.yaml").write_text("parts: [&a {seed: [1, 0]}]\ngrids: [{<<: *a, split: kfold, split.k: 2}]")
    assert cli("benchmark", "suite=s.yaml", "out=runs", *SMALL, *TUNED)[0] == 0
    assert [call[:2] for call in fits] == [(0, 0), (0.3, 0), (0.01, 0), (0.3, 1)] * 2 + [(0.3, 0)] * 2


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["tuning.key=model.units"], "go together"),
        (["tuning.key=model.unit", "tuning.values=[1]"], "not one of the model"),
        (["tuning.key=split.test", "tuning.values=[0.5]"], "not one of the model"),
        (["tuning.key=model", "tuning.values=[1]"], "not one of the model"),
        (["matched.contrast=[esn]"], "matched.contrast"),
    ],
)
def test_bad_tuning_is_refused_before_any_fit(overrides, message):
    with pytest.raises(InputError, match=message):
        plan_for(*overrides)


def test_within_each_track_of_the_suite_only_the_model_differs():
    found = defaultdict(dict)
    for cell in (cell for cell in cells_of("matched", []) if "seed=0" in cell):
        result = {"config": (config := resolve(cell)), "data": {"channels": config["features"]["gyroscope"]}}
        shared = [tracks.pipeline(result), tracks.amount(result), config["data"], config["split"]]
        found[config["data"]["name"], tracks.track(result), tracks.contrast(result)][config["model"]["name"]] = shared
    assert sorted(map(len, found.values())) == [1, 4, 4, 4, 5, 5]
    for (_, _, (_, network)), models in found.items():
        assert all(shared == models[network] for shared in models.values())


def write_run(folder, name, overrides=(), **changes):
    result = json.loads((STORED / "result.json").read_text())
    result["config"] |= TRACK
    result["config"]["model"]["name"], result["overrides"] = name, ["target=impulse", *overrides]
    for section, values in changes.items():
        result["config"][section] = result["config"].get(section, {}) | values
    (place := folder / f"{name}{len(list(folder.iterdir()))}").mkdir()
    (place / "result.json").write_text(json.dumps(result))


@pytest.mark.parametrize(
    "change",
    [
        {"features": {"band_hz": [1, 5]}},
        {"target": {"distance": 0.1}},
        {"training": {"rotation_deg": 9}},
        {"tuning": {"values": [1, 2]}},
        {"model": {"refit": True}},
        {"matched": {"track": None}},
    ],
)
def test_a_result_that_differs_in_more_than_its_model_is_kept_off_a_matched_table(change, tmp_path):
    write_run(tmp_path, "esn")
    write_run(tmp_path, "tcn")
    write_run(tmp_path, "odd", **change)
    first, second = collect(tmp_path)[0]
    assert (first.kind, [e.label for e in first.entrants], len(second.entrants)) == ("matched", ["esn", "tcn"], 1)


def test_unequal_budgets_make_curves_and_no_contrast(cli, tmp_path):
    (runs := tmp_path / "runs").mkdir()
    write_run(runs, "esn")
    write_run(runs, "tcn")
    assert "esn − tcn" in cli("leaderboard", "runs", "--matched")[1]
    assert "no track varies" in cli("leaderboard", "runs", "--matched", "--figure", "c.png")[2]
    write_run(runs, "tcn", ["budget.max_steps=5"], budget={"max_steps": 5})
    status, out, _ = cli("leaderboard", "runs", "--matched", "--figure", "c.png")
    assert (status, "esn − tcn" in out, (tmp_path / "c.png").exists()) == (0, False, True)
    by_time, by_people = (grid for _, grid in matched.grids(collect(runs)[0]))
    assert (by_time.shape, by_people.shape) == ((2, 2), (2, 1))
    assert "no result names a matched.track" in cli("leaderboard", STORED, "--matched")[2]


def track(gaps, name="esn"):
    people = PEOPLE[: len(gaps)]
    pair = entrant(name, people + gaps, config=TRACK), entrant("tcn", people, config=TRACK)
    return board(entrant("best", people + 0.04, config=TRACK), *pair)


@pytest.mark.parametrize(
    ("gaps", "verdict"),
    [
        ([0.03] * 12, "esn ahead"),
        ([-0.03] * 12, "tcn ahead"),
        ([-0.005] * 12, "equivalent"),
        ([0.04, -0.05] * 6, "unresolved"),
        ([-0.3] * 5, "untested"),
    ],
)
def test_the_contrast_is_the_named_pair_whoever_leads(gaps, verdict):
    (found,) = contrasts([track(gaps)])
    assert (found.verdict, found.texts["difference"].split()[0]) == (verdict, f"{np.mean(gaps):+.3f}")


def test_contrasts_are_corrected_together_and_open_the_page(monkeypatch):
    six = track([0.03] * 6)
    assert [(own.p_holm, own.verdict) for own in contrasts([six])] == [(1 / 32, "esn ahead")]
    assert [(own.p_holm, own.verdict) for own in contrasts([six, six, track([0], "x")])] == [(1 / 16, "unresolved")] * 2
    monkeypatch.setattr(html, "FIGURES", {})
    assert "esn ahead" in html.html([six], []).split('id="answers"')[0]


def test_a_live_track_does_not_answer_for_longer_delays():
    ((_, _, (found,)),) = answers([board(entrant("esn", PEOPLE, look_ahead_ms=100, config=TRACK))])
    assert found.delay == "up to 100 ms"


def test_a_track_of_force_is_contrasted_by_each_persons_r2():
    own = track([0.0] * 3)
    for row, r2s in zip(own.entrants, ([0.1] * 3, [0.9, 0.8, 0.7], [0.95] * 3), strict=True):
        row.runs[0].scores["force"] = {"r2": 0.5}
        row.runs[0].subjects.update({str(i): {"force": {"r2": r2}} for i, r2 in enumerate(r2s)})
    (found,) = contrasts([own])
    assert (found.texts["scores"], found.verdict) == ("R² 0.800, 0.950", "untested")
