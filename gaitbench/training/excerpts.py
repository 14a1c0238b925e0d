"""A validation score cheap enough for every check of training. It is only shown, and chooses nothing."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from gaitbench.detector import Detector
from gaitbench.models.base import in_torch
from gaitbench.recording import Recording
from gaitbench.scoring.events import counts, f1_area
from gaitbench.scoring.headline import RANKED_EVENTS
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.strides import NO_TIMES
from gaitbench.training.floors import with_floors

EXCERPT_S = 10.0  # some ten strides: enough to show progress, and quick to run
# An excerpt begins this long before its first event, since no event can be found on the first sample.
LEAD_IN_S = 0.2
# A network that runs on whole sequences is scored on this many people. A windowed network gets one: it runs once for
# each sample, so one excerpt already costs as much as several steps of training.
PEOPLE_FOR_SEQUENCES = 4


class Excerpts:
    """A few fixed seconds of the validation people's walking, on which to score a network as it learns.

    Args:
        detector: The detector whose model is being trained in place.
        validation: The validation recordings. The first people who have any trusted events give one excerpt each.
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
