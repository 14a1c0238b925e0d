"""`target=speed`, from its reference to the leaderboard."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.data.features import Stretch
from gaitbench.datasets.catalogue import fingerprint, fingerprint_with_lengths
from gaitbench.errors import InputError
from gaitbench.targets.speed import Speed
from tests.support.bobbing import bobbing, write_bobbing_folder
from tests.support.fits import trained
from tests.support.walks import ready, walk_of

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
SMALL_TCN = ("model.net.channels=8", "model.net.layers=3", "budget.max_steps=150", "model.learning_rate=0.02")
MODELS = {
    "esn_bi": ("model.units=80", "model.connectivity=0.1", "training.rotation_deg=0"),
    "tcn_speed": SMALL_TCN,
    "tcn_pendulum": (*SMALL_TCN, "model.factor=1.0"),
    "tcn_patient_speed": (*SMALL_TCN, "model.factor=1.0"),
    "pendulum": ("model.factor=1.0",),
}


def scores_of(walk, predicted):
    outputs = [Stretch(np.broadcast_to(predicted, walk.n_samples)[:, None], 0.0, walk.rate_hz)]
    return [measures for _, measures in Speed().signal_scores(walk, outputs)]


def test_a_taller_wearers_speed_is_learned_at_the_usual_height_and_given_back_at_their_own():
    walk = bobbing(0.6, 0.5, height_m=1.9)
    encoded = Speed().encode(walk, np.array([3.0]))
    assert encoded.item() == pytest.approx(1.2 * (1.7 / 1.9) ** 0.5)
    assert Speed().for_wearer(encoded, walk).item() == pytest.approx(1.2)


def test_each_unbroken_stretch_of_reference_is_a_bout():
    walk = replace(bobbing(0.6, 0.5), lengths={"left": [(0, 3, 3.0), (6, 9, 1.5)]})
    assert [bout["bias"] for bout in scores_of(walk, 1.0)] == pytest.approx([0, 0.5])


def test_untrusted_time_is_not_scored():
    walk = replace(bobbing(0.6, 0.5), mask=np.arange(1200) < 600)
    (bout,) = scores_of(walk, np.where(np.arange(1200) < 600, 1.2, 9))
    assert bout["mae"] == pytest.approx(0)


def test_rest_has_no_mean_speed():
    walk = replace(bobbing(0.6, 0.5), lengths={}, speed_mps=1.2, rest={"sitting": [(0, 4)]})
    assert np.isnan(Speed().encode(walk, np.array([2.0, 6.0]))[:, 0]).tolist() == [True, False]


def test_data_with_no_speed_is_refused():
    with pytest.raises(InputError, match="no stride lengths or speed"):
        trained("target=speed")


@pytest.mark.parametrize("model", ["pendulum", "tcn_pendulum"])
def test_a_rule_of_speed_refuses_scaled_inputs(tmp_path, model):
    write_bobbing_folder(tmp_path)
    with pytest.raises(InputError, match=r"Set features\.scaling=none"):
        gaitbench.fit(f"model={model}", "features.scaling=standard", "data=folder", f"data.root={tmp_path}")


def test_a_changed_length_changes_only_the_fingerprint_of_speed():
    walk = bobbing(0.6, 0.5)
    relabelled = replace(walk, lengths={"left": walk.lengths["left"] * [1, 1, 1.01]})
    assert fingerprint([relabelled]) == fingerprint([walk])
    assert fingerprint_with_lengths([relabelled]) != fingerprint_with_lengths([walk])


@pytest.mark.slow
class TestFittedOnAUsersFolder:
    @pytest.fixture(scope="class")
    def runs(self, tmp_path_factory):
        data = tmp_path_factory.mktemp("bobbing")
        write_bobbing_folder(data)
        runs = tmp_path_factory.mktemp("runs")
        common = ("target=speed", "data=folder", f"data.root={data}", "wandb.mode=disabled", "threads=1")
        for model, settings in MODELS.items():
            gaitbench.fit(f"model={model}", *common, *settings, out=str(runs / model))
        return runs

    @pytest.mark.parametrize("model", MODELS)
    def test_a_saved_model_gives_an_unseen_walks_speed(self, runs, model):
        detector = gaitbench.Detector.load(runs / model / "detector.safetensors")
        slow, fast = (detector.predict_signal(bobbing(step_m, 0.55))["speed_mps"].median() for step_m in (0.4, 0.7))
        # A constant answer would be off by 0.27 m/s at both.
        assert slow == pytest.approx(0.4 / 0.55, abs=0.17)
        assert fast == pytest.approx(0.7 / 0.55, abs=0.17)

    def test_the_leaderboard_ranks_the_least_error_first(self, runs, cli):
        status, _, _ = cli("leaderboard", runs, "-o", "board.csv")
        board = pd.read_csv("board.csv")
        assert status == 0
        assert board["rank"].tolist() == [1, 2, 3, 4, 5]
        assert board["speed_mae"].is_monotonic_increasing
        assert board["f1_area"].isna().all()

    @pytest.mark.parametrize("form", ["md", "html", "latex"])
    def test_every_format_shows_the_error(self, runs, cli, form):
        assert "speed MAE" in cli("leaderboard", runs, "--format", form).out

    def test_ones_own_model_replaces_the_ready_one(self, runs):
        walk = walk_of("simulated", seconds=15)
        own = gaitbench.Detector.load(runs / "pendulum/detector.safetensors")
        speed_mps = ready("waist").analyse(walk, speed_model=own).summary["speed_mps"].item()
        assert speed_mps == pytest.approx(own.predict_signal(walk)["speed_mps"][100:-100].mean(), rel=0.03)


def test_a_detector_of_events_is_no_model_of_speed():
    with pytest.raises(InputError, match="gives no speed"):
        ready("waist").analyse(walk_of("simulated", seconds=10), speed_model=ready("waist-live"))
