"""Splits: which recordings train, validate and test. None depends on a model, a seed or a signal's values.

Each split takes all the recordings and returns a list of folds. Its `test` is a share of the whole, and its
`validation` a share of what is not tested, unless it says otherwise. From `by_wearer` on, one wearer's recordings are
parted into a few labelled strides to adapt to, and other trials to be scored on.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from gaitbench.datasets.catalogue import fixed_parts
from gaitbench.errors import InputError
from gaitbench.recording import FloatArray, Recording, Spans
from gaitbench.settings import Count, Whole
from gaitbench.strides import NO_TIMES

ProperShare = Annotated[float, Field(gt=0, lt=1)]
Names = str | list[str] | None  # of groups or datasets
# A unit is what a split never divides: a person or a trial. Such a function names a recording's unit.
UnitOf = Callable[[Recording], str]

LEAST_UNTESTED = 2  # one unit to train on, and one to validate on

# One trial in three is scored, which leaves most people of the public datasets over 100 strides to learn from.
SCORED_EVERY = 3
# The labels end this long before the first heel strike that is withheld, so that its bump is not seen rising.
WITHHELD_MARGIN_S = 0.1


@dataclass(frozen=True)
class Fold:
    """The recordings that one detector learns from, has its choices made on, and is scored on."""

    train: list[Recording]
    validation: list[Recording]
    test: list[Recording]

    def subjects(self) -> dict[str, list[str]]:
        """Return the sorted subjects of each part, under the keys `train`, `validation` and `test`."""
        return {
            "train": _subjects(self.train),
            "validation": _subjects(self.validation),
            "test": _subjects(self.test),
        }


def holdout(recordings: Sequence[Recording], *, test: ProperShare = 0.2, validation: ProperShare = 0.2) -> list[Fold]:
    """Make one fold that tests on a share of the people.

    >>> people = [Recording(signals=np.zeros((1, 6)), rate_hz=100, subject=name) for name in "ABCDE"]
    >>> (fold,) = holdout(people)
    >>> len(fold.train), len(fold.validation), len(fold.test)
    (3, 1, 1)
    """
    people = _dealing_order(recordings, _subject, least=LEAST_UNTESTED + 1, split="holdout")
    tested = _evenly_spaced(people, test, leave=LEAST_UNTESTED)
    return [_fold(recordings, _subject, people, tested, validation)]


def kfold(
    recordings: Sequence[Recording],
    *,
    k: Annotated[int, Field(ge=2)] = 5,
    validation: ProperShare = 0.2,
    draw: Whole | None = None,
) -> list[Fold]:
    """Make `k` folds, which between them test each person once. Each `draw` deals the people out in another order."""
    # Each of two folds tests half of the people, and the other half must be enough to train and validate on.
    least = 2 * LEAST_UNTESTED if k == 2 else max(k, LEAST_UNTESTED + 1)
    people = _dealing_order(recordings, _subject, least=least, split="kfold", draw=draw)
    return [_fold(recordings, _subject, people, people[i::k], validation, shift=i) for i in range(k)]


def loso(recordings: Sequence[Recording], *, validation: ProperShare = 0.2) -> list[Fold]:
    """Leave one subject out: make one fold for each person."""
    people = _dealing_order(recordings, _subject, least=LEAST_UNTESTED + 1, split="loso")
    return kfold(recordings, k=len(people), validation=validation)


def trials(recordings: Sequence[Recording], *, m: Count = 1, validation: ProperShare = 0.25) -> list[Fold]:
    """Leave `m` trials out, until each has been tested once. Both feet of a walk are one trial."""
    names = _dealing_order(recordings, _trial, least=LEAST_UNTESTED + m, split="trials")
    starts = range(0, len(names), m)
    return [_fold(recordings, _trial, names, names[i : i + m], validation, shift=i) for i in starts]


def within(
    recordings: Sequence[Recording], *, test: ProperShare = 0.25, validation: ProperShare = 0.25, train: Names = None
) -> list[Fold]:
    """Make one fold that cuts each trial's labelled time in three: training, then validation, then test.

    Training and validation lose the later signal altogether. The test keeps the whole signal, so
    that it is continuous, and is scored on the last part only.

    Args:
        recordings: All the recordings.
        test: The share of each trial's labelled time that is tested.
        validation: The share of that same time that validates.
        train: If given, only these groups or datasets train and validate. All are still tested.
    """
    if test + validation >= 1:
        raise InputError("split.test and split.validation leave nothing to train on. Lower one of them.")
    labelled_spans_s = _labelled_span_by_trial_s(recordings)
    learned_from = set(_in_groups_or_datasets(recordings, train) or recordings)
    fold = Fold(train=[], validation=[], test=[])
    for recording in recordings:
        span_s = labelled_spans_s[recording.trial]
        validation_start = _sample_at_share(recording, span_s, 1 - test - validation)
        test_start = _sample_at_share(recording, span_s, 1 - test)
        if recording in learned_from:
            fold.train.append(recording.cut(0, validation_start))
            fold.validation.append(_scored_from(recording.cut(0, test_start), validation_start))
        fold.test.append(_scored_from(recording, test_start))
    return [fold]


def transfer(
    recordings: Sequence[Recording], *, train: Names = None, test: Names = None, validation: ProperShare = 0.2
) -> list[Fold]:
    """Make one fold that trains on the groups or datasets named in `train`, and tests on those named in `test`.

    Whichever is left unnamed is everything else. With neither named, it trains on the group `healthy`.
    """
    if train is None and test is None:
        train = "healthy"
    learned_from = _in_groups_or_datasets(recordings, train)
    tested = _in_groups_or_datasets(recordings, test)
    if not learned_from:
        learned_from = [recording for recording in recordings if recording not in tested]
    if not tested:
        tested = [recording for recording in recordings if recording not in learned_from]
    if not tested:
        raise InputError("split=transfer has nobody to test on. Name a group or dataset in split.test.")
    shared = sorted(set(_subjects(learned_from)) & set(_subjects(tested)))
    if shared:
        raise InputError(f"split=transfer would train and test on {shared[0]}. Name groups that share nobody.")
    (fold,) = everyone(learned_from, validation=validation)
    return [replace(fold, test=tested)]


def everyone(recordings: Sequence[Recording], *, validation: ProperShare = 0.2) -> list[Fold]:
    """Make one fold with no test set, for a detector to deploy."""
    people = _dealing_order(recordings, _subject, least=LEAST_UNTESTED, split="all, fixed or transfer")
    return [_fold(recordings, _subject, people, [], validation)]


def fixed(recordings: Sequence[Recording], *, validation: ProperShare = 0.2) -> list[Fold]:
    """Make one fold in which people train, validate or are tested as their dataset's fixed parts say.

    The people of a pooled dataset with no such parts are never tested. A share of them validate, and the rest train.
    """
    parts_of = {name: fixed_parts(name) for name in {recording.dataset for recording in recordings}}
    if not any(parts_of.values()):
        raise InputError("split=fixed needs a dataset with fixed parts, such as felius. Use split=holdout or kfold.")
    others = [recording for recording in recordings if not parts_of[recording.dataset]]
    fold = everyone(others, validation=validation)[0] if others else Fold(train=[], validation=[], test=[])
    for recording in recordings:
        for part, people in parts_of[recording.dataset].items():
            if recording.subject.removeprefix(f"{recording.dataset}/") in people:
                getattr(fold, part).append(recording)
    if not fold.train or not fold.validation:
        raise InputError("split=fixed has nobody to train on, or nobody to validate on. Add them to data.subjects.")
    return [fold]


def limited(fold: Fold, *, people: Count | None = None, seconds: float | None = None) -> Fold:
    """Return the fold with less training data, for learning curves.

    Args:
        fold: Its validation and test recordings are left as they are.
        people: If given, only this many walkers train. Recordings of rest all stay.
        seconds: If given, only this much signal stays labelled in all: the same first share of each recording.
    """
    train = fold.train
    if people is not None:
        walkers = {recording.subject for recording in train if not recording.only_rest}
        kept = sorted(walkers, key=_shuffle_key)[:people]
        train = [recording for recording in train if recording.subject in kept or recording.only_rest]
    if seconds is not None:
        train = _with_fewer_labels(train, seconds)
    return replace(fold, train=train)


def _with_fewer_labels(recordings: Sequence[Recording], seconds: float) -> list[Recording]:
    """The signal stays whole, so that filters and windows have their context. Only labels are withheld."""
    trusted = {recording: np.flatnonzero(recording.trusted(recording.times_s)) for recording in recordings}
    labelled_s = sum(len(trusted[recording]) / recording.rate_hz for recording in recordings)
    share = min(1.0, seconds / labelled_s)
    result = []
    for recording in recordings:
        samples = trusted[recording]
        mask = np.zeros(recording.n_samples, bool)
        mask[samples[: round(share * len(samples))]] = True
        result.append(replace(recording, mask=mask))
    return result


def _subject(recording: Recording) -> str:
    return recording.subject


def _trial(recording: Recording) -> str:
    return recording.trial


def _subjects(recordings: Sequence[Recording]) -> list[str]:
    return sorted({recording.subject for recording in recordings})


def _shuffle_key(name: str) -> bytes:
    """Sorting by this shuffles names, in the same way on every machine and with no seed."""
    return hashlib.sha256(name.encode()).digest()


def _dealing_order(
    recordings: Sequence[Recording], unit_of: UnitOf, *, least: int, split: str, draw: int | None = None
) -> list[str]:
    """The units' names, group by group and shuffled within each, so that dealing them out balances the groups."""
    group_by_unit = {unit_of(recording): (recording.dataset, recording.group) for recording in recordings}
    if len(group_by_unit) < least:
        units = "people" if unit_of is _subject else "trials"
        raise InputError(
            f"split={split} needs at least {least} {units} here, and the data has {len(group_by_unit)}. "
            "Add more, or use split=within."
        )
    return sorted(group_by_unit, key=lambda name: (group_by_unit[name], _shuffle_key(f"{draw or ''}{name}")))


def _evenly_spaced(names: list[str], share: float, *, leave: int, shift: int = 0) -> list[str]:
    """Pick a share of the names at even spacing: at least one, but leaving `leave` of them unpicked.

    `shift` moves every pick along the list, so that each fold validates on other people.
    """
    count = max(round(share * len(names)), 1)
    count = min(count, len(names) - leave)
    middles = [int((i + 0.5) * len(names) / count) for i in range(count)]
    return [names[(middle + shift) % len(names)] for middle in middles]


def _fold(
    recordings: Sequence[Recording],
    unit_of: UnitOf,
    names: list[str],
    tested: list[str],
    validation: float,
    shift: int = 0,
) -> Fold:
    """Test on the units in `tested`, validate on a share of the other `names`, and train on the rest."""
    untested = [name for name in names if name not in tested]
    validating = _evenly_spaced(untested, validation, leave=1, shift=shift)

    # A decoder's floor cannot be chosen on people with rest alone, so a walker must validate too.
    units_with_steps = {unit_of(recording) for recording in recordings if not recording.only_rest}
    walkers = [name for name in untested if name in units_with_steps]
    if len(walkers) > 1 and set(validating).isdisjoint(walkers):
        validating += _evenly_spaced(walkers, validation, leave=1, shift=shift)

    held_out = {*tested, *validating}
    return Fold(
        train=[recording for recording in recordings if unit_of(recording) not in held_out],
        validation=[recording for recording in recordings if unit_of(recording) in validating],
        test=[recording for recording in recordings if unit_of(recording) in tested],
    )


def _labelled_span_by_trial_s(recordings: Sequence[Recording]) -> dict[str, tuple[float, float]]:
    """The first and last trusted time over each trial's recordings, so that both feet are cut at the same moment."""
    spans_s: dict[str, tuple[float, float]] = {}
    for recording in recordings:
        trusted_s = recording.times_s
        if recording.mask is not None and recording.mask.any():
            trusted_s = trusted_s[recording.mask]
        first_s, last_s = spans_s.get(recording.trial, (np.inf, 0.0))
        spans_s[recording.trial] = (min(first_s, trusted_s[0]), max(last_s, trusted_s[-1]))
    return spans_s


def _sample_at_share(recording: Recording, span_s: tuple[float, float], share: float) -> int:
    """The sample that lies `share` of the way through `span_s`, kept where a cut leaves something before it."""
    time_s = np.interp(share, [0, 1], span_s)
    return min(max(round(time_s * recording.rate_hz), 1), recording.n_samples)


def _scored_from(recording: Recording, start: int) -> Recording:
    """The whole recording, with nothing trusted and no span before the sample `start`."""
    mask = np.arange(recording.n_samples) >= start
    if recording.mask is not None:
        mask &= recording.mask
    start_s = start / recording.rate_hz
    return replace(
        recording,
        mask=mask,
        rest=_spans_from(recording.rest, start_s),
        activities=_spans_from(recording.activities, start_s),
    )


def _spans_from(spans: Spans, start_s: float) -> Spans:
    later = {}
    for name, spans_s in spans.items():
        ends_later = spans_s[:, 1] > start_s
        later[name] = spans_s[ends_later].clip(min=start_s)
    return later


def _in_groups_or_datasets(recordings: Sequence[Recording], names: Names) -> list[Recording]:
    """The recordings whose group or dataset is named. With no names there are none."""
    if names is None:
        return []
    wanted = [names] if isinstance(names, str) else names
    groups = {recording.group for recording in recordings}
    datasets = {recording.dataset for recording in recordings}
    known = sorted(name for name in groups | datasets if name)
    for name in wanted:
        if name not in known:
            raise InputError(f"no group or dataset is called {name!r}. Choose from: {', '.join(known)}.")
    return [recording for recording in recordings if recording.group in wanted or recording.dataset in wanted]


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
