"""Testing how well a fold's detector learns one wearer: from a few of their strides, scored on their other trials.

Each way's strength is chosen on the fold's validation people, who are adapted to and scored as its test people are.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gaitbench.data.splits import Fold, by_wearer, count_strides, first_strides, part_trials
from gaitbench.detector import Detector
from gaitbench.experiment.evaluation import Tally
from gaitbench.experiment.plan import Plan
from gaitbench.experiment.result_format import UNADAPTED
from gaitbench.models.stopwatch import working_s
from gaitbench.recording import Recording
from gaitbench.training.adaptation import WAYS, Adapted, Way


@dataclass
class _Point:
    """One way at one number of strides, over all the folds so far."""

    tally: Tally
    wearers: dict[str, dict[str, Any]] = field(default_factory=dict)
    folds: list[dict[str, Any]] = field(default_factory=list)


class PersonalScores:
    """Collects the test people's scores after adapting, for each of `personal.ways` and `personal.strides`."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._points: dict[tuple[str, int], _Point] = {}

    def add_fold(self, detector: Detector, fold: Fold) -> None:
        """Adapt one fold's detector to each of its test people, and score it. With `test=false`, only validate."""
        tested = fold.test if self.plan.config["test"] else []
        point = self._point(detector, UNADAPTED, 0)
        point.folds.append({"trials": [{"strength": 0, "score": _unadapted_score(detector, fold.validation)}]})
        for subject, recordings in by_wearer(tested).items():
            _score(point.tally, Adapted(detector), recordings)
            point.wearers[subject] = {"group": recordings[0].group, "strides": 0, "cpu_s": 0.0, "memory_bytes": 0}

        for name in self.plan.personal.ways:
            way = WAYS[name](detector, self.plan, fold.train)
            for n_strides in self.plan.personal.strides:
                _add_adapted(self._point(detector, name, n_strides), way, n_strides, fold.validation, tested)

    def content(self) -> list[dict[str, Any]]:
        """Return the `personal` list of a result, which docs/reference.md describes."""
        rows = []
        for (way, n_strides), point in self._points.items():
            scores = point.tally.per_subject() if point.wearers else {}
            rows.append(
                {"way": way, "strides": n_strides, "folds": point.folds, "wearers": point.wearers, "subjects": scores}
            )
        return rows

    def _point(self, detector: Detector, way: str, n_strides: int) -> _Point:
        return self._points.setdefault((way, n_strides), _Point(Tally(detector.target.events)))


def _add_adapted(
    point: _Point, way: Way, n_strides: int, validation: Sequence[Recording], tested: Sequence[Recording]
) -> None:
    trials = []
    for strength in way.strengths:
        tally = Tally(way.detector.target.events)
        for recordings in by_wearer(validation).values():
            _score(tally, way.adapt(_labelled(recordings, n_strides), strength), recordings)
        trials.append({"strength": strength, "score": _validation_score(way.detector, tally)})
    best_strength = max(trials, key=lambda trial: trial["score"])["strength"]
    point.folds.append({"strength": best_strength, "trials": trials})

    for subject, recordings in by_wearer(tested).items():
        labelled = _labelled(recordings, n_strides)
        _, began_cpu_s = working_s()
        adapted = way.adapt(labelled, best_strength)
        _, ended_cpu_s = working_s()
        _score(point.tally, adapted, recordings)
        point.wearers[subject] = {
            "group": recordings[0].group,
            "strides": count_strides(labelled),
            "cpu_s": round(ended_cpu_s - began_cpu_s, 4),
            "memory_bytes": adapted.memory_bytes,
        }


def _labelled(recordings: Sequence[Recording], n_strides: int) -> list[Recording]:
    learned_from, _ = part_trials(recordings)
    return first_strides(learned_from, n_strides)


def _score(tally: Tally, adapted: Adapted, recordings: Sequence[Recording]) -> None:
    """Score those of one wearer's recordings that are never learned from."""
    _, scored = part_trials(recordings)
    for recording in scored:
        outputs, found = adapted.predict(recording)
        tally.add(adapted.detector, recording, outputs, found, fold=0)


def _unadapted_score(detector: Detector, validation: Sequence[Recording]) -> float:
    tally = Tally(detector.target.events)
    for recordings in by_wearer(validation).values():
        _score(tally, Adapted(detector), recordings)
    return _validation_score(detector, tally)


def _validation_score(detector: Detector, tally: Tally) -> float:
    return float(detector.target.validation_score(tally.scores()) or 0.0)
