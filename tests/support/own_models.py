"""Models as a user would write them, outside the package."""

import numpy as np
import pytorch_lightning as pl
import torch
from torch import nn

import gaitbench

# The least data and training on which these still learn something.
TINY = ("data.people=4", "data.duration_s=8", "data.condition=fast", "threads=1", "wandb.mode=disabled")
BRIEF = ("budget=quick", "target=stance", "model.window=20")


class Dense(nn.Module):
    def __init__(self, n_inputs, n_outputs, window=999, hidden=16):
        super().__init__()
        self.layers = nn.Sequential(nn.Linear(window * n_inputs, hidden), nn.Tanh(), nn.Linear(hidden, n_outputs))

    def forward(self, windows):
        return self.layers(windows.flatten(1))


class Lit(pl.LightningModule):
    def __init__(self, n_inputs, n_outputs, window, lr=0.02):
        super().__init__()
        self.save_hyperparameters()
        self.net = Dense(n_inputs, n_outputs, window)

    def forward(self, windows):
        return self.net(windows)

    def training_step(self, batch, index):
        inputs, targets = batch
        loss = nn.functional.mse_loss(self(inputs), targets)
        self.log("my_loss", loss)
        return loss

    def validation_step(self, batch, index):
        inputs, targets = batch
        self.log("val_loss", nn.functional.mse_loss(self(inputs), targets))

    def configure_optimizers(self):
        return torch.optim.Adam(self.parameters(), self.hparams.lr)


class Shifted(gaitbench.Model):
    """Least squares on the inputs at a few shifts, of which the furthest reads `ahead` samples into the future."""

    def __init__(self, spec, ahead: int = 0, claimed: int = 0):
        super().__init__(spec)
        self.shifts = range(ahead - 20, ahead + 1, 4)
        self.look_ahead = claimed
        self.register_buffer("weights", torch.zeros(len(self.shifts) * len(spec.inputs), len(spec.outputs)))

    def states(self, inputs):
        samples = np.arange(inputs.shape[0])
        return np.hstack([inputs[(samples + shift).clip(0, len(inputs) - 1)] for shift in self.shifts])

    def solve(self, examples):
        states = np.vstack([self.states(example.inputs)[example.known] for example in examples])
        targets = np.vstack([example.targets[example.known] for example in examples])
        return np.linalg.lstsq(states, targets)[0]

    def fit(self, sequences):
        self.weights[:] = torch.from_numpy(self.solve(sequences.train))

    def predict(self, sequences):
        return [self.states(inputs) @ self.weights.numpy() for inputs in sequences]
