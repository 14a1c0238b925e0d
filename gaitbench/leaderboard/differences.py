"""How far each entrant is from the leader on the same people, and what that shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.leaderboard.entrants import Entrant, mean_f1_area, subject_headlines
from gaitbench.recording import FloatArray
from gaitbench.scoring.signal_kinds import SignalKind, signal_of
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

# The customary level of significance.
ALPHA = 0.05
# Two one-sided tests at 5 % each show equivalence exactly when the 90 % interval lies within the margin.
INTERVAL_PERCENT = 90
# The protocol's judgement of a difference in F1 area that is too small to matter.
EQUIVALENCE_MARGIN = 0.01
# With fewer, not even one comparison can be significant, and a bootstrap interval is too narrow to prove equivalence.
MIN_PEOPLE_FOR_EQUIVALENCE = 6


@dataclass(frozen=True)
class Difference:
    """An entrant set against the leader of its board. For the leader itself, all the numbers are None.

    Attributes:
        standing: One of "leader", "equivalent", "behind", "unresolved" and "untested" (too few people for a test).
        area: The entrant's F1 area less the leader's. On a board with no events, it is their signal's headline score.
        low: The lower end of that difference's 90 % interval over people, or None with only one person.
        high: The upper end of the same interval.
        p_holm: The p of the paired permutation test, corrected for the number of entrants that are compared.
    """

    standing: str
    area: float | None = None
    low: float | None = None
    high: float | None = None
    p_holm: float | None = None


def against_leader(entrants: Sequence[Entrant]) -> list[Difference]:
    """Return a difference for each of `entrants`, of whom the first is the leader."""
    leader, *others = entrants
    kind = None if leader.runs[0].events else signal_of(leader.runs[0].scores)
    if kind:
        return _against_leader_by_signal(entrants, kind)
    n_people = len(leader.subject_areas)
    gaps_by_entrant = [entrant.subject_areas - leader.subject_areas for entrant in others]
    corrected_ps = holm([paired_permutation_p(gaps) for gaps in gaps_by_entrant])
    smallest_corrected_p = len(others) * smallest_possible_p(n_people)

    differences = [Difference("leader")]
    for entrant, gaps, p_holm in zip(others, gaps_by_entrant, corrected_ps, strict=True):
        interval = paired_interval(entrant, leader)
        if is_equivalent(interval, n_people):
            standing = "equivalent"
        elif smallest_corrected_p >= ALPHA:
            standing = "untested"
        # The rank pools events and the test weighs people alike, so they can point different ways.
        elif p_holm < ALPHA and gaps.mean() < 0:
            standing = "behind"
        else:
            standing = "unresolved"
        area = _without_negative_zero(round(entrant.area - leader.area, 9))
        low, high = interval or (None, None)
        differences.append(Difference(standing, area, low, high, p_holm))
    return differences


def _against_leader_by_signal(entrants: Sequence[Entrant], kind: SignalKind) -> list[Difference]:
    """The same by a signal's headline, for which the protocol gives no margin of equivalence."""
    leader, *others = entrants
    all_gaps = [subject_headlines(entrant, kind) - subject_headlines(leader, kind) for entrant in others]
    gaps_by_entrant = [gaps[~np.isnan(gaps)] for gaps in all_gaps]
    corrected_ps = holm([paired_permutation_p(gaps) for gaps in gaps_by_entrant])
    differences = [Difference("leader")]
    for gaps, p_holm in zip(gaps_by_entrant, corrected_ps, strict=True):
        if len(others) * smallest_possible_p(len(gaps)) >= ALPHA:
            standing = "untested"
        else:
            standing = "behind" if p_holm < ALPHA else "unresolved"
        low, high = bootstrap_interval(gaps, lambda mean_gaps: mean_gaps, percent=INTERVAL_PERCENT) or (None, None)
        differences.append(Difference(standing, round(float(gaps.mean()), 9), low, high, p_holm))
    return differences


def smallest_possible_p(n_people: int) -> float:
    """Return the p of a paired permutation test in which every person favours the same entrant.

    Of all the ways to flip the signs of the people's differences, two are then as extreme: none flipped, and all.

    >>> smallest_possible_p(5)
    0.0625
    """
    return 2.0 ** (1 - n_people)


def is_equivalent(interval: list[float] | None, n_people: int) -> bool:
    """Say whether the 90 % interval of a difference in F1 area, from `n_people`, shows it too small to matter.

    >>> is_equivalent([-0.004, 0.008], n_people=12)
    True
    >>> is_equivalent([-0.004, 0.020], n_people=12)
    False
    """
    if interval is None or n_people < MIN_PEOPLE_FOR_EQUIVALENCE:
        return False
    return max(abs(end) for end in interval) <= EQUIVALENCE_MARGIN


def paired_interval(entrant: Entrant, other: Entrant) -> list[float] | None:
    """Return the 90 % bootstrap interval of `entrant`'s F1 area less `other`'s, or None with only one person.

    Each draw of people scores both, so what makes a person hard for both cancels.
    """
    n_seeds = len(entrant.runs)
    # Joined along the axis of seeds, so that drawing a person draws that person's counts for both entrants.
    joined_counts = np.concatenate([entrant.counts, other.counts], axis=1)

    def difference(drawn: FloatArray) -> FloatArray:
        return mean_f1_area(drawn[:, :n_seeds]) - mean_f1_area(drawn[:, n_seeds:])

    interval = bootstrap_interval(joined_counts, difference, percent=INTERVAL_PERCENT)
    if interval is None:
        return None
    return [_without_negative_zero(end) for end in interval]


def _without_negative_zero(value: float) -> float:
    """Adding zero turns -0.0, which would be printed with its sign, into 0.0."""
    return value + 0.0
