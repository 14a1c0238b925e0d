"""The LightningDataModule for one fold. It is never handed the test recordings."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pytorch_lightning as pl

from gaitbench.data.augmentation.clips import Clips
from gaitbench.data.augmentation.rotation import Augment, rotated_copies
from gaitbench.data.examples import Encode, Example, Sequences, make_examples
from gaitbench.data.features import Features
from gaitbench.data.inputs import ReceptiveField
from gaitbench.data.windows import Batches, Windows
from gaitbench.errors import InputError
from gaitbench.recording import Recording

# Between checks, validation reads one batch for every this many that training does, so that it adds little time.
STEPS_PER_VALIDATION_BATCH = 8
# An epoch's windows overlap this many times. Fresh signal for each would cost as much as the training.
USES_PER_CLIP = 2


class GaitData(pl.LightningDataModule):
    """One fold's data: batches of windows for a network, or one batch of whole sequences for a reservoir.

    Args:
        train: The recordings to learn from.
        validation: The recordings to make choices on.
        features: Fitted features, which give the inputs.
        encode: Gives the targets.
        receptive_field: What a network reads for each output. None asks for whole sequences.
        batch_size: The windows in a batch.
        epoch_steps: The batches in an epoch. None is one pass over the labelled samples.
        delay: How many samples late the targets run.
        max_strides: If given, training takes up to this many single strides from each stretch.
        augment: Rotates each of a network's windows, or a reservoir's copies.
        clips: If given, the model learns from augmented clips of the training recordings. A network gets a fresh
            draw in each epoch, and a reservoir gets one draw beside the recordings themselves.
        copies: How many rotated copies a reservoir gets or, with `clips`, how many times as long as the labelled
            walking its draw is.
        pairs: Whether a network's batches are `as_pair` gives them, for a user's LightningModule.
        seed: Seeds the order of the windows, the rotations and the clips.

    Attributes:
        examples: The training and validation examples, with no augmentation.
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
        pairs: bool = False,
        seed: int = 0,
    ) -> None:
        super().__init__()
        self.receptive_field = receptive_field
        self.batch_size = batch_size
        self.epoch_steps = epoch_steps
        self.augment = augment
        self.clips = clips
        self.copies = copies
        self.pairs = pairs
        self.seed = seed
        self.rate_hz = features.rate_hz
        self._make_examples = partial(
            make_examples, features=features, encode=encode, delay=delay, max_strides=max_strides
        )
        self.examples = Sequences(self._make_examples(train), self._make_examples(validation, max_strides=None))
        for part, examples in (("training", self.examples.train), ("validation", self.examples.validation)):
            if not examples:
                raise InputError(f"the {part} recordings hold no trusted, labelled stride. Use more data.")

    def labelled_per_step(self) -> float:
        """Return how many labelled samples a network's batch holds, on average. With clips it is an estimate."""
        assert self.receptive_field is not None
        span = self.receptive_field.span
        if span == 1:
            return float(self.batch_size)
        n_labelled = 0
        n_windows = 0
        for example in self.examples.train:
            # One window's outputs are centred on each known sample.
            starts = np.flatnonzero(example.known) - span // 2
            stops = starts + span
            known_before = np.append(0, example.known.cumsum())
            known_inside = known_before[stops.clip(max=len(example))] - known_before[starts.clip(min=0)]
            n_labelled += int(known_inside.sum())
            n_windows += len(starts)
        return self.batch_size * (n_labelled / n_windows)

    def train_dataloader(self) -> Any:
        if self.receptive_field is None:
            return _OneBatch(self.whole_sequences())
        return self._training_batches(self.receptive_field)

    def val_dataloader(self) -> Any:
        if self.receptive_field is None:
            return []  # the validation examples are in the one training batch
        windows = Windows(self.examples.validation, self.receptive_field)
        if self.epoch_steps:
            steps = math.ceil(self.epoch_steps / STEPS_PER_VALIDATION_BATCH)
        else:
            steps = windows.steps(self.batch_size)
        # A fixed seed and epoch give the same windows at every check, and in every process.
        return Batches(
            lambda epoch: windows, size=self.batch_size, steps=steps, seed=0, current_epoch=lambda: 0, pairs=self.pairs
        )

    def whole_sequences(self) -> Sequences:
        """Return a closed-form model's one batch: every example, with its augmented copies."""
        train = self.examples.train
        validation = self.examples.validation
        if self.clips:
            augmented = self._clip_examples(self.clips, self.copies * self.clips.walking_s, epoch=0)
        else:
            augmented = self._rotated_copies(train)
        return Sequences(train + augmented, validation, self._rotated_copies(validation))

    def _training_batches(self, receptive_field: ReceptiveField) -> Batches:
        trainer = self.trainer
        n_processes = trainer.world_size if trainer else 1
        windows = Windows(self.examples.train, receptive_field)
        steps = self.epoch_steps or windows.steps(self.batch_size * n_processes)

        def windows_of_epoch(epoch: int) -> Windows:
            if not self.clips:
                return windows
            # Fresh clips are drawn: enough for the epoch's batches, and no less than the labelled walking.
            epoch_s = steps * n_processes * self.batch_size * receptive_field.span / self.rate_hz
            seconds = max(epoch_s / USES_PER_CLIP, self.clips.walking_s)
            return Windows(self._clip_examples(self.clips, seconds, epoch), receptive_field)

        return Batches(
            windows_of_epoch,
            size=self.batch_size,
            steps=steps,
            seed=self.seed,
            current_epoch=lambda: trainer.current_epoch if trainer else 0,
            rank=trainer.global_rank if trainer else 0,
            n_processes=n_processes,
            augment=self.augment,
            pairs=self.pairs,
        )

    def _rotated_copies(self, examples: list[Example]) -> list[Example]:
        if self.augment is None:
            return []
        return rotated_copies(examples * self.copies, self.augment, self.seed)

    def _clip_examples(self, clips: Clips, seconds: float, epoch: int) -> list[Example]:
        # The final 1 keeps these draws apart from those of `Batches`, which is seeded by the same seed and epoch.
        rng = np.random.default_rng([self.seed, epoch, 1])
        return self._make_examples(clips.draw(seconds, rng))


class _OneBatch:
    """A loader of one batch. Lightning would take a plain list for a list of loaders."""

    def __init__(self, sequences: Sequences) -> None:
        self.sequences = sequences

    def __len__(self) -> int:
        return 1

    def __iter__(self) -> Iterator[Sequences]:
        yield self.sequences
