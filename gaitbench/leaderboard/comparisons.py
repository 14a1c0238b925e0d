"""Comparing two models on the same people: the difference, its interval, its test and the verdict.

A table compares each entrant with its leader. A *contrast* compares two that were named before they were run.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import MATCHED, Board, contrasted_signal
from gaitbench.leaderboard.entrants import Entrant, mean_f1_area, ranked_signal, subject_headlines, track_score
from gaitbench.recording import FloatArray
from gaitbench.scoring.signal_kinds import Measure, SignalKind
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

ALPHA = 0.05
# Two one-sided tests at 5 % each show equivalence exactly when the 90 % interval lies within the margin.
INTERVAL_PERCENT = 90
# The protocol's judgement of a difference in F1 area that is too small to matter. It gives none for other scores.
EQUIVALENCE_MARGIN = 0.01
# With fewer, not even one comparison can be significant, and a bootstrap interval is too narrow to prove equivalence.
MIN_PEOPLE_FOR_EQUIVALENCE = 6
EVENTS_LEGEND = (
    "A contrast is the first model's score less the second's, on the same people and averaged over seeds, with its "
    "90 % bootstrap interval over people. p is from a paired permutation test, Holm-corrected over these contrasts. "
    "'Equivalent' means that the interval lies within ±0.01 of F1 area, and 'untested' that there are too few people "
    "for any p to pass 5 %."
)
LEGEND = (
    f"{EVENTS_LEGEND} R² is the mean over people of vertical force in their recordings. Bout MAE is "
    "the mean over people of the absolute error of a bout's speed, in m/s, so lower is better."
)
F1_AREA = Measure("f1_area", "F1 area", ".3f")

Pair = tuple[Entrant, Entrant]


@dataclass(frozen=True)
class Comparison:
    """Two entrants, compared on the people of one board.

    Attributes:
        signal: The kind of signal whose headline score they are compared by, or None for F1 area.
        gaps: (people,), the first's score less the second's, for each person who has both.
        interval: The 90 % interval of the first's score less the second's, or None with only one person.
        p_holm: The p of the paired permutation test, corrected for all that were compared together.
    """

    board: Board
    entrants: Pair
    signal: SignalKind | None
    gaps: FloatArray
    interval: list[float] | None
    p_holm: float

    @property
    def measure(self) -> Measure:
        """The name and the format of the scores."""
        return self.signal.headline if self.signal else F1_AREA

    @property
    def scores(self) -> tuple[float, float]:
        """The first's score and the second's."""
        first, second = self.entrants
        return track_score(first, self.signal), track_score(second, self.signal)

    @property
    def difference(self) -> float:
        """The first's score less the second's. F1 area pools all people's events, and a signal's score does not."""
        first, second = self.entrants
        return float(self.gaps.mean()) if self.signal else first.area - second.area

    @property
    def is_equivalent(self) -> bool:
        """Whether the interval shows the difference to be too small to matter."""
        if self.signal or self.interval is None or len(self.gaps) < MIN_PEOPLE_FOR_EQUIVALENCE:
            return False
        return max(abs(end) for end in self.interval) <= EQUIVALENCE_MARGIN

    @property
    def smallest_possible_p(self) -> float:
        """The p if every person favoured the same entrant. Two of all the ways to flip their signs are as extreme."""
        return 2.0 ** (1 - len(self.gaps))

    @property
    def winner(self) -> Entrant | None:
        """The entrant that is shown to be better, if either is."""
        first, second = self.entrants
        first_score, second_score = self.scores
        if self.is_equivalent or self.p_holm >= ALPHA:
            return None
        # F1 area pools events and the test weighs people alike, so they can point different ways.
        if self.gaps.mean() * (first_score - second_score) <= 0:
            return None
        higher_is_better = self.signal is None or self.signal.higher_is_better
        return first if (first_score > second_score) == higher_is_better else second

    @property
    def verdict(self) -> str:
        """A contrast's verdict: "equivalent", "untested", "unresolved", or the winner's name and "ahead"."""
        if self.is_equivalent:
            return "equivalent"
        if self.smallest_possible_p >= ALPHA:
            return "untested"
        return f"{self.winner.label} ahead" if self.winner else "unresolved"

    @property
    def standing(self) -> str:
        """The verdict on a table's row, whose test is corrected for all the rows but the leader's."""
        if self.is_equivalent:
            return "equivalent"
        if (len(self.board.entrants) - 1) * self.smallest_possible_p >= ALPHA:
            return "untested"
        return "behind" if self.winner else "unresolved"

    @property
    def texts(self) -> dict[str, str]:
        """The contrast as a row of text, by column title."""
        first, second = self.entrants
        first_score, second_score = self.scores
        spec = self.measure.spec
        difference = f"{first_score - second_score:+{spec}}"
        if self.interval:
            low, high = self.interval
            difference += f" [{low:+{spec}}, {high:+{spec}}]"
        return {
            "contrast": f"{first.label} − {second.label}",
            "people": str(len(self.gaps)),
            "scores": f"{self.measure.label} {first_score:{spec}}, {second_score:{spec}}",
            "difference": difference,
            "p": f"{self.p_holm:.3f}" if self.p_holm >= 0.001 else "< 0.001",
            "verdict": self.verdict,
            "fit s": f"{first.fit_cpu_s:.1f}, {second.fit_cpu_s:.1f}",
        }


def against_leader(board: Board) -> list[Comparison]:
    """Compare each entrant but the first with that leader, by the score that ranks them."""
    leader, *others = board.entrants
    return _compare([(board, (entrant, leader), ranked_signal(leader)) for entrant in others])


def named_contrasts(boards: Sequence[Board]) -> list[Comparison]:
    """Return the contrast of each matched board whose results name one."""
    return contrasts([(board, pair) for board in boards if (pair := _named_pair(board))])


def contrasts(pairs: Sequence[tuple[Board, Pair]]) -> list[Comparison]:
    """Compare each pair by the score that its board's track is about."""
    return _compare([(board, pair, contrasted_signal(board)) for board, pair in pairs])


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


def _compare(family: Sequence[tuple[Board, Pair, SignalKind | None]]) -> list[Comparison]:
    """The p-values are corrected together."""
    each_gaps = [_subject_gaps(pair, signal) for _, pair, signal in family]
    corrected_ps = holm([paired_permutation_p(gaps) for gaps in each_gaps])
    comparisons = []
    for (board, pair, signal), gaps, p_holm in zip(family, each_gaps, corrected_ps, strict=True):
        if signal:
            interval = bootstrap_interval(gaps, lambda mean_gaps: mean_gaps, percent=INTERVAL_PERCENT)
        else:
            interval = _area_interval(*pair)
        comparisons.append(Comparison(board, pair, signal, gaps, interval, p_holm))
    return comparisons


def _subject_gaps(pair: Pair, signal: SignalKind | None) -> FloatArray:
    first, second = pair
    if signal is None:
        return first.subject_areas - second.subject_areas
    gaps = subject_headlines(first, signal) - subject_headlines(second, signal)
    return gaps[~np.isnan(gaps)]


def _area_interval(first: Entrant, second: Entrant) -> list[float] | None:
    """Each draw of people scores both entrants, so what makes a person hard for both cancels."""
    n_seeds = len(first.runs)
    # Joined along the axis of seeds, so that drawing a person draws that person's counts for both.
    joined_counts = np.concatenate([first.counts, second.counts], axis=1)

    def difference(drawn: FloatArray) -> FloatArray:
        return mean_f1_area(drawn[:, :n_seeds]) - mean_f1_area(drawn[:, n_seeds:])

    interval = bootstrap_interval(joined_counts, difference, percent=INTERVAL_PERCENT)
    if interval is None:
        return None
    return [end + 0.0 for end in interval]  # -0.0 would be printed with its sign
