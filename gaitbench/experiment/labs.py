"""Each test person's scores as a track that is pooled over labs needs them: the `labs` object of a result.

Labs put an event at different moments, which no model can know of a lab that it has not learned from. So in such a lab
a person's detections are first moved by the usual error in that lab's *other* people. Nobody's own labels move their
own detections.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gaitbench.data.splits import Fold, by_wearer
from gaitbench.experiment.evaluation import BIAS_TOLERANCE_MS
from gaitbench.recording import Events, Recording
from gaitbench.scoring.conditions import WIDE_MS
from gaitbench.scoring.events import counts, number
from gaitbench.scoring.matching import TOLERANCE_MS, by_event_and_side, match_table, timing_errors_s


def lab_scores(folds: Sequence[Fold], found: pd.DataFrame, events: Sequence[str]) -> dict[str, Any]:
    """Score each test person of the folds, given the events that were `found` in every test `recording`.

    Returns:
        By subject, the `group`, and by each event that they label, an object with `shift_ms`, the `counts` of
        `scoring.events.counts`, and `wide_counts`, which are the references, the detections and the hits at 250 ms.
    """
    detected = {str(name): by_event_and_side(rows) for name, rows in found.groupby("recording")}
    content: dict[str, Any] = {}
    for fold in folds:
        known_labs = {recording.dataset for recording in fold.train}
        people = by_wearer(fold.test)
        content |= {subject: {"group": walks[0].group, "events": {}} for subject, walks in people.items()}
        for event in events:
            labelled = {subject: walks for subject, walks in people.items() if _labels(walks[0], event)}
            biases_s = pd.Series({subject: _bias_s(walks, detected, event) for subject, walks in labelled.items()})
            for subject, walks in labelled.items():
                lab = walks[0].dataset
                others = [other for other in labelled if other != subject and people[other][0].dataset == lab]
                shift_s = 0.0 if lab in known_labs else -float(np.nan_to_num(biases_s[others].median()))
                content[subject]["events"][event] = {
                    "shift_ms": number(1000 * shift_s),
                    "counts": counts(_matches(walks, detected, event, shift_s, TOLERANCE_MS)),
                    "wide_counts": counts(_matches(walks, detected, event, shift_s, WIDE_MS), WIDE_MS)[:3],
                }
    return dict(sorted(content.items()))


def _labels(walk: Recording, event: str) -> bool:
    return any(name == event for name, _ in walk.events)


def _bias_s(walks: Sequence[Recording], detected: Mapping[str, Events], event: str) -> float:
    """A person's median timing error, or NaN if no detection is near a reference."""
    return float(pd.Series(timing_errors_s(_matches(walks, detected, event, 0, BIAS_TOLERANCE_MS))).dropna().median())


def _matches(
    walks: Sequence[Recording], detected: Mapping[str, Events], event: str, shift_s: float, tolerance_ms: float
) -> pd.DataFrame:
    tables = [
        match_table(
            reference=walk.events,
            detected={key: times_s + shift_s for key, times_s in detected.get(walk.name, {}).items()},
            events=[event],
            trusted=walk.trusted,
            tolerance_ms=tolerance_ms,
        )
        for walk in walks
    ]
    return pd.concat(tables)
