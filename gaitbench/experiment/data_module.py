"""A fit's folds and batches, for someone's own Lightning script."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import pytorch_lightning as pl
import torch
from torch import Tensor

from gaitbench.data.features import Output, Stretch
from gaitbench.data.module import GaitData
from gaitbench.data.splits import Fold
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.experiment.config import resolve
from gaitbench.experiment.overrides import as_override
from gaitbench.experiment.plan import Plan, make_plan
from gaitbench.models.networks.network import WINDOWS_AT_ONCE, Network
from gaitbench.recording import Recording
from gaitbench.settings import Whole, checked
from gaitbench.training.fit_detector import training_data, untrained, with_validation_clips
from gaitbench.training.floors import with_floors
from gaitbench.training.setup import Training


class GaitDataModule(pl.LightningDataModule):
    """One of the benchmark's folds, for your own LightningModule and Trainer.

    `gaitbench.fit` trains through this same class, with its test people left out. A training or a validation batch
    is (inputs, targets), of (batch, window, channels) and (batch, outputs). A test batch is one whole recording, with a
    window for each of its samples, and with NaN for a target that is not known. A prediction batch is its inputs alone.

    Args:
        data: The dataset's name.
        *overrides: Any other settings of `gaitbench.fit`, such as `"split.k=3"` or `"features.band_hz=[0.5,6]"`.
        site: Where the sensor is worn. By default it is the dataset's usual site.
        split: How the people are parted.
        fold: Which of the split's folds this is, from 0.
        target: The signal to learn.
        window: The samples in a window. The target is that of the next sample.
        batch_size: The windows in a batch.
        seed: Seeds the order of the windows, and any augmentation.

    >>> data = GaitDataModule("synthetic", "data.people=5", "data.duration_s=8", target="stance", window=20)
    >>> inputs, targets = next(iter(data.train_dataloader()))
    >>> tuple(inputs.shape), tuple(targets.shape), data.outputs
    ((64, 20, 6), (64, 1), ('stance_own',))
    """

    def __init__(
        self,
        data: str,
        *overrides: str,
        site: str | None = None,
        split: str = "holdout",
        fold: int = 0,
        target: str = "bump",
        window: int = 80,
        batch_size: int = 64,
        seed: int = 0,
    ) -> None:
        super().__init__()
        settings = {"data": data, "split": split, "target": target, "seed": seed, "model": "_lightning"}
        # The module is not ours to build. An empty one stands in for it, so that the windows are cut as in a fit.
        settings |= {"+model.net._target_": "torch.nn.Identity", "model.window": window, "model.batch_size": batch_size}
        settings |= {"data.site": site} if site else {}
        self.config = resolve([*(as_override(key, value) for key, value in settings.items()), *overrides])
        if self.config["model"]["name"] != "_lightning" or self.config["training"]["delay_s"]:
            raise InputError("a GaitDataModule takes no model= or training.delay_s. Pass those to gaitbench.fit.")
        self.fold = checked(fold, Whole, "fold")
        self._detector_with_floors: Detector | None = None

    @classmethod
    def within_fit(cls, plan: Plan, fold: int, detector: Detector, data: GaitData) -> Self:
        """The one that `gaitbench.fit` hands to its Trainer. It holds none of the fold's test recordings."""
        module = cls.__new__(cls)
        pl.LightningDataModule.__init__(module)
        module.fold = fold
        module.n_folds = len(plan.folds)
        module._fold = replace(plan.folds[fold], test=[])
        module._training = plan.training
        module._detector = detector
        module._detector_with_floors = None
        module._data = data
        return module

    def prepare_data(self) -> None:
        """Download the dataset, unless it is there already."""
        self._fold  # noqa: B018

    def setup(self, stage: str | None = None) -> None:
        """Split the people, and fit the inputs' scaling on the training ones. Whatever needs this does it by itself."""
        self._data  # noqa: B018

    @cached_property
    def n_folds(self) -> int:
        """How many folds the split has."""
        return len(self._plan.folds)

    @property
    def train(self) -> list[Recording]:
        """The training people's recordings."""
        return self._fold.train

    @property
    def validation(self) -> list[Recording]:
        """The validation people's recordings."""
        return self._fold.validation

    @property
    def test(self) -> list[Recording]:
        """The test people's recordings, in the order of the test and the prediction batches."""
        return self._fold.test

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the inputs' channels."""
        return self._network.spec.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the targets' columns."""
        return self._network.spec.outputs

    def train_dataloader(self) -> Any:
        self._data.trainer = self.trainer  # which tells it the epoch, and this process's share of the batches
        return self._data.train_dataloader()

    def val_dataloader(self) -> Any:
        return self._data.val_dataloader()

    def test_dataloader(self) -> Any:
        return _EachRecording(self.test, lambda recording: (self._windows(recording), self._targets(recording)))

    def predict_dataloader(self) -> Any:
        return _EachRecording(self.test, self._windows)

    def choose_floors(self, model: torch.nn.Module) -> None:
        """Choose how high a trained model's peak must be to count as an event, on the validation people, as a fit does.

        `model` maps a batch's inputs to its targets. Call this before `decode`.
        """
        self._detector_with_floors = self._detector
        if self._detector.target.has_floors:
            recordings = with_validation_clips(self.validation, self._detector, self._training)
            outputs = [self._stretches(_run(model, self._windows(recording)), recording) for recording in recordings]
            self._detector_with_floors = with_floors(self._detector, recordings, outputs)

    def decode(self, outputs: Tensor, recording: Recording) -> pd.DataFrame:
        """Turn a model's (samples, outputs) for a whole recording into its events: `time_s`, `event` and `side`."""
        if self._detector_with_floors is None and self._detector.target.has_floors:
            raise InputError("the decoder does not know how high a peak must be. Call choose_floors(model) first.")
        detector = self._detector_with_floors or self._detector
        return detector.decode(recording, self._stretches(outputs, recording)).drop(columns="known_s")

    @cached_property
    def _plan(self) -> Plan:
        return make_plan(self.config)

    @cached_property
    def _training(self) -> Training:
        return self._plan.training

    @cached_property
    def _fold(self) -> Fold:
        if self.fold >= self.n_folds:
            raise InputError(f"fold={self.fold} is not valid. This split's folds are 0 to {self.n_folds - 1}.")
        return self._plan.folds[self.fold]

    @cached_property
    def _detector(self) -> Detector:
        return untrained(self._plan, self.train, self.validation)

    @property
    def _network(self) -> Network:
        assert isinstance(self._detector.model, Network)
        return self._detector.model

    @cached_property
    def _data(self) -> GaitData:
        """The training and validation batches. It is given no test recording."""
        validation = with_validation_clips(self.validation, self._detector, self._training)
        data = training_data(self._plan, self._detector, self.train, validation)
        data.pairs = True
        return data

    def _windows(self, recording: Recording) -> Tensor:
        """(samples, window, channels), through all of the recording's gap-free stretches."""
        padded = [self._network.receptive_field.padded(part.values) for part in self._detector.features(recording)]
        return torch.cat([self._network.windows(inputs) for inputs in padded]).contiguous()

    def _targets(self, recording: Recording) -> Tensor:
        times_s = [stretch.times_s for stretch in self._detector.features.views(recording)]
        targets = np.vstack([self._detector.target.encode(recording, stretch_s) for stretch_s in times_s])
        is_trusted = recording.trusted(np.concatenate(times_s))
        return torch.tensor(np.where(is_trusted[:, None], targets, np.nan), dtype=torch.float32)

    def _stretches(self, outputs: Tensor, recording: Recording) -> list[Output]:
        """The outputs, cut at the recording's gaps. Stretches that a detector would find too short are left out."""
        stretches = self._detector.features.views(recording)
        lengths = [len(stretch.values) for stretch in stretches]
        values = torch.as_tensor(outputs).detach().cpu().float()
        if values.shape != (wanted := (sum(lengths), len(self.outputs))):
            raise InputError(
                f"{recording.name}: needs outputs of shape {wanted}, and not {tuple(values.shape)}. "
                "Give those of its own test batch, as in decode(model(inputs), data.test[batch_index])."
            )
        return [
            Stretch(part.numpy(), stretch.start_s, stretch.rate_hz)
            for part, stretch in zip(values.split(lengths), stretches, strict=True)
            if len(part) / self._detector.features.rate_hz >= self._detector.shortest_s
        ]


class _EachRecording:
    """A loader with a batch for each recording. Every process gets them all, so a batch's index names its recording."""

    def __init__(self, recordings: Sequence[Recording], batch_of: Callable[[Recording], Any]) -> None:
        if not recordings:
            raise InputError("this split tests nobody. Choose another, such as split='holdout'.")
        self.recordings = recordings
        self.batch_of = batch_of

    def __len__(self) -> int:
        return len(self.recordings)

    def __iter__(self) -> Iterator[Any]:
        return map(self.batch_of, self.recordings)


def _run(model: torch.nn.Module, windows: Tensor) -> Tensor:
    """The model's outputs in evaluation mode, on its own device and in its own type. Its mode is then put back."""
    like = next(model.parameters(), windows)
    modes = [(module, module.training) for module in model.modules()]
    try:
        with torch.no_grad():
            return torch.cat([model.eval()(batch.to(like)) for batch in windows.split(WINDOWS_AT_ONCE)])
    finally:
        for module, was_training in modes:
            module.training = was_training
