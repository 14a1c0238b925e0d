"""Logging a network's curves as they happen, with a validation score that is cheap enough for every check.

That score is only shown, and chooses nothing.
"""

import copy
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch

from gaitbench.detector import Detector
from gaitbench.errors import InputWarning, first_line
from gaitbench.models.base import in_torch
from gaitbench.recording import Recording
from gaitbench.scoring.events import RANKED_EVENTS, counts, f1_area
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.strides import NO_TIMES
from gaitbench.training.floors import with_floors

Log = Callable[[Mapping[str, float], int], None]  # takes named values and the step
# A point of the training curve is the mean of this many steps, which evens out the batches and keeps logging cheap.
STEPS_PER_POINT = 10

EXCERPT_S = 10.0  # some ten strides: enough to show progress, and quick to run
# An excerpt begins this long before its first event, since no event can be found on the first sample.
LEAD_IN_S = 0.2
# A network that runs on whole sequences is scored on this many people. A windowed network gets one: it runs once for
# each sample, so one excerpt already costs as much as several steps of training.
PEOPLE_FOR_SEQUENCES = 4


class Curves(pl.Callback):
    """Logs the losses, the learning rate and a validation `score`, if there is one. It only watches.

    `spent_s` holds the wall and CPU seconds that logging has taken, so that a fit is not charged for them.
    """

    def __init__(self, log: Log, score: Callable[[], float] | None) -> None:
        self.emit = log  # Lightning overwrites a callback's `log`
        self.score = score
        self.can_score = True
        self.losses: list[torch.Tensor] = []
        self.learning_rate = 0.0
        self.spent_s = [0.0, 0.0]

    def on_train_batch_start(self, trainer: pl.Trainer, module: pl.LightningModule, batch: Any, index: int) -> None:
        """Note this step's learning rate, before the schedule moves on."""
        self.learning_rate = trainer.optimizers[0].param_groups[0]["lr"]

    def on_train_batch_end(
        self, trainer: pl.Trainer, module: pl.LightningModule, outputs: Any, batch: Any, index: int
    ) -> None:
        """Log the mean training loss every `STEPS_PER_POINT` steps."""
        self.losses.append(outputs["loss"])
        batches_per_step = trainer.accumulate_grad_batches
        if len(self.losses) >= STEPS_PER_POINT * batches_per_step:
            with self._timed():
                # Lightning has divided each loss by the batches in a step.
                loss = float(torch.stack(self.losses).float().mean()) * batches_per_step
                self.losses.clear()
                self.emit({"train_loss": loss, "learning_rate": self.learning_rate}, trainer.global_step)

    def on_validation_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        """Log the validation loss and score."""
        if not trainer.sanity_checking:
            with self._timed():
                loss = float(trainer.callback_metrics["validation_loss"])
                self.emit({"validation_loss": loss} | self._validation_score(), trainer.global_step)

    def _validation_score(self) -> dict[str, float]:
        if self.score is None or not self.can_score:
            return {}
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):  # the full score gives them
                return {"validation/excerpt_f1_area": self.score()}
        except Exception as error:  # a curve is not worth losing a fit for
            self.can_score = False
            warnings.warn(f"no validation score is logged during training ({first_line(error)}).", InputWarning, 1)
            return {}

    @contextmanager
    def _timed(self) -> Iterator[None]:
        wall_began_s = time.perf_counter()
        cpu_began_s = time.process_time()
        yield
        self.spent_s[0] += time.perf_counter() - wall_began_s
        self.spent_s[1] += time.process_time() - cpu_began_s


class Excerpts:
    """A few fixed seconds of the validation people's walking, on which to score a network that learns in place.

    The first people who have any trusted events give one excerpt each.
    """

    def __init__(self, detector: Detector, validation: Sequence[Recording]) -> None:
        self.detector = detector
        n_people = PEOPLE_FOR_SEQUENCES if getattr(detector.model, "on_sequences", False) else 1
        length_s = max(EXCERPT_S, 2 * detector.shortest_s)
        by_subject: dict[str, Recording] = {}
        for recording in validation:
            if len(by_subject) == n_people:
                break
            if recording.subject in by_subject:
                continue
            if excerpt := _busiest_excerpt(recording, length_s):
                by_subject[recording.subject] = excerpt
        self.recordings = list(by_subject.values())

    def f1_area(self) -> float:
        """Return the F1 area that the model now has on the excerpts, with HS and TO pooled. NaN if there are none."""
        detector = _on_cpu_in_float32(self.detector)
        with torch.random.fork_rng(devices=[]):  # so that training's random draws stay as they would have been
            outputs = detector.outputs([recording.without_reference() for recording in self.recordings])
        if detector.target.has_floors:
            detector = with_floors(detector, self.recordings, outputs)
        events = [event for event in RANKED_EVENTS if event in detector.target.events] or detector.target.events
        each_counts = []
        for recording, recording_outputs in zip(self.recordings, outputs, strict=True):
            detected = by_event_and_side(detector.decode(recording, recording_outputs))
            table = match_table(reference=recording.events, detected=detected, events=events, trusted=recording.trusted)
            each_counts.append(counts(table))
        return float(f1_area(np.sum(each_counts, axis=0))) if each_counts else np.nan


def _on_cpu_in_float32(detector: Detector) -> Detector:
    """The detector as it can predict: with a copy of its model, if that is training elsewhere or in another type."""
    model = in_torch(detector.model)
    if all(weights.dtype == torch.float32 and weights.is_cpu for weights in model.parameters()):
        return detector
    return replace(detector, model=copy.deepcopy(model).cpu().float())


def _busiest_excerpt(recording: Recording, length_s: float) -> Recording | None:
    """The stretch with the most trusted events, or None if there are none."""
    times_s = np.sort(np.concatenate([NO_TIMES, *recording.events.values()]))
    times_s = times_s[recording.trusted(times_s)]
    if not len(times_s):
        return None
    n_events_from = np.searchsorted(times_s, times_s + length_s) - np.arange(len(times_s))
    start = round((times_s[n_events_from.argmax()] - LEAD_IN_S) * recording.rate_hz)
    length = round(length_s * recording.rate_hz)
    start = max(min(start, recording.n_samples - length), 0)
    return recording.cut(start, start + length)
