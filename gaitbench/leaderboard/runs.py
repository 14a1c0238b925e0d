"""One result file's scores, checked and put into the form that boards are built from."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gaitbench.errors import InputError
from gaitbench.leaderboard.paper_columns import paper_values
from gaitbench.recording import FloatArray, IntArray
from gaitbench.scoring.events import f1_area, ranked_events
from gaitbench.scoring.matching import CURVE_MS
from gaitbench.scoring.signal_kinds import signal_of

# A result can be scored in several ways, called views. In the main one an event must be on the right side.
# The sideless ones let a detector that cannot tell left from right be compared with those that can.
MAIN_VIEW = ""
RAW_VIEW = "raw"
# What each view adds to the title of a board.
VIEW_TITLES = {
    MAIN_VIEW: "",
    RAW_VIEW: "heel strikes with no regard to side",
    "debiased": "heel strikes with no regard to side, less a bias learned on people who are not tested",
}
# The counts of an event start with these three, and go on with the hits at each tolerance of the curve.
COUNT_KEYS = ("n_reference", "n_detected", "n_hits")
# A result's scores are rounded to nine decimals, so a gap as large as this is not due to rounding.
MAX_SCORE_MISMATCH = 1e-6


@dataclass(frozen=True)
class Run:
    """One result, in one view.

    Attributes:
        name: The result's folder, as seen from the folder that is being ranked.
        result: The whole content of result.json.
        view: A key of `VIEW_TITLES`.
        scores: The view's scores over all test people.
        subjects: The view's scores of each test person, sorted by name.
        events: The events that set the rank. With none, as for `target=speed`, the signal's score sets it.
        counts: (subjects, events, counts), where the last axis is that of `scoring.events.counts`.
        paper_metrics: The papers' own metrics by the keys of `PAPER_COLUMNS`, if they were asked for.
        device: What its detector cost on the emulated microcontroller, or {} if that was not measured.
    """

    name: str
    result: dict[str, Any]
    view: str
    scores: dict[str, Any]
    subjects: dict[str, Any]
    events: tuple[str, ...]
    counts: FloatArray
    paper_metrics: dict[str, float | None] = field(default_factory=dict)
    device: dict[str, int] = field(default_factory=dict)

    @property
    def reference_counts(self) -> FloatArray:
        """The number of reference events, as (subjects, events)."""
        return self.counts[..., COUNT_KEYS.index("n_reference")]

    @property
    def folds(self) -> IntArray:
        """The number of the fold that tested each person. It is 0 for all if people were tested in several."""
        tested = [(name, number) for number, fold in enumerate(self.result["folds"]) for name in fold["test"]]
        fold_of = dict(tested)
        return np.array([fold_of.get(name, 0) if len(fold_of) == len(tested) else 0 for name in self.subjects])


def runs_of(name: str, result: dict[str, Any]) -> list[Run]:
    """Return a run for each view that a result was scored in.

    Raises:
        InputError: If the result has no test scores.
        ValueError: If its scores do not follow from its counts, as when the file was edited.
    """
    if not result["scores"]:
        raise InputError("has no test scores (split=all or test=false), so there is nothing to rank.")
    views = {}
    if result["data"]["sided"]:
        views[MAIN_VIEW] = result
    for view in VIEW_TITLES:
        if view in result.get("sideless", {}):
            views[view] = result["sideless"][view]

    runs = []
    for view, content in views.items():
        scores = content["scores"]
        subjects = dict(sorted(content["subjects"].items()))
        events = ranked_events(scores)
        counts = np.array([[person[event]["counts"] for event in events] for person in subjects.values()], float)
        if events:
            _check_scores(scores, events, counts)
        elif signal_of(scores):
            counts = np.empty((len(subjects), 0, len(COUNT_KEYS) + len(CURVE_MS)))
        else:
            raise ValueError("it scores neither events nor a signal")
        runs.append(Run(name, result, view, scores, subjects, events, counts))
    return runs


def with_paper_metrics(runs: list[Run]) -> list[Run]:
    """Keep the runs in the main view whose results hold the papers' own metrics, and fill those metrics in."""
    kept = [run for run in runs if run.view == MAIN_VIEW and "paper_modes" in run.result]
    return [replace(run, paper_metrics=paper_values(run.result, run.events)) for run in kept]


def _check_scores(scores: dict[str, Any], events: tuple[str, ...], counts: FloatArray) -> None:
    """A board shows the stated scores but ranks by the counts, so the two must agree."""
    totals = counts.sum(axis=0)
    stated = [[scores[event][key] for key in (*COUNT_KEYS, "f1_area", "f1")] for event in events]

    n_reference = totals[:, 0]
    n_detected = totals[:, 1]
    n_hits = totals[:, 2]
    f1 = 2 * n_hits / (n_reference + n_detected).clip(min=1e-9)  # the floor avoids 0 / 0 where there are no events
    derived = np.column_stack([n_reference, n_detected, n_hits, f1_area(totals), f1])

    has_whole_curve = counts.shape[2] == len(COUNT_KEYS) + len(CURVE_MS)
    if not has_whole_curve or (np.abs(np.array(stated, float) - derived) > MAX_SCORE_MISMATCH).any():
        raise ValueError("its scores disagree with its counts")
