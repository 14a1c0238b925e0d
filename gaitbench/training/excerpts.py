"""A validation score cheap enough for every check of training. It is only shown, and chooses nothing."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch

from gaitbench.detector import Detector
from gaitbench.recording import Recording
from gaitbench.scoring.events import counts, f1_area
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.training.floors import with_floors

EXCERPT_S = 10.0
# A windowed network runs once for each sample, so one excerpt already costs as much as several steps of training.
PEOPLE_FOR_SEQUENCES = 4


class Excerpts:
    """A few fixed seconds of the validation people's walking, and the F1 area of a detector's network on them."""

    def __init__(self, detector: Detector, validation: Sequence[Recording]) -> None:
        self.detector = detector
        people = PEOPLE_FOR_SEQUENCES if getattr(detector.model, "on_sequences", False) else 1
        length_s = max(EXCERPT_S, 2 * detector.shortest_s)
        chosen: dict[str, Recording] = {}
        for recording in validation:
            if len(chosen) < people and recording.subject not in chosen and (own := _excerpt(recording, length_s)):
                chosen[recording.subject] = own
        self.recordings = list(chosen.values())

    def f1_area(self) -> float:
        detector, recordings = self.detector, self.recordings
        if any(p.dtype != torch.float32 or not p.is_cpu for p in detector.model.parameters()):
            detector = replace(detector, model=copy.deepcopy(detector.model).cpu().float())
        with torch.random.fork_rng(devices=[]):
            outputs = detector.outputs([recording.without_reference() for recording in recordings])
        if detector.target.has_floors:
            detector = with_floors(detector, recordings, outputs)
        events = [event for event in ("HS", "TO") if event in detector.target.events] or detector.target.events
        tables = [
            match_table(
                reference=recording.events,
                detected=by_event_and_side(detector.decode(recording, own)),
                events=events,
                trusted=recording.trusted,
            )
            for recording, own in zip(recordings, outputs, strict=True)
        ]
        return float(f1_area(np.sum([counts(table) for table in tables], axis=0))) if tables else np.nan


def _excerpt(recording: Recording, length_s: float) -> Recording | None:
    """The stretch with the most trusted events, or None if there are none."""
    times_s = np.sort(np.concatenate([np.empty(0), *recording.events.values()]))
    times_s = times_s[recording.trusted(times_s)]
    if not len(times_s):
        return None
    within = np.searchsorted(times_s, times_s + length_s) - np.arange(len(times_s))
    length = round(length_s * recording.rate_hz)
    # Begun a little early, since no event can be found on the first sample.
    start = max(min(round((times_s[within.argmax()] - 0.2) * recording.rate_hz), recording.n_samples - length), 0)
    return recording.cut(start, start + length)
