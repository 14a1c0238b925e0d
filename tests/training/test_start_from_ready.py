"""Adapting a ready detector with `training.start_from`."""

import numpy as np
import pytest

from gaitbench import Detector
from gaitbench.datasets import synthetic
from gaitbench.experiment.config import resolve
from gaitbench.models.base import in_torch
from tests.support.fits import SMALL, result_in
from tests.support.walks import ready

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")]
TWO_STEPS = ("budget.max_steps=2", "budget.epoch_steps=2", "model.batch_size=2")
FIT = ("fit", *SMALL, "model=tcn_live", "target.events=[HS,TO]", *TWO_STEPS)


def test_a_network_starts_from_a_ready_detector_but_never_tests_people_that_it_knows(cli):
    status, _, err = cli(*FIT, "training.start_from=foot-live", "model.learning_rate=1e-9", "split=all", "out=run")
    assert status == 0, err
    walk = synthetic.load(site="foot", people=1, duration_s=8)[2]
    adapted = Detector.load("run/detector.safetensors").outputs([walk])[0][0]
    np.testing.assert_allclose(adapted.values, ready("foot-live").outputs([walk])[0][0].values, atol=1e-3)

    _, _, err = cli(*FIT, "training.start_from=run/detector.safetensors")
    assert "already learned from sim" in err


@pytest.mark.parametrize(("start", "reason"), [("foot", "Use model=tcn_folded"), ("shank-live", "at the shank")])
def test_a_start_of_another_kind_is_refused(cli, start, reason):
    _, _, err = cli(*FIT, f"training.start_from={start}")
    assert reason in err


def test_a_start_brings_its_model_and_the_short_recipe_unless_the_user_chooses():
    config = resolve(["training.start_from=foot-live"])
    assert (config["model"]["name"], config["budget"]["name"]) == ("tcn_small", "adapt")
    assert config["model"]["learning_rate"] == 1e-3

    chosen = resolve(["training.start_from=foot-live", "budget=long", "model.learning_rate=0.02"])
    assert (chosen["budget"]["name"], chosen["model"]["learning_rate"]) == ("long", 0.02)


def test_one_wearers_folder_adapts_a_ready_detector_with_no_other_setting(cli, tmp_path):
    assert cli("example", "mine").status == 0
    one_wearer = ("data=folder", "data.root=mine", "data.subjects=sim01", "split=within", "wandb.mode=disabled")
    status, _, err = cli("fit", *one_wearer, "training.start_from=foot", "model.batch_size=2", "out=run")
    assert status == 0, err
    result = result_in(tmp_path / "run")
    assert result["cost"]["steps"] == 60
    assert result["cost"]["total_parameters"] == in_torch(ready("foot").model).cost()["total_parameters"]
    assert result["scores"]["HS"]["f1"] > 0.9
