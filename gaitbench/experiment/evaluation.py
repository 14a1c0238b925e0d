"""Scoring a detector's predictions, fold after fold, into the `scores` of a result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.scoring.events import Scores, number, subject_scores
from gaitbench.scoring.matching import TOLERANCE_MS, by_event_and_side, is_hit, match_table, without_sides
from gaitbench.scoring.metrics import EventScores, MeanScores
from gaitbench.scoring.paper_modes import output_nrmse
from gaitbench.scoring.signals import force_scores, percent_scores
from gaitbench.strides import NO_TIMES, cycle_fraction
from gaitbench.targets.base import Target, side_of
from gaitbench.targets.force import ForceSignal
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.percent import Percent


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
        if self.output_errors is not None and isinstance(detector.target, Peaks):
            times_s, values = _joined(outputs)
            kept = recording.trusted(times_s)
            wanted = detector.target.encode(recording, times_s)[kept]
            for column, (event, _) in enumerate(detector.target.slots):
                self.output_errors[event].append(output_nrmse(wanted[:, column], values[kept, column]))
        for name, scores in _signal_scores(detector.target, recording, outputs):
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


def _joined(outputs: list[Output]) -> tuple[FloatArray, FloatArray]:
    return np.concatenate([o.times_s for o in outputs]), np.concatenate([o.values for o in outputs]).astype(float)


def _signal_scores(
    target: Target, recording: Recording, outputs: list[Output]
) -> Iterator[tuple[str, dict[str, float]]]:
    """`percent`, `force` (vertical), `force_ap` and `force_ml`, once per leg, over the trusted samples."""
    if not isinstance(target, Percent | ForceSignal):
        return
    times_s, values = _joined(outputs)
    trusted = recording.trusted(times_s)
    encoded: FloatArray = target.encode(recording, times_s)
    for foot, leg in enumerate(target.legs):
        cycle = cycle_fraction(recording.events.get(("HS", side_of(recording, leg)), NO_TIMES), times_s)
        if isinstance(target, Percent):
            if (kept := trusted & np.isfinite(cycle)).any():
                yield (
                    "percent",
                    percent_scores(reference=cycle[kept], predicted=target.fraction(values)[kept, foot]),
                )
            continue
        for axis in target.axes:
            column = target.columns.index(f"force_{axis}_{leg}")
            if (kept := trusted & np.isfinite(encoded[:, column])).any():
                scores = force_scores(
                    reference=encoded[kept, column], predicted=values[kept, column], cycle=cycle[kept]
                )
                yield "force" if axis == "v" else f"force_{axis}", scores
