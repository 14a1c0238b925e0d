"""Scores by condition: by cohort and activity, and at rest. Counts add up over recordings and folds."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gaitbench.recording import Events, FloatArray, Recording
from gaitbench.scoring.events import number
from gaitbench.scoring.matching import TOLERANCE_MS, is_hit, match_rows, without_sides

WIDE_MS = 250.0  # for daily life and patients, whose references are less exact
# Each F1: its tolerance, and whether the side must be right.
FOOTINGS = {"f1": (TOLERANCE_MS, True), "f1_any_side": (TOLERANCE_MS, False), "f1_wide": (WIDE_MS, False)}
ALL_REST = "all rest"
Key = tuple[str, str, str]  # kind, dataset and name


class Conditions:
    """A row's `kind` is `cohort`, `activity`, `rest`, `rate` or `stress`."""

    def __init__(self) -> None:
        self.counts: dict[Key, Counter[Any]] = defaultdict(Counter)
        self.people: dict[Key, set[str]] = defaultdict(set)

    def add(self, recording: Recording, detected: Events, *, sided: bool, stress: str = "") -> None:
        dataset, labelled = recording.dataset, not recording.only_rest
        if stress:
            self._match(("stress", dataset, stress), recording, detected, sided)
            return
        if labelled:
            self._match(("cohort", dataset, recording.group), recording, detected, sided)
        for name, spans_s in recording.activities.items():
            if labelled:
                self._match(
                    ("activity", dataset, name), replace(recording, mask=recording.covered(spans_s)), detected, sided
                )
            else:
                self._count(("rate", dataset, name), recording, spans_s, detected)
        for name, spans_s in recording.rest.items():
            self._count(("rest", dataset, name), recording, spans_s, detected)
        if recording.rest:
            self._count(("rest", dataset, ALL_REST), recording, np.vstack([*recording.rest.values()]), detected)

    def _match(self, key: Key, recording: Recording, detected: Events, sided: bool) -> None:
        self.people[key].add(recording.subject)
        for footing, (tolerance_ms, by_side) in FOOTINGS.items():
            if by_side and not sided:
                continue
            reference, found = (own if by_side else without_sides(own) for own in (recording.events, detected))
            for (event, side), reference_s in reference.items():
                rows = match_rows(
                    reference_s=reference_s,
                    detected_s=found.get((event, side), np.empty(0)),
                    trusted=recording.trusted,
                    tolerance_ms=tolerance_ms,
                )
                own = (*np.isfinite(rows).sum(axis=0), is_hit(rows[:, 1] - rows[:, 0], tolerance_ms).sum())
                self.counts[key].update({(event, footing, place): int(count) for place, count in enumerate(own)})

    def _count(self, key: Key, recording: Recording, spans_s: FloatArray, detected: Events) -> None:
        inside = replace(recording, mask=recording.covered(spans_s) & np.isfinite(recording.signals).all(axis=1))
        strikes_s = without_sides(detected).get(("HS", "unknown"), np.empty(0))
        self.people[key].add(recording.subject)
        milliseconds = round(1000 * inside.trusted(inside.times_s).sum() / recording.rate_hz)
        self.counts[key].update(milliseconds=milliseconds, strikes=int(inside.trusted(strikes_s).sum()))

    def rows(self, events: tuple[str, ...], times: int = 1) -> list[dict[str, Any]]:
        """If each recording was added several `times`, the counts are those of one."""
        rows = []
        for (kind, dataset, name), total in self.counts.items():
            own = defaultdict(int, {key: count / times if times > 1 else count for key, count in total.items()})
            row = {"kind": kind, "dataset": dataset, "name": name, "people": len(self.people[kind, dataset, name])}
            f1s = {event: _f1s(own, event) for event in events if (event, "f1_wide", 0) in own}
            rows.append(row | (_rates(kind, own) if kind in ("rest", "rate") else f1s))
        return rows


def _rates(kind: str, counts: Mapping[Any, float]) -> dict[str, Any]:
    minutes, strikes = counts["milliseconds"] / 60_000, counts["strikes"]
    name, per = ("false_per_hour", 60) if kind == "rest" else ("per_minute", 1)
    return {"minutes": number(minutes), "strikes": strikes, name: number(per * strikes / minutes) if minutes else None}


def _f1s(counts: Mapping[Any, float], event: str) -> dict[str, Any]:
    scores: dict[str, Any] = {"n_reference": round(counts[event, "f1_wide", 0])}
    for footing in FOOTINGS:
        references, detections, hits = (counts[event, footing, place] for place in range(3))
        scores[footing] = number(2 * hits / (references + detections)) if references + detections else None
    return scores
