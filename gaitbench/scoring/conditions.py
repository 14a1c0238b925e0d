"""Scores by condition: by cohort and activity, and at rest. Counts add up over recordings and folds."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.scoring.events import number
from gaitbench.scoring.matching import TOLERANCE_MS, count_rows, match_rows, without_sides
from gaitbench.strides import NO_TIMES

WIDE_MS = 250.0  # the tolerance for daily life and patients, whose references are less exact
# Each F1 that a row gives: its tolerance in ms, and whether a hit must be on the right side.
F1_RULES = {"f1": (TOLERANCE_MS, True), "f1_any_side": (TOLERANCE_MS, False), "f1_wide": (WIDE_MS, False)}
ALL_REST = "all rest"  # the name of the row that pools a dataset's kinds of rest


class Condition(NamedTuple):
    """What one row is about, such as ("rest", "hapt", "sitting")."""

    kind: str
    dataset: str
    name: str


class Conditions:
    """Collects detections, and gives one row of scores for each condition.

    A row's `kind` is one of these:

    - `cohort`: F1 on one group of people.
    - `activity`: F1 within a labelled activity, such as turns.
    - `stress`: F1 on recordings that were spoiled in one way, such as by noise.
    - `rest`: false heel strikes an hour, where there are no steps.
    - `rate`: heel strikes a minute, in an activity whose steps are not labelled.

    >>> sitting = Recording(signals=np.zeros((600, 6)), rate_hz=10, rest={"sitting": [0, 60]})
    >>> conditions = Conditions()
    >>> conditions.add(sitting, {("HS", "left"): np.array([30.0])}, sided=True)
    >>> [(row["name"], row["false_per_hour"]) for row in conditions.rows(("HS",))]
    [('sitting', 60.0), ('all rest', 60.0)]
    """

    def __init__(self) -> None:
        # A row of F1 counts by (event, name of the F1, what is counted). A row of rates counts by what is counted.
        self.counts: dict[Condition, Counter[Any]] = defaultdict(Counter)
        self.people: dict[Condition, set[str]] = defaultdict(set)

    def add(self, recording: Recording, detected: Events, *, sided: bool, stress: str = "") -> None:
        """Count one recording's detections under each of its conditions, or under the name of its `stress` alone.

        A detector that is not `sided` cannot tell left from right. It has no `f1`, but only the other two.
        """
        dataset = recording.dataset
        if stress:
            self._add_matches(Condition("stress", dataset, stress), recording, detected, sided)
            return
        has_steps = not recording.only_rest
        if has_steps:
            self._add_matches(Condition("cohort", dataset, recording.group), recording, detected, sided)
        for name, spans_s in recording.activities.items():
            if has_steps:
                activity = replace(recording, mask=recording.covered(spans_s))
                self._add_matches(Condition("activity", dataset, name), activity, detected, sided)
            else:
                self._add_strikes(Condition("rate", dataset, name), recording, spans_s, detected)
        for name, spans_s in recording.rest.items():
            self._add_strikes(Condition("rest", dataset, name), recording, spans_s, detected)
        if recording.rest:
            all_spans_s = np.vstack(list(recording.rest.values()))
            self._add_strikes(Condition("rest", dataset, ALL_REST), recording, all_spans_s, detected)

    def rows(self, events: tuple[str, ...], times: int = 1) -> list[dict[str, Any]]:
        """Score each condition, in the order in which they were first met.

        A row has `kind`, `dataset`, `name` and the number of `people`. A row of F1 has, by event, `n_reference` and
        each of `F1_RULES`. Any other has `minutes`, `strikes`, and `false_per_hour` or `per_minute`. If each recording
        was added several `times`, such as once for each fold, the counts are those of one.
        """
        rows = []
        for condition, totals in self.counts.items():
            counts: Mapping[Any, float] = totals
            if times > 1:
                counts = {key: total / times for key, total in totals.items()}
            row = condition._asdict() | {"people": len(self.people[condition])}
            if condition.kind in ("rest", "rate"):
                row |= _rates(condition.kind, counts)
            else:
                row |= {event: _f1s(counts, event) for event in events if (event, "f1_wide", "references") in counts}
            rows.append(row)
        return rows

    def _add_matches(self, condition: Condition, recording: Recording, detected: Events, sided: bool) -> None:
        self.people[condition].add(recording.subject)
        for f1_name, (tolerance_ms, by_side) in F1_RULES.items():
            if by_side and not sided:
                continue
            reference = recording.events if by_side else without_sides(recording.events)
            found = detected if by_side else without_sides(detected)
            for (event, side), reference_s in reference.items():
                rows = match_rows(
                    reference_s=reference_s,
                    detected_s=found.get((event, side), NO_TIMES),
                    trusted=recording.trusted,
                    tolerance_ms=tolerance_ms,
                )
                n_reference, n_detected, n_hits = count_rows(rows, tolerance_ms)
                counts = self.counts[condition]
                counts[event, f1_name, "references"] += n_reference
                counts[event, f1_name, "detections"] += n_detected
                counts[event, f1_name, "hits"] += n_hits

    def _add_strikes(self, condition: Condition, recording: Recording, spans_s: FloatArray, detected: Events) -> None:
        """Count the time within these spans, leaving out gaps in the signal, and the heel strikes in that time."""
        self.people[condition].add(recording.subject)
        has_signal = np.isfinite(recording.signals).all(axis=1)
        masked = replace(recording, mask=recording.covered(spans_s) & has_signal)
        strikes_s = without_sides(detected).get(("HS", "unknown"), NO_TIMES)
        counts = self.counts[condition]
        counts["milliseconds"] += round(1000 * masked.trusted(masked.times_s).sum() / recording.rate_hz)
        counts["strikes"] += int(masked.trusted(strikes_s).sum())


def _rates(kind: str, counts: Mapping[Any, float]) -> dict[str, Any]:
    minutes = counts["milliseconds"] / 60_000
    strikes = counts["strikes"]
    rates = {"minutes": number(minutes), "strikes": strikes}
    if kind == "rest":
        rates["false_per_hour"] = number(60 * strikes / minutes) if minutes else None
    else:
        rates["per_minute"] = number(strikes / minutes) if minutes else None
    return rates


def _f1s(counts: Mapping[Any, float], event: str) -> dict[str, Any]:
    scores: dict[str, Any] = {"n_reference": round(counts[event, "f1_wide", "references"])}
    for f1_name in F1_RULES:
        n_events = counts.get((event, f1_name, "references"), 0) + counts.get((event, f1_name, "detections"), 0)
        scores[f1_name] = number(2 * counts[event, f1_name, "hits"] / n_events) if n_events else None
    return scores
