"""Each matched track's one contrast, which its results named before they were run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.boards import MATCHED, Board, Entrant
from gaitbench.leaderboard.differences import ALPHA, is_equivalent, paired_interval
from gaitbench.recording import FloatArray
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

LEGEND = (
    "A contrast is the first model's score less the second's, on the same people and averaged over seeds, with its "
    "90 % bootstrap interval over people. p is from a paired permutation test, Holm-corrected over these contrasts. "
    "'Equivalent' means that the interval lies within ±0.01 of F1 area, and 'untested' that there are too few people "
    "for any p to pass 5 %. R² is the mean over people of vertical force in their recordings."
)


@dataclass(frozen=True)
class Contrast:
    board: Board
    entrants: tuple[Entrant, Entrant]
    measure: str
    scores: tuple[float, float]
    interval: list[float] | None
    p_holm: float
    verdict: str

    @property
    def texts(self) -> dict[str, str]:
        """By column title."""
        (a, b), (first, second) = self.entrants, self.scores
        interval = " [{:+.3f}, {:+.3f}]".format(*self.interval) if self.interval else ""
        return {
            "contrast": f"{a.label} − {b.label}",
            "people": str(len(a.subject_areas)),
            "scores": f"{self.measure} {first:.3f}, {second:.3f}",
            "difference": f"{first - second:+.3f}{interval}",
            "p": f"{self.p_holm:.3f}" if self.p_holm >= 0.001 else "< 0.001",
            "verdict": self.verdict,
            "fit s": f"{a.fit_cpu_s:.1f}, {b.fit_cpu_s:.1f}",
        }


def place(board: Board) -> str:
    return f"{board.data['site']} ({board.data['name']}), {board.track}" + " (SIMULATED)" * board.data["simulated"]


def is_of_force(board: Board) -> bool:
    return all("force" in run.scores for entrant in board.entrants for run in entrant.runs)


def subject_r2(entrant: Entrant) -> FloatArray:
    each = [[own.get("force", {}).get("r2") for own in run.subjects.values()] for run in entrant.runs]
    return np.nan_to_num(np.array(each, float)).mean(axis=0)


def contrasts(boards: Sequence[Board]) -> list[Contrast]:
    pairs = [(board, pair) for board in boards if (pair := _pair(board))]
    gaps = [
        subject_r2(a) - subject_r2(b) if is_of_force(board) else a.subject_areas - b.subject_areas
        for board, (a, b) in pairs
    ]
    found = []
    for (board, (a, b)), gap, p_holm in zip(pairs, gaps, holm(list(map(paired_permutation_p, gaps))), strict=True):
        if force := is_of_force(board):
            scores = float(subject_r2(a).mean()), float(subject_r2(b).mean())
            interval = bootstrap_interval(gap, lambda means: means, percent=90)
        else:
            scores, interval = (a.area, b.area), paired_interval(a, b)
        if not force and is_equivalent(interval, len(gap)):
            verdict = "equivalent"
        elif 2.0 ** (1 - len(gap)) >= ALPHA:
            verdict = "untested"
        elif p_holm < ALPHA and gap.mean() * (scores[0] - scores[1]) > 0:
            verdict = f"{(a if gap.mean() > 0 else b).label} ahead"
        else:
            verdict = "unresolved"
        found.append(Contrast(board, (a, b), "R²" if force else "F1 area", scores, interval, p_holm, verdict))
    return found


def _pair(board: Board) -> tuple[Entrant, Entrant] | None:
    """None unless every run names the same two models, and both are on the board."""
    named = {tracks.contrast(run.result) for entrant in board.entrants for run in entrant.runs}
    by_label = {entrant.label: entrant for entrant in board.entrants}
    if board.kind != MATCHED or len(named) > 1 or len(names := named.pop()) != 2 or not set(names) <= set(by_label):
        return None
    return by_label[names[0]], by_label[names[1]]
