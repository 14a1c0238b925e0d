"""One wearer's recordings, parted into a few labelled strides to learn from and other trials to be scored on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gaitbench.errors import InputError
from gaitbench.recording import FloatArray, Recording
from gaitbench.strides import NO_TIMES

# One trial in three is scored, which leaves most people of the public datasets over 100 strides to learn from.
SCORED_EVERY = 3
# The labels end this long before the first heel strike that is withheld, so that its bump is not seen rising.
WITHHELD_MARGIN_S = 0.1


def by_wearer(recordings: Sequence[Recording]) -> dict[str, list[Recording]]:
    """Group the recordings of walking by subject, in order of name."""
    wearers: dict[str, list[Recording]] = {}
    for recording in recordings:
        if not recording.only_rest:
            wearers.setdefault(recording.subject, []).append(recording)
    return dict(sorted(wearers.items()))


def part_trials(recordings: Sequence[Recording]) -> tuple[list[Recording], list[Recording]]:
    """Part one wearer's recordings into those that may be learned from, and those that are scored.

    The second trial is scored, and every third after it. Recordings that were made together stay together.

    Raises:
        InputError: If there is only one trial.

    >>> walks = [Recording(signals=np.zeros((1, 6)), rate_hz=100, name=name) for name in "abcde"]
    >>> [[walk.name for walk in part] for part in part_trials(walks)]
    [['a', 'c', 'd'], ['b', 'e']]
    """
    trials = list(dict.fromkeys(recording.trial for recording in recordings))
    if len(trials) < 2:
        raise InputError(
            f"{recordings[0].subject}: has one trial, and learning a wearer needs one to learn from and one to score. "
            "Add a trial, or leave this person out with data.subjects."
        )
    scored_trials = set(trials[1::SCORED_EVERY])
    learned_from = [recording for recording in recordings if recording.trial not in scored_trials]
    scored = [recording for recording in recordings if recording.trial in scored_trials]
    return learned_from, scored


def count_strides(recordings: Sequence[Recording]) -> int:
    """Count one stride for each trusted heel strike, of either leg."""
    return sum(len(_strikes_s(recording)) for recording in recordings)


def first_strides(recordings: Sequence[Recording], n_strides: int) -> list[Recording]:
    """Return the recordings that hold the first `n_strides`, with every later label withheld.

    The strides are shared evenly among the conditions, such as walking and running, as in a visit that covers each.
    If there are fewer than `n_strides`, all are kept.
    """
    by_condition: dict[str, list[Recording]] = {}
    for recording in recordings:
        by_condition.setdefault(recording.condition, []).append(recording)
    # A condition that cannot fill its share goes first, so that the others make up for it.
    scarcest_first = sorted(by_condition.values(), key=count_strides)

    kept: list[Recording] = []
    for number, of_condition in enumerate(scarcest_first):
        wanted = (n_strides - count_strides(kept)) // (len(scarcest_first) - number)
        for recording in of_condition:
            n_here = min(wanted, count_strides([recording]))
            if n_here:
                kept.append(_with_first_strides(recording, n_here))
            wanted -= n_here
    return kept


def _strikes_s(recording: Recording) -> FloatArray:
    each_leg = [times_s for (event, _), times_s in recording.events.items() if event == "HS"]
    strikes_s = np.sort(np.concatenate([NO_TIMES, *each_leg]))
    return strikes_s[recording.trusted(strikes_s)]


def _with_first_strides(recording: Recording, n_strides: int) -> Recording:
    strikes_s = _strikes_s(recording)
    if n_strides == len(strikes_s):
        return recording
    end_s = strikes_s[n_strides] - WITHHELD_MARGIN_S
    return replace(
        recording,
        mask=recording.trusted(recording.times_s) & (recording.times_s < end_s),
        events={key: times_s[times_s < end_s] for key, times_s in recording.events.items()},
        activities={},
    )
