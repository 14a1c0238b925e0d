"""The LightningDataModule for one fold. It is never handed the test recordings."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pytorch_lightning as pl

from gaitbench.data.augment import Augment, augmented
from gaitbench.data.clips import Clips
from gaitbench.data.examples import Encode, Example, Sequences, make_examples
from gaitbench.data.features import Features
from gaitbench.data.receptive_field import ReceptiveField
from gaitbench.data.windows import Batches, Windows
from gaitbench.errors import InputError
from gaitbench.recording import Recording

# Between checks, validation reads one batch for every this many that training does.
STEPS_PER_VALIDATION_BATCH = 8
# An epoch's windows overlap this many times. Fresh signal for each would cost as much as the training.
USES_PER_CLIP = 2


class GaitData(pl.LightningDataModule):
    """Windows for a model with a `receptive_field`, and whole sequences for a model without.

    With `clips`, the model learns from augmented clips of the training recordings: a network from a fresh
    draw in each epoch, and a reservoir from one draw that is `copies` times as long as the labelled walking.
    """

    def __init__(
        self,
        train: Sequence[Recording],
        validation: Sequence[Recording],
        *,
        features: Features,
        encode: Encode,
        receptive_field: ReceptiveField | None,
        batch_size: int = 128,
        epoch_steps: int | None = None,
        delay: int = 0,
        max_strides: int | None = None,
        augment: Augment | None = None,
        clips: Clips | None = None,
        copies: int = 0,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.receptive_field, self.batch_size, self.epoch_steps, self.seed = (
            receptive_field,
            batch_size,
            epoch_steps,
            seed,
        )
        self.augment, self.clips, self.copies, self.rate_hz = augment, clips, copies, features.rate_hz
        self._examples = partial(make_examples, features=features, encode=encode, delay=delay, max_strides=max_strides)
        self.examples = Sequences(self._examples(train), self._examples(validation, max_strides=None))
        for part, examples in (("training", self.examples.train), ("validation", self.examples.validation)):
            if not examples:
                raise InputError(f"the {part} recordings hold no trusted, labelled stride. Use more data.")

    def labelled_per_step(self) -> float:
        """How many labelled samples a network's batch holds, on average. With clips it is an estimate."""
        assert self.receptive_field is not None
        span, inside, windows = self.receptive_field.span, 0, 0
        for example in self.examples.train if span > 1 else ():
            first, counted = np.flatnonzero(example.known) - span // 2, np.append(0, example.known.cumsum())
            inside += int((counted[(first + span).clip(max=len(example))] - counted[first.clip(min=0)]).sum())
            windows += len(first)
        return self.batch_size * (inside / windows if windows else 1.0)

    def train_dataloader(self) -> Any:
        train, validation = self.examples.train, self.examples.validation
        if self.receptive_field is None:
            extra = (
                self._drawn(self.clips, self.copies * self.clips.walking_s, 0) if self.clips else self._turned(train)
            )
            return _Whole(Sequences(train + extra, validation, self._turned(validation)))
        trainer, windows = self.trainer, Windows(train, self.receptive_field)
        share = (trainer.global_rank, trainer.world_size) if trainer else (0, 1)
        steps = self.epoch_steps or windows.steps(self.batch_size * share[1])
        return Batches(
            self._fresh(self.clips, self.receptive_field, steps * share[1]) if self.clips else lambda epoch: windows,
            size=self.batch_size,
            steps=steps,
            seed=self.seed,
            epoch=lambda: trainer.current_epoch if trainer else 0,
            share=share,
            augment=self.augment,
        )

    def _turned(self, examples: list[Example]) -> list[Example]:
        return augmented(examples * self.copies, self.augment, self.seed) if self.augment else []

    def _drawn(self, clips: Clips, seconds: float, epoch: int) -> list[Example]:
        return self._examples(clips.draw(seconds, np.random.default_rng([self.seed, epoch, 1])))

    def _fresh(self, clips: Clips, receptive_field: ReceptiveField, steps: int) -> Callable[[int], Windows]:
        seconds = max(steps * self.batch_size * receptive_field.span / self.rate_hz / USES_PER_CLIP, clips.walking_s)
        return lambda epoch: Windows(self._drawn(clips, seconds, epoch), receptive_field)

    def val_dataloader(self) -> Any:
        if self.receptive_field is None:
            return []
        # The same windows at every check, and in every process.
        windows = Windows(self.examples.validation, self.receptive_field)
        steps = self.epoch_steps and -(-self.epoch_steps // STEPS_PER_VALIDATION_BATCH)
        return Batches(
            lambda epoch: windows,
            size=self.batch_size,
            steps=steps or windows.steps(self.batch_size),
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
