"""Each matched track's one contrast: the two models that its results named, before they were run, to be compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import MATCHED, Board
from gaitbench.leaderboard.differences import (
    ALPHA,
    INTERVAL_PERCENT,
    is_equivalent,
    paired_interval,
    smallest_possible_p,
)
from gaitbench.leaderboard.entrants import Entrant, mean_headline, subject_headlines
from gaitbench.leaderboard.signal_scores import contrasted_signal
from gaitbench.recording import FloatArray
from gaitbench.scoring.signal_kinds import Measure, SignalKind
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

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
# A p is written with three decimals, so a smaller one would read as 0.
SMALLEST_SHOWN_P = 0.001


@dataclass(frozen=True)
class Contrast:
    """The comparison of a track's two named models.

    Attributes:
        board: The track's board.
        entrants: The two models, in the order in which the track names them.
        measure: What they are compared by: F1 area, or the headline of the signal that they predict.
        scores: The two models' scores.
        n_people: The number of people that they are compared on.
        interval: The 90 % interval of the first score less the second, or None with only one person.
        p_holm: The p of the paired permutation test, corrected for the number of contrasts.
        verdict: "equivalent", "untested", "unresolved", or the better model's name followed by "ahead".
        winner: That better model, or None with any other verdict.
    """

    board: Board
    entrants: tuple[Entrant, Entrant]
    measure: Measure
    scores: tuple[float, float]
    n_people: int
    interval: list[float] | None
    p_holm: float
    verdict: str
    winner: Entrant | None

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
            "people": str(self.n_people),
            "scores": f"{self.measure.label} {first_score:{spec}}, {second_score:{spec}}",
            "difference": difference,
            "p": f"{self.p_holm:.3f}" if self.p_holm >= SMALLEST_SHOWN_P else f"< {SMALLEST_SHOWN_P}",
            "verdict": self.verdict,
            "fit s": f"{first.fit_cpu_s:.1f}, {second.fit_cpu_s:.1f}",
        }


def track_title(board: Board) -> str:
    """Return a short name for a track's board, such as "waist (voisard2023), live"."""
    title = f"{board.data['site']} ({board.data['name']}), {board.track}"
    return f"{title} (SIMULATED)" if board.data["simulated"] else title


def track_score(entrant: Entrant, signal: SignalKind | None) -> float:
    """Return the entrant's headline score for `signal`, or its F1 area if that is None."""
    return mean_headline(entrant, signal) if signal else entrant.area


def contrasts(boards: Sequence[Board]) -> list[Contrast]:
    """Return the contrast of each board that has one. Their p-values are corrected together, as one family."""
    return compared([(board, pair) for board in boards if (pair := _named_pair(board))])


def compared(pairs: Sequence[tuple[Board, tuple[Entrant, Entrant]]]) -> list[Contrast]:
    """Compare each pair of entrants, which were tested as its board says. The p-values are corrected together."""
    each_gaps = [_subject_gaps(pair, contrasted_signal(board)) for board, pair in pairs]
    corrected_ps = holm([paired_permutation_p(gaps) for gaps in each_gaps])
    return [
        _contrast(board, pair, gaps, p_holm)
        for (board, pair), gaps, p_holm in zip(pairs, each_gaps, corrected_ps, strict=True)
    ]


def _named_pair(board: Board) -> tuple[Entrant, Entrant] | None:
    """Return None unless every run of a matched board names the same two models, and both are on the board."""
    named = {tracks.contrast(run.result) for run in board.runs}
    if board.kind != MATCHED or len(named) > 1:
        return None
    names = named.pop()
    by_label = {entrant.label: entrant for entrant in board.entrants}
    if len(names) != 2 or not all(name in by_label for name in names):
        return None
    return by_label[names[0]], by_label[names[1]]


def _subject_gaps(pair: tuple[Entrant, Entrant], signal: SignalKind | None) -> FloatArray:
    """Return the first model's score less the second's, for each person who has both."""
    first, second = pair
    if signal is None:
        return first.subject_areas - second.subject_areas
    gaps = subject_headlines(first, signal) - subject_headlines(second, signal)
    return gaps[~np.isnan(gaps)]


def _contrast(board: Board, pair: tuple[Entrant, Entrant], gaps: FloatArray, p_holm: float) -> Contrast:
    first, second = pair
    n_people = len(gaps)
    signal = contrasted_signal(board)
    scores = (track_score(first, signal), track_score(second, signal))
    if signal is None:
        measure = F1_AREA
        higher_is_better = True
        interval = paired_interval(first, second)
    else:
        measure = signal.headline
        higher_is_better = signal.higher_is_better
        interval = bootstrap_interval(gaps, lambda mean_gaps: mean_gaps, percent=INTERVAL_PERCENT)

    winner = None
    # The protocol gives a margin of equivalence for F1 area alone.
    if signal is None and is_equivalent(interval, n_people):
        verdict = "equivalent"
    elif smallest_possible_p(n_people) >= ALPHA:
        verdict = "untested"
    # F1 area pools events and the test weighs people alike, so the two must point the same way.
    elif p_holm < ALPHA and gaps.mean() * (scores[0] - scores[1]) > 0:
        first_is_better = gaps.mean() > 0 if higher_is_better else gaps.mean() < 0
        winner = first if first_is_better else second
        verdict = f"{winner.label} ahead"
    else:
        verdict = "unresolved"
    return Contrast(board, pair, measure, scores, n_people, interval, p_holm, verdict, winner)
