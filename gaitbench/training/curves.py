"""Logging a network's curves as they happen, with a validation score that is cheap enough for every check.

That score is only shown, and chooses nothing.
"""

import copy
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
import pytorch_lightning as pl
import torch
from pytorch_lightning.loggers import WandbLogger

from gaitbench.detector import Detector
from gaitbench.errors import InputWarning, first_line
from gaitbench.models.base import in_torch
from gaitbench.recording import Recording
from gaitbench.scoring.events import RANKED_EVENTS
from gaitbench.scoring.metrics import EventF1
from gaitbench.strides import NO_TIMES
from gaitbench.training.floors import with_floors

STEP_AXIS = "trainer/global_step"  # the name that Lightning's WandbLogger gives it
EXCERPT_S = 10.0  # some ten strides: enough to show progress, and quick to run
# An excerpt begins this long before its first event, since no event can be found on the first sample.
LEAD_IN_S = 0.2
# A network that runs on whole sequences is scored on this many people. A windowed network gets one: it runs once for
# each sample, so one excerpt already costs as much as several steps of training.
PEOPLE_FOR_SEQUENCES = 4


class FoldLogger(WandbLogger):
    """Lightning's logger for one fold of a W&B run. Each curve ends in `/fold<k>`, and all folds share one axis.

    Args:
        run: The W&B run.
        fold: The fold's number.
        guard: Gives the context in which W&B is called, which decides what becomes of its errors.

    Attributes:
        names: The curves that have been logged.
        spent_s: The wall and CPU seconds that logging has taken, so that a fit is not charged for them.
    """

    def __init__(self, run: Any, fold: int, guard: Callable[[], AbstractContextManager[None]] = nullcontext) -> None:
        super().__init__(experiment=run)
        self.fold = fold
        self.guard = guard
        self.names: set[str] = set()
        self.spent_s = [0.0, 0.0]

    def log_metrics(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        """Log values against the number of steps that are done, which is one more than Lightning's `step`."""
        values = {name: value for name, value in metrics.items() if name != "epoch"}
        with self.timed(), self.guard():
            for name in values.keys() - self.names:
                self.experiment.define_metric(f"{name}/*", step_metric=STEP_AXIS)
            self.names.update(values)
            super().log_metrics({f"{name}/fold{self.fold}": value for name, value in values.items()}, (step or 0) + 1)

    def log_hyperparams(self, params: Any) -> None:
        """Log nothing, since the run holds the whole config already."""

    @contextmanager
    def timed(self) -> Iterator[None]:
        """Add the time that the block takes to `spent_s`."""
        wall_began_s = time.perf_counter()
        cpu_began_s = time.process_time()
        yield
        self.spent_s[0] += time.perf_counter() - wall_began_s
        self.spent_s[1] += time.process_time() - cpu_began_s


class ExcerptScore(pl.Callback):
    """Logs a validation `score` at each check. It only watches, and a curve is not worth losing a fit for."""

    def __init__(self, score: Callable[[], float], logger: FoldLogger) -> None:
        self.score = score
        self.logger = logger
        self.failure = ""

    def on_validation_epoch_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        if trainer.sanity_checking or self.failure:
            return
        # The full score gives the same warnings.
        with self.logger.timed(), warnings.catch_warnings(action="ignore", category=InputWarning):
            try:
                module.log("validation/excerpt_f1_area", self.score())
            except Exception as error:
                self.failure = first_line(error)

    def on_train_end(self, trainer: pl.Trainer, module: pl.LightningModule) -> None:
        """Warn only now, since whatever spoils the score may also end the fit with a better message."""
        if self.failure:
            warnings.warn(f"no validation score was logged during training ({self.failure}).", InputWarning, 1)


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
        """Return the F1 area that the model now has on the excerpts, or NaN if there are none."""
        detector = _on_cpu_in_float32(self.detector)
        with torch.random.fork_rng(devices=[]):  # so that training's random draws stay as they would have been
            outputs = detector.outputs([recording.without_reference() for recording in self.recordings])
        if detector.target.has_floors:
            detector = with_floors(detector, self.recordings, outputs)
        events = [event for event in RANKED_EVENTS if event in detector.target.events] or detector.target.events
        metric = EventF1(events, area=True, sync_on_compute=False)  # only one process of a fit logs
        for recording, recording_outputs in zip(self.recordings, outputs, strict=True):
            metric.update(detector.decode(recording, recording_outputs), recording)
        return float(metric.compute()) if self.recordings else np.nan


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
