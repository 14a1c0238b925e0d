"""Scoring a detector's predictions, fold after fold, into the `scores` of a result."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.recording import Events, Recording
from gaitbench.scoring.events import Scores, number, subject_scores
from gaitbench.scoring.matching import TOLERANCE_MS, by_event_and_side, is_hit, match_table, without_sides
from gaitbench.scoring.metrics import EventScores, MeanScores


class Tally:
    """Collects event and signal scores, and if asked each event's errors of the output itself."""

    def __init__(self, events: Sequence[str], *, output_errors: bool = False) -> None:
        self.output_errors: dict[str, list[float]] | None = defaultdict(list) if output_errors else None
        self.events = EventScores(events)
        self.signals: dict[tuple[str | None, str], MeanScores] = defaultdict(MeanScores)
        self.subjects: set[str] = set()
        self.delays_s: list[float] = []

    def add_events(self, recording: Recording, reference: Events, detected: Events, fold: int) -> pd.DataFrame:
        labelled = {event for event, _ in reference}
        table = match_table(
            reference=reference,
            detected=detected,
            events=[event for event in self.events.events if event in labelled],
            trusted=recording.trusted,
            recording=recording.name,
            subject=recording.subject,
            fold=fold,
        )
        self.events.update(table)
        self.subjects.add(recording.subject)
        return table

    def add(
        self, detector: Detector, recording: Recording, outputs: list[Output], found: pd.DataFrame, fold: int
    ) -> None:
        reference = without_sides(recording.events) if "unknown" in detector.target.legs else recording.events
        table = self.add_events(recording, reference, by_event_and_side(found), fold)
        hits = table[is_hit((table["detected_s"] - table["reference_s"]).to_numpy(float), TOLERANCE_MS)]
        known_s = {row[:3]: row[3] for row in found.itertuples(index=False, name=None)}
        for event, side, reference_s, detected_s in hits.iloc[:, 3:].itertuples(index=False, name=None):
            self.delays_s.append(known_s[detected_s, event, side] - reference_s)
        if self.output_errors is not None:
            for event, error in detector.target.output_errors(recording, outputs):
                self.output_errors[event].append(error)
        for name, scores in detector.target.signal_scores(recording, outputs):
            for who in (None, recording.subject):
                self.signals[who, name].update(scores)

    def scores(self) -> Scores:
        return self.events.compute() | self._means(None)

    def per_subject(self) -> dict[str, Scores]:
        scores = subject_scores(self.events.table(), self.events.events, sorted(self.subjects))
        return {subject: own | self._means(subject) for subject, own in scores.items()}

    def delay_ms(self) -> dict[str, Any] | None:
        """From the true event to its report, over the hits."""
        if not self.delays_s:
            return None
        median, high = 1000 * np.percentile(self.delays_s, [50, 95])
        return {"median": number(median), "p95": number(high)}

    def _means(self, subject: str | None) -> Scores:
        return {name: metric.compute() for (who, name), metric in self.signals.items() if who == subject}


class Sideless:
    """A waist detector's heel strikes with no regard to side: the footing that mobgap's detectors allow.

    `debiased` first subtracts each fold's median error on its validation people, and for a rule on all non-test people.
    """

    def __init__(self) -> None:
        self.tallies = {"raw": Tally(["HS"]), "debiased": Tally(["HS"])}
        self.biases_s: list[float] = []

    def learn_bias(self, recordings: Sequence[Recording], found: Sequence[pd.DataFrame]) -> None:
        tables = [
            # Wide enough to see a bias that is itself beyond the tolerance.
            match_table(
                reference=without_sides(recording.events),
                detected=without_sides(by_event_and_side(own)),
                events=["HS"],
                trusted=recording.trusted,
                tolerance_ms=200,
            )
            for recording, own in zip(recordings, found, strict=True)
        ]
        errors_s = pd.concat([table["detected_s"] - table["reference_s"] for table in tables]).dropna()
        self.biases_s.append(float(errors_s.median()) if len(errors_s) else 0.0)

    def add(self, recording: Recording, found: pd.DataFrame, fold: int) -> None:
        strikes_s = found.loc[found["event"] == "HS", "time_s"].to_numpy(float)
        for tally, bias_s in zip(self.tallies.values(), (0.0, self.biases_s[-1]), strict=True):
            tally.add_events(recording, without_sides(recording.events), {("HS", "unknown"): strikes_s - bias_s}, fold)

    def content(self) -> dict[str, Any]:
        views: dict[str, Any] = {"bias_ms": [number(1000 * bias_s) for bias_s in self.biases_s]}
        for name, tally in self.tallies.items():
            # Between strikes of alternate feet lies a step, so there are no stride times here.
            subjects = {subject: {"HS": own["HS"]} for subject, own in tally.per_subject().items()}
            views[name] = {"scores": {"HS": tally.scores()["HS"]}, "subjects": subjects}
        return views
