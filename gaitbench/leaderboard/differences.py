"""How far each entrant is from the leader on the same people, and what that shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gaitbench.leaderboard.boards import Entrant, pooled_area
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

ALPHA = 0.05
MARGIN = 0.01  # of F1 area
# With fewer, not even one comparison can be significant, and a bootstrap interval is too narrow to prove a likeness.
LEAST_PEOPLE = 6


@dataclass(frozen=True)
class Difference:
    """`area` is the entrant's F1 area less the leader's, and `low` to `high` its 90 % interval over people."""

    standing: str
    area: float | None = None
    low: float | None = None
    high: float | None = None
    p_holm: float | None = None


def against_leader(entrants: Sequence[Entrant]) -> list[Difference]:
    """One for each of `entrants`, of whom the first leads."""
    leader, *others = entrants
    gaps = [entrant.subject_areas - leader.subject_areas for entrant in others]
    people = len(leader.subject_areas)
    # The smallest corrected p there can be: everyone on the leader's side.
    least_p = len(others) * 2.0 ** (1 - people)
    differences = [Difference("leader")]
    for entrant, gap, p_holm in zip(others, gaps, holm([paired_permutation_p(gap) for gap in gaps]), strict=True):
        interval = paired_interval(entrant, leader)
        if is_equivalent(interval, people):
            standing = "equivalent"
        elif least_p >= ALPHA:
            standing = "untested"
        else:
            # The rank pools events and the test weighs people alike, so they can point different ways.
            standing = "behind" if p_holm < ALPHA and gap.mean() < 0 else "unresolved"
        low, high = interval or (None, None)
        differences.append(Difference(standing, round(entrant.area - leader.area, 9) + 0.0, low, high, p_holm))
    return differences


def is_equivalent(interval: list[float] | None, people: int) -> bool:
    return interval is not None and people >= LEAST_PEOPLE and max(map(abs, interval)) <= MARGIN


def paired_interval(entrant: Entrant, leader: Entrant) -> list[float] | None:
    """Each draw of people scores both, so what makes a person hard for both cancels."""
    seeds = len(entrant.runs)
    both = np.concatenate([entrant.counts, leader.counts], axis=1)
    interval = bootstrap_interval(
        both, lambda drawn: pooled_area(drawn[:, :seeds]) - pooled_area(drawn[:, seeds:]), percent=90
    )
    return interval and [end + 0.0 for end in interval]  # never -0.0
