"""Timing the windowed networks against bare torch loops, to show what gaitbench adds to their cost."""

from functools import partial
from typing import Any

import torch
from timing import Times, best_s, in_turns
from workload import N_RECORDINGS, features_and_target, noise_recordings

from gaitbench.data.augmentation.rotation import random_rotation
from gaitbench.data.module import GaitData
from gaitbench.experiment.config import resolve
from gaitbench.models.predictor import Spec
from gaitbench.settings import build
from gaitbench.training.setup import Budget
from gaitbench.training.trainer import fit_network

# The networks that are timed, and how much work each is given. The slower ones are given less.
TRAINING_STEPS = {"mlp": 200, "lstm": 50, "cnn_bigru_att": 50}
SCORED_SAMPLES = {"mlp": 60_000, "lstm": 6000, "cnn_bigru_att": 3000}
BARE_BATCH_SIZES = (256, 1024)


def time_scoring(name: str) -> Times:
    """Time the prediction of the model config `name` against a bare batched loop over the same windows.

    Ours includes padding and scaling the signal. The bare loop gets the faster of two batch sizes.
    """
    recordings = noise_recordings(1, SCORED_SAMPLES[name], n_channels=6)
    features, target = features_and_target(recordings)
    config = resolve([f"model={name}"])
    model = build(config["model"], "model", spec=Spec(features.names, target.columns, 100.0)).eval()
    inputs = features.views(recordings[0])[0].values
    windows = model.windows(model.receptive_field.padded(inputs[:]))

    @torch.inference_mode()
    def bare_loop(batch_size: int) -> None:
        torch.cat([model.net(batch.contiguous()) for batch in windows.split(batch_size)])

    batch_size = min(BARE_BATCH_SIZES, key=lambda size: best_s(partial(bare_loop, size), repeats=2))
    return in_turns({"gaitbench": lambda: model.predict([inputs]), "bare": partial(bare_loop, batch_size)}, rounds=9)


def time_training(name: str) -> Times:
    """Time the training of the model config `name` against a bare loop with the same number of steps.

    Ours includes building the Trainer, gathering windows, rotating them and validating.
    """
    config = resolve([f"model={name}"])
    n_steps = TRAINING_STEPS[name]
    recordings = noise_recordings(N_RECORDINGS, 2000, n_channels=6)
    features, target = features_and_target(recordings, band_hz=tuple(config["features"]["band_hz"]), zero_phase=True)
    new_model = partial(build, config["model"], "model", spec=Spec(features.names, target.columns, 100.0))
    model = new_model()
    budget = _budget(config, max_steps=n_steps)
    data = GaitData(
        recordings,
        recordings[:2],
        features=features,
        encode=target.encode,
        augment=random_rotation(features, config["training"]["rotation_deg"]),
        receptive_field=model.receptive_field,
        batch_size=model.batch_size,
        epoch_steps=budget.epoch_steps,
    )
    # The bare loop draws from one epoch's windows, which are gathered here and so are not timed.
    batches = list(data.train_dataloader())
    windows = torch.cat([batch[0] for batch in batches])
    targets = torch.cat([batch[1] for batch in batches])

    def bare_loop() -> None:
        net = new_model().net
        optimiser = torch.optim.Adam(net.parameters(), fused=True)
        for rows in torch.randint(len(windows), (n_steps, model.batch_size)):
            optimiser.zero_grad()
            torch.nn.functional.mse_loss(net(windows[rows]), targets[rows, 0]).backward()
            optimiser.step()

    return in_turns({"gaitbench": lambda: fit_network(new_model(), data, budget, {}), "bare": bare_loop}, rounds=5)


def _budget(config: dict[str, Any], *, max_steps: int) -> Budget:
    settings = {key: value for key, value in config["budget"].items() if key != "name"}
    settings["max_steps"] = max_steps
    return Budget(**settings)
