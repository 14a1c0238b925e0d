"""Scoring a detector's predictions, fold after fold: on its own test people, on other datasets, and under stresses.

Throughout, `found` is the table of one recording's events that `Detector.decode` gives: `time_s`, `event`, `side`, and
`known_s`, which is when a live detector would have reported the event.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.data.features import Output
from gaitbench.data.stresses import STRESSES
from gaitbench.detector import Detector
from gaitbench.recording import Events, Recording
from gaitbench.scoring.conditions import Conditions
from gaitbench.scoring.events import Scores, event_scores, number, subject_scores
from gaitbench.scoring.matching import (
    TOLERANCE_MS,
    by_event_and_side,
    is_hit,
    match_table,
    timing_errors_s,
    without_sides,
)
from gaitbench.scoring.metrics import MeanScores

# Events are paired this far apart to learn a bias: wide enough to see a bias that is itself beyond the tolerance.
BIAS_TOLERANCE_MS = 200


class Tally:
    """Collects the event and signal scores of recordings, one at a time.

    Args:
        events: The events to score.
        output_errors: Whether to collect the errors of the output itself too, which the paper modes need.
        tolerance_ms: The greatest timing error of a hit.

    Attributes:
        events: The events to score.
        output_errors: By event, the `Target.output_errors` so far, or None if they are not collected.
        subjects: The people scored so far.
    """

    def __init__(
        self, events: Sequence[str], *, output_errors: bool = False, tolerance_ms: float = TOLERANCE_MS
    ) -> None:
        self.tolerance_ms = tolerance_ms
        self.events = list(events)
        self._tables: list[pd.DataFrame] = []
        self.output_errors: dict[str, list[float]] | None = defaultdict(list) if output_errors else None
        self.subjects: set[str] = set()
        # Signal scores by their key in `scores`: over everyone, and for each subject.
        self._signals: dict[str, MeanScores] = defaultdict(MeanScores)
        self._subject_signals: dict[str, dict[str, MeanScores]] = defaultdict(lambda: defaultdict(MeanScores))
        self._delays_s: list[float] = []

    def add(
        self, detector: Detector, recording: Recording, outputs: list[Output], found: pd.DataFrame, fold: int
    ) -> None:
        """Score all that a detector gave for one recording. `outputs` has an item for each unbroken stretch."""
        target = detector.target
        reference = without_sides(recording.events) if "unknown" in target.legs else recording.events
        table = self.add_events(recording, reference, by_event_and_side(found), fold)
        self._delays_s += _report_delays_s(table, found)
        if self.output_errors is not None:
            for event, error in target.output_errors(recording, outputs):
                self.output_errors[event].append(error)
        for key, measures in target.signal_scores(recording, outputs):
            self._signals[key].update(measures)
            self._subject_signals[recording.subject][key].update(measures)

    def add_events(self, recording: Recording, reference: Events, detected: Events, fold: int) -> pd.DataFrame:
        """Score one recording's events alone, and return its match table. Events it does not label are left out."""
        labelled = {event for event, _ in reference}
        table = match_table(
            reference=reference,
            detected=detected,
            events=[event for event in self.events if event in labelled],
            trusted=recording.trusted,
            tolerance_ms=self.tolerance_ms,
            recording=recording.name,
            subject=recording.subject,
            fold=fold,
        )
        self._tables.append(table)
        self.subjects.add(recording.subject)
        return table

    def table(self) -> pd.DataFrame:
        """Return the match table of all the recordings so far."""
        return pd.concat(self._tables, ignore_index=True)

    def scores(self) -> Scores:
        """Return the `scores` object of a result: the events' scores, and the signals' means over recordings."""
        return event_scores(self.table(), self.events, self.tolerance_ms) | _computed(self._signals)

    def per_subject(self) -> dict[str, Scores]:
        """Return the `subjects` object of a result: each person's `subject_scores` and signal scores."""
        by_subject = subject_scores(self.table(), self.events, sorted(self.subjects))
        return {subject: scores | _computed(self._subject_signals[subject]) for subject, scores in by_subject.items()}

    def delay_ms(self) -> dict[str, Any] | None:
        """Return the `median` and `p95` of the time from a true event to its report, or None if there are no hits."""
        if not self._delays_s:
            return None
        median_ms, p95_ms = 1000 * np.percentile(self._delays_s, [50, 95])
        return {"median": number(median_ms), "p95": number(p95_ms)}


class Sideless:
    """Scores a waist detector's heel strikes with no regard to side, which is all that mobgap's detectors allow.

    They are scored twice: `raw`, and `debiased`, which first subtracts the fold's bias. So for each fold, call
    `learn_bias` and then `add`. If no bias is ever learned, there is only `raw`.
    """

    def __init__(self) -> None:
        self.raw = Tally(["HS"])
        self.debiased = Tally(["HS"])
        self.outside = Conditions()
        self.biases_s: list[float] = []

    def learn_bias(self, recordings: Sequence[Recording], found: Sequence[pd.DataFrame]) -> None:
        """Begin a fold, whose bias is the median error of these heel strikes, or 0 if none is near a reference.

        Args:
            recordings: The fold's validation recordings, and for a rule its training recordings too.
            found: The events found in each of them.
        """
        tables = [
            match_table(
                reference=without_sides(recording.events),
                detected=without_sides(by_event_and_side(events)),
                events=["HS"],
                trusted=recording.trusted,
                tolerance_ms=BIAS_TOLERANCE_MS,
            )
            for recording, events in zip(recordings, found, strict=True)
        ]
        errors_s = pd.concat([table["detected_s"] - table["reference_s"] for table in tables]).dropna()
        self.biases_s.append(float(errors_s.median()) if len(errors_s) else 0.0)

    def add(self, recording: Recording, found: pd.DataFrame, fold: int) -> None:
        """Score the events found in one test recording of the present fold."""
        reference = without_sides(recording.events)
        strikes_s = found.loc[found["event"] == "HS", "time_s"].to_numpy(float)
        self.raw.add_events(recording, reference, {("HS", "unknown"): strikes_s}, fold)
        if self.biases_s:
            self.debiased.add_events(recording, reference, {("HS", "unknown"): strikes_s - self.biases_s[-1]}, fold)

    def add_outside(self, recording: Recording, found: pd.DataFrame) -> None:
        """Score a recording of another dataset less the fold's bias, which shows whether that bias holds there too."""
        strikes_s = found.loc[found["event"] == "HS", "time_s"].to_numpy(float)
        self.outside.add(recording, {("HS", "unknown"): strikes_s - self.biases_s[-1]}, sided=False)

    def content(self) -> dict[str, Any]:
        """Return the `sideless` object of a result: each fold's `bias_ms`, and the `raw` and `debiased` scores.

        If outside datasets were tested, `debiased_outside` has their rows, like those of a result's `conditions`.
        """
        if not self.biases_s:
            return {"raw": _heel_strike_scores(self.raw)}
        content: dict[str, Any] = {
            "bias_ms": [number(1000 * bias_s) for bias_s in self.biases_s],
            "raw": _heel_strike_scores(self.raw),
            "debiased": _heel_strike_scores(self.debiased),
        }
        if outside_rows := self.outside.rows(("HS",), times=len(self.biases_s)):
            content["debiased_outside"] = outside_rows
        return content


def add_found(
    conditions: Conditions, detector: Detector, recording: Recording, found: pd.DataFrame, stress: str = ""
) -> None:
    """Count the events found in one recording, under the name of the `stress` that it was put under, if any."""
    sided = "unknown" not in detector.target.legs
    conditions.add(recording, by_event_and_side(found), sided=sided, stress=stress)


def add_recordings(
    conditions: Conditions, detector: Detector, recordings: Sequence[Recording], stress: str = ""
) -> None:
    """Run the detector on each recording, with its reference hidden, and count what it finds as `add_found` does."""
    for recording in recordings:
        add_found(conditions, detector, recording, _found_in(recording, detector), stress)


def add_stresses(conditions: Conditions, detector: Detector, recordings: Sequence[Recording]) -> None:
    """Run the detector on the recordings of walking under each stress that they can express, and count its finds."""
    walks = [recording for recording in recordings if not recording.only_rest]
    for name, stress in STRESSES.items():
        stressed = [stress(walk) for walk in walks]
        add_recordings(conditions, detector, [walk for walk in stressed if walk is not None], name)


def add_outside(
    conditions: Conditions, sideless: Sideless | None, detector: Detector, recordings: Sequence[Recording]
) -> None:
    """Do as `add_recordings` does. At the waist, also count the heel strikes less the bias of the fold's own data."""
    for recording in recordings:
        found = _found_in(recording, detector)
        add_found(conditions, detector, recording, found)
        if sideless:
            sideless.add_outside(recording, found)


def _report_delays_s(table: pd.DataFrame, found: pd.DataFrame) -> list[float]:
    """For each hit of a match table, the time from the true event to the detector's report of it."""
    known_s = {(row.time_s, row.event, row.side): row.known_s for row in found.itertuples()}
    hits = table[is_hit(timing_errors_s(table), TOLERANCE_MS)]
    return [known_s[hit.detected_s, hit.event, hit.side] - hit.reference_s for hit in hits.itertuples()]


def _computed(metrics: dict[str, MeanScores]) -> Scores:
    return {key: metric.compute() for key, metric in metrics.items()}


def _heel_strike_scores(tally: Tally) -> dict[str, Any]:
    """Between strikes of alternate feet lies a step, so the stride times are left out."""
    subjects = {subject: {"HS": scores["HS"]} for subject, scores in tally.per_subject().items()}
    return {"scores": {"HS": tally.scores()["HS"]}, "subjects": subjects}


def _found_in(recording: Recording, detector: Detector) -> pd.DataFrame:
    unlabelled = recording.without_reference()
    (outputs,) = detector.outputs([unlabelled])
    return detector.decode(unlabelled, outputs)
