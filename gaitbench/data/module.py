"""The LightningDataModule for one fold. It is never handed the test recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pytorch_lightning as pl

from gaitbench.data.examples import Encode, Example, make_examples
from gaitbench.data.features import Features
from gaitbench.data.rotation import rotated, rotation
from gaitbench.data.windows import Batches, Layout, Windows
from gaitbench.errors import InputError
from gaitbench.recording import Recording

VALIDATION_BATCHES = 6


@dataclass(frozen=True)
class Sequences:
    """A reservoir's one batch: whole sequences. Validation ones serve only to choose the ridge."""

    train: list[Example]
    validation: list[Example]


class GaitData(pl.LightningDataModule):
    """Windows for a model with a `layout`, and whole sequences for a model without."""

    def __init__(
        self,
        train: Sequence[Recording],
        validation: Sequence[Recording],
        *,
        features: Features,
        encode: Encode,
        layout: Layout | None,
        batch_size: int = 128,
        epoch_steps: int | None = None,
        delay: int = 0,
        max_strides: int | None = None,
        rotation_deg: float = 0.0,
        rotated_copies: int = 0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.layout, self.batch_size, self.epoch_steps, self.seed = layout, batch_size, epoch_steps, seed
        self.augment = rotation(features, rotation_deg)
        self.rotated_copies = rotated_copies
        self.examples = Sequences(
            make_examples(train, features, encode, delay=delay, max_strides=max_strides),
            make_examples(validation, features, encode, delay=delay, max_strides=None),
        )
        for part, examples in vars(self.examples).items():
            if not examples:
                raise InputError(f"the {part} recordings hold no trusted, labelled stride. Use more data.")

    def train_dataloader(self) -> Any:
        if self.layout is None:
            train = self.examples.train
            copies = rotated(train * self.rotated_copies, self.augment, self.seed) if self.augment else []
            return _Whole(Sequences(train + copies, self.examples.validation))
        trainer = self.trainer
        return Batches(
            Windows(self.examples.train, self.layout),
            size=self.batch_size,
            steps=self.epoch_steps,
            seed=self.seed,
            epoch=lambda: trainer.current_epoch if trainer else 0,
            share=(trainer.global_rank, trainer.world_size) if trainer else (0, 1),
            augment=self.augment,
        )

    def val_dataloader(self) -> Any:
        if self.layout is None:
            return []
        # The same windows at every check, and in every process.
        return Batches(
            Windows(self.examples.validation, self.layout),
            size=self.batch_size,
            steps=self.epoch_steps and VALIDATION_BATCHES,
            seed=0,
            epoch=lambda: 0,
        )


class _Whole:
    """A loader of one batch. Lightning would take a plain list for a list of loaders."""

    def __init__(self, sequences: Sequences) -> None:
        self.sequences = sequences

    def __len__(self) -> int:
        return 1

    def __iter__(self) -> Any:
        yield self.sequences
