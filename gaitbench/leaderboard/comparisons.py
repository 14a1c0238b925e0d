"""Comparing two models on the same people: the difference, its interval, its test and the verdict.

A table compares each entrant with its leader. A *contrast* compares two that were named before they were run.
No comparison depends on any other, so none changes with what else is in the folder.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import MATCHED, Board, contrasted_signal
from gaitbench.leaderboard.entrants import Entrant, better_sign, people_scores, ranked_signal, track_score
from gaitbench.scoring.differences import Difference, mean_difference
from gaitbench.scoring.signal_kinds import Measure, SignalKind

ALPHA = 0.05
# The protocol's judgement of a difference in F1 area that is too small to matter. It gives none for other scores.
EQUIVALENCE_MARGIN = 0.01
LEAST_PEOPLE = 6  # with fewer, a verdict would lean too hard on their differences being normal
LEAST_SHOWN = 0.0005  # a smaller difference of F1 area is printed as 0
METHOD = (
    "A difference is the mean over people, who weigh alike, and is negative where the first model is the worse. Its "
    "95 % interval and its p allow for the people of one fold sharing a fit. A model is ahead if that interval leaves "
    "out 0. 'Equivalent' means that the 90 % interval lies within ±0.01 of F1 area, 'unresolved' that neither is "
    "shown, and 'untested' that there are under six people."
)
EVENTS_LEGEND = f"These contrasts are secondary, and are not corrected for their number. {METHOD}"
LEGEND = (
    f"{EVENTS_LEGEND} R² is that of vertical force. Bout MAE is the absolute error of a bout's speed, in m/s, so "
    "lower is better."
)
F1_AREA = Measure("f1_area", "F1 area", ".3f")

Pair = tuple[Entrant, Entrant]


@dataclass(frozen=True)
class Finding:
    """What a difference shows.

    Attributes:
        lead: By how much the first model is the better.
        signal: The kind of signal whose headline score that is of, or None for F1.
        n_tests: How many planned tests share the risk of a false finding, by Bonferroni's rule.
    """

    lead: Difference
    signal: SignalKind | None = None
    n_tests: int = 1

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95 % interval, or with several tests the one that holds for all of them at 95 %."""
        return self.lead.interval(100 - 100 * ALPHA / self.n_tests)

    @property
    def p(self) -> float:
        """The p, corrected for the planned tests."""
        return min(self.n_tests * self.lead.p, 1.0)

    @property
    def outcome(self) -> str:
        """How the first model stands: "untested", "equivalent", "ahead", "behind" or "unresolved"."""
        # Two one-sided tests at 5 % each show equivalence exactly when the 90 % interval lies within the margin.
        narrower = self.lead.interval(100 - 200 * ALPHA / self.n_tests)
        if narrower is None or self.lead.n_people < LEAST_PEOPLE:
            return "untested"
        if self.signal is None and max(map(abs, narrower)) <= EQUIVALENCE_MARGIN:
            return "equivalent"
        if self.p >= ALPHA:
            return "unresolved"
        return "ahead" if self.lead.mean > 0 else "behind"

    def verdict(self, first: str, second: str) -> str:
        """The outcome, with the name of the model that is ahead."""
        return {"ahead": f"{first} ahead", "behind": f"{second} ahead"}.get(self.outcome, self.outcome)

    @property
    def text(self) -> str:
        """The difference with its interval."""
        ends = " [{:+z.3f}, {:+z.3f}]".format(*self.interval) if self.interval else ""
        return f"{self.lead.mean:+z.3f}{ends}"

    @property
    def p_text(self) -> str:
        """The p, for a table."""
        return f"{self.p:.3f}" if self.p >= 0.001 else "< 0.001"


@dataclass(frozen=True)
class Comparison:
    """Two entrants, compared on the people of one board, by a signal's headline score or with None by F1 area."""

    board: Board
    entrants: Pair
    signal: SignalKind | None

    @cached_property
    def finding(self) -> Finding:
        """It rests on the people who have a score from both, each averaged over the seeds."""
        first, second = (people_scores(entrant, self.signal) for entrant in self.entrants)
        leads = better_sign(self.signal) * (first - second)
        folds = self.entrants[0].runs[0].folds
        has_both = ~np.isnan(leads)
        return Finding(mean_difference(leads[None, has_both], folds[None, has_both]), self.signal)

    @property
    def measure(self) -> Measure:
        """The name and the format of the scores."""
        return self.signal.headline if self.signal else F1_AREA

    @property
    def scores(self) -> tuple[float, float]:
        """The first's mean over people, and the second's."""
        first, second = self.entrants
        return track_score(first, self.signal), track_score(second, self.signal)

    @property
    def pooled_disagrees(self) -> bool:
        """Whether the F1 areas of all events together, which set the rank, point the other way or leave the interval.

        That happens where the people with the most steps are unlike the rest.
        """
        if self.signal:
            return False
        first, second = self.entrants
        pooled = first.area - second.area
        mean = self.finding.lead.mean
        low, high = self.finding.interval or (mean, mean)
        points_other_way = pooled * mean <= 0 and abs(pooled - mean) > LEAST_SHOWN
        return points_other_way or not low - LEAST_SHOWN <= pooled <= high + LEAST_SHOWN

    @property
    def winner(self) -> Entrant | None:
        """The entrant that is shown to be better, if either is."""
        return dict(zip(("ahead", "behind"), self.entrants, strict=True)).get(self.finding.outcome)

    @property
    def verdict(self) -> str:
        """A contrast's verdict: "equivalent", "untested", "unresolved", or the winner's name and "ahead"."""
        return self.finding.verdict(*(entrant.label for entrant in self.entrants))

    @property
    def texts(self) -> dict[str, str]:
        """The contrast as a row of text, by column title."""
        first, second = self.entrants
        first_score, second_score = self.scores
        spec = self.measure.spec
        return {
            "contrast": f"{first.label} against {second.label}",
            "people": str(self.finding.lead.n_people),
            "scores": f"{self.measure.label} {first_score:{spec}}, {second_score:{spec}}",
            "difference": self.finding.text,
            "p": self.finding.p_text,
            "verdict": self.verdict,
            "fit s": f"{first.fit_cpu_s:.1f}, {second.fit_cpu_s:.1f}",
        }


def against_leader(board: Board) -> list[Comparison]:
    """Compare each entrant but the first with that leader, by the score that ranks them."""
    leader, *others = board.entrants
    return [Comparison(board, (entrant, leader), ranked_signal(leader)) for entrant in others]


def named_contrasts(boards: Sequence[Board]) -> list[Comparison]:
    """Return the contrast of each matched board whose results name one."""
    return [contrast(board, pair) for board in boards if (pair := _named_pair(board))]


def contrast(board: Board, pair: Pair) -> Comparison:
    """Compare a pair by the score that its board's track is about."""
    return Comparison(board, pair, contrasted_signal(board))


def _named_pair(board: Board) -> Pair | None:
    """Return the two models that most of a matched board's entrants name, if both are on it.

    A row that names no contrast, or another, leaves the board's as it was.
    """
    named = Counter(filter(None, (tracks.contrast(entrant.result) for entrant in board.entrants)))
    names = next((names for names, count in named.items() if 2 * count > named.total()), ())
    if board.kind != MATCHED or board.apart:
        return None
    by_label = {entrant.label: entrant for entrant in board.entrants}
    if len(names) != 2 or not all(name in by_label for name in names):
        return None
    return by_label[names[0]], by_label[names[1]]
