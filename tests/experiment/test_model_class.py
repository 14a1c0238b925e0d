"""`gaitbench.fit` with a user's class, and a model's config with its own loss or optimiser."""

import pytest
import torch
from torch import nn

import gaitbench
from gaitbench.errors import InputError
from gaitbench.experiment import run as run_module
from gaitbench.leaderboard.boards import collect
from gaitbench.training.fit_detector import fit_detector, training_data, untrained
from gaitbench.training.modules import Descent
from tests.support.fits import plan_for, same_weights
from tests.support.model_checks import saved_and_loaded
from tests.support.own_models import BRIEF, TINY, Dense, Lit, Shifted
from tests.support.wandb_logs import curve, exit_code

pytestmark = pytest.mark.slow

NETWORK = ("model=mlp", "model.net.hidden=4", "model.window=20", "model.batch_size=8")


def test_a_network_and_a_closed_form_model_stand_on_one_board(tmp_path):
    settings = ("model.learning_rate=0.02", "model.net.hidden=8")
    network = gaitbench.fit(*TINY, *BRIEF, *settings, model=Dense, out=tmp_path / "a")
    solved = gaitbench.fit(*TINY, model=Shifted, target="stance", out=tmp_path / "b")

    assert (network["family"], network["cost"]["macs_per_sample"]) == ("network", 20 * 6 * 8 + 8)
    assert (solved["family"], solved["cost"]["macs_per_sample"], solved["cost"]["live"]) == ("other", None, True)
    assert min(result["scores"]["HS"]["f1"] for result in (network, solved)) > 0.5
    (board,), _ = collect(tmp_path)
    assert sorted(entrant.label.split()[0] for entrant in board.entrants) == ["Dense", "Shifted"]
    assert gaitbench.Detector.load(tmp_path / "b/detector.safetensors", trust=True).site == "foot"


def test_a_lightning_module_trains_itself_and_what_it_logs_reaches_wandb(tmp_path):
    result = gaitbench.fit(*TINY, *BRIEF, "wandb.mode=offline", "trainer.logger=true", model=Lit, out=tmp_path)
    assert result["scores"]["HS"]["f1"] > 0.5
    assert exit_code(tmp_path) == 0
    assert list(curve(tmp_path, "my_loss/fold0")) == [10, 20, 30, 40, 50, 60]
    losses = list(curve(tmp_path, "val_loss/fold0").values())
    assert losses == pytest.approx(result["folds"][0]["validation_losses"], abs=1e-6)


def test_a_class_that_was_edited_after_an_interruption_starts_afresh(tmp_path, monkeypatch):
    fits = []

    class Edited(Shifted):
        def fit(self, sequences):
            fits.append(len(sequences.train))
            super().fit(sequences)

    monkeypatch.setattr(run_module, "assemble", None)
    for _ in range(2):
        with pytest.raises(TypeError):
            gaitbench.fit(*TINY, model=Edited, out=tmp_path)
    assert len(fits) == 2


class NoWeights(nn.Module):
    def forward(self, windows):
        return windows[:, -1, :1]


class Silent(Lit):
    def validation_step(self, batch, index):
        pass


class Transposed(Shifted):
    def predict(self, sequences):
        return [outputs.T for outputs in super().predict(sequences)]


@pytest.mark.parametrize(
    ("model", "overrides", "message"),
    [
        (Dense(6, 1), (), "the class itself"),
        (NoWeights, BRIEF, "subclass of gaitbench.Model"),
        (Silent, BRIEF, "validation_step logs no loss"),
        (Lit, ("+model.cross_entropy=true",), "has its own loss"),
        (Transposed, (), r"must return a list of one array, of shape \(800, 6\)"),
        ("mlp", ("model.net._target_=tests.support.own_models.Shifted",), r"Name it in model\._target_"),
        ("mlp", ("+model.optimizer={_target_:torch.optim.SGD,lr:1}",), "Set model.learning_rate"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(model, overrides, message, tmp_path):
    with pytest.raises(InputError, match=message):
        gaitbench.fit(*TINY, *overrides, model=model, out=tmp_path)


@pytest.mark.parametrize("loss", ["{_target_:torch.nn.L1Loss}", "{_target_:torch.nn.functional.smooth_l1_loss,beta:0}"])
def test_a_named_loss_is_taken_over_the_known_targets(loss):
    plan = plan_for(*NETWORK, f"+model.loss={loss}")
    network = untrained(plan, plan.folds[0].train[:1]).model
    inputs = torch.randn(2, 20, 6)
    targets = network(inputs) + torch.tensor([0.25, 9]).reshape(2, 1, 1)
    known = torch.tensor([1.0, 0]).reshape(2, 1, 1)
    assert Descent(network).loss((inputs, targets, known)).item() == pytest.approx(0.25)


def test_a_named_optimiser_takes_the_steps_and_is_no_part_of_the_detector(tmp_path):
    optimizer = "+model.optimizer={_target_:torch.optim.SGD,momentum:0.5}"
    plan = plan_for(*NETWORK, optimizer, "budget.max_steps=1", "budget.epoch_steps=1", "model.learning_rate=0.1")
    walks = plan.folds[0].train[:1]
    start = untrained(plan, walks)
    data = training_data(plan, start, walks, walks)
    data.epoch_steps = 1
    Descent(start.model).loss(next(iter(data.train_dataloader()))).backward()

    fitted = fit_detector(plan, walks, walks).detector
    for before, after in zip(start.model.parameters(), fitted.model.parameters(), strict=True):
        torch.testing.assert_close(after, before - 0.1 * before.grad)
    assert same_weights(saved_and_loaded(fitted, tmp_path).model.state_dict(), fitted.model.state_dict())
