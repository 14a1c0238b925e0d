"""The LightningDataModule for one fold. It is never handed the test recordings."""

from collections.abc import Sequence
from typing import Any

import pytorch_lightning as pl

from gaitbench.data.augment import Augment, augmented
from gaitbench.data.examples import Encode, Example, Sequences, make_examples
from gaitbench.data.features import Features
from gaitbench.data.layout import Layout
from gaitbench.data.windows import Batches, Windows
from gaitbench.errors import InputError
from gaitbench.recording import Recording

# Between checks, validation reads one batch for every this many that training does.
STEPS_PER_VALIDATION_BATCH = 8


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
        augment: Augment | None = None,
        copies: int = 0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.layout, self.batch_size, self.epoch_steps, self.seed = layout, batch_size, epoch_steps, seed
        self.augment, self.copies = augment, copies
        self.examples = Sequences(
            make_examples(train, features, encode, delay=delay, max_strides=max_strides),
            make_examples(validation, features, encode, delay=delay, max_strides=None),
        )
        for part, examples in (("training", self.examples.train), ("validation", self.examples.validation)):
            if not examples:
                raise InputError(f"the {part} recordings hold no trusted, labelled stride. Use more data.")

    def train_dataloader(self) -> Any:
        if self.layout is None:
            train, validation = self.examples.train, self.examples.validation
            return _Whole(Sequences(train + self._augmented(train), validation, self._augmented(validation)))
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

    def _augmented(self, examples: list[Example]) -> list[Example]:
        return augmented(examples * self.copies, self.augment, self.seed) if self.augment else []

    def val_dataloader(self) -> Any:
        if self.layout is None:
            return []
        # The same windows at every check, and in every process.
        return Batches(
            Windows(self.examples.validation, self.layout),
            size=self.batch_size,
            steps=self.epoch_steps and -(-self.epoch_steps // STEPS_PER_VALIDATION_BATCH),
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
