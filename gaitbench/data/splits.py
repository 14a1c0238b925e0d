"""Splits. Each depends on the recordings' names alone: never on a model, a seed or a signal."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from gaitbench.errors import InputError
from gaitbench.recording import Recording
from gaitbench.settings import Count

Part = Annotated[float, Field(gt=0, lt=1)]
Names = str | list[str] | None


@dataclass(frozen=True)
class Fold:
    train: list[Recording]
    validation: list[Recording]
    test: list[Recording]

    def subjects(self) -> dict[str, list[str]]:
        return {part: sorted({r.subject for r in recordings}) for part, recordings in vars(self).items()}


def holdout(recordings: Sequence[Recording], *, test: Part = 0.2, validation: Part = 0.2) -> list[Fold]:
    people = _ordered(recordings, _subject, least=3, split="holdout")
    return [_fold(recordings, _subject, people, _spread(people, test, keep=2), validation)]


def kfold(recordings: Sequence[Recording], *, k: Annotated[int, Field(ge=2)] = 5, validation: Part = 0.2) -> list[Fold]:
    people = _ordered(recordings, _subject, least=max(k, 4 if k == 2 else 3), split="kfold")
    return [_fold(recordings, _subject, people, people[i::k], validation, turn=i) for i in range(k)]


def loso(recordings: Sequence[Recording], *, validation: Part = 0.2) -> list[Fold]:
    people = _ordered(recordings, _subject, least=3, split="loso")
    return kfold(recordings, k=len(people), validation=validation)


def trials(recordings: Sequence[Recording], *, m: Count = 1, validation: Part = 0.25) -> list[Fold]:
    """Leave M trials out, until each has been tested once. Both feet of a walk are one trial."""
    names = _ordered(recordings, _trial, least=m + 2, split="trials")
    starts = range(0, len(names), m)
    return [_fold(recordings, _trial, names, names[i : i + m], validation, turn=i) for i in starts]


def within(
    recordings: Sequence[Recording], *, test: Part = 0.25, validation: Part = 0.25, train: Names = None
) -> list[Fold]:
    """Cut each trial's labelled time in three.

    Training and validation lose the later signal altogether. The test keeps the whole signal, so
    that it is continuous, and is scored on the last part only. With `train`, only those groups or
    datasets train and validate, and all are tested.
    """
    if test + validation >= 1:
        raise InputError("split.test and split.validation leave nothing to train on. Lower one of them.")
    spans: dict[str, tuple[float, float]] = {}
    for r in recordings:
        trusted_s = r.times_s if r.mask is None or not r.mask.any() else r.times_s[r.mask]
        first, last = spans.get(r.trial, (np.inf, 0.0))
        spans[r.trial] = min(first, trusted_s[0]), max(last, trusted_s[-1])
    fold, sources = Fold([], [], []), set(map(id, _named(recordings, train) or recordings))
    for r in recordings:
        cuts_s = np.interp([1 - test - validation, 1 - test], [0, 1], spans[r.trial])
        first_cut, second_cut = (min(max(round(cut_s * r.rate_hz), 1), r.n_samples) for cut_s in cuts_s)
        if id(r) in sources:
            fold.train.append(r.cut(0, first_cut))
            fold.validation.append(_scored_from(r.cut(0, second_cut), first_cut))
        fold.test.append(_scored_from(r, second_cut))
    return [fold]


def transfer(
    recordings: Sequence[Recording], *, train: Names = None, test: Names = None, validation: Part = 0.2
) -> list[Fold]:
    """Train on some groups or datasets and test on others. A side left unnamed is everything else."""
    if train is None and test is None:
        train = "healthy"
    sources, targets = _named(recordings, train), _named(recordings, test)
    sources = sources or [r for r in recordings if r not in targets]
    targets = targets or [r for r in recordings if r not in sources]
    if not targets:
        raise InputError("split=transfer has nobody to test on. Name a group or dataset in split.test.")
    if shared := sorted({r.subject for r in sources} & {r.subject for r in targets}):
        raise InputError(f"split=transfer would train and test on {shared[0]}. Name groups that share nobody.")
    return [replace(everyone(sources, validation=validation)[0], test=targets)]


def everyone(recordings: Sequence[Recording], *, validation: Part = 0.2) -> list[Fold]:
    """No test set: for a detector to deploy."""
    people = _ordered(recordings, _subject, least=2, split="all or transfer")
    return [_fold(recordings, _subject, people, [], validation)]


def limited(fold: Fold, *, people: Count | None = None, seconds: float | None = None) -> Fold:
    """Less training data, for learning curves: fewer people, or `seconds` of labelled signal in all."""
    train = fold.train
    if people is not None:
        kept = sorted({r.subject for r in train if not r.only_rest}, key=_shuffled)[:people]
        train = [r for r in train if r.subject in kept or r.only_rest]
    if seconds is not None:
        trusted = [np.flatnonzero(r.trusted(r.times_s)) for r in train]
        share = min(1.0, seconds / sum(len(t) / r.rate_hz for r, t in zip(train, trusted, strict=True)))
        # The signal stays whole, so that filters and windows have their context. Only labels are withheld.
        train = [
            replace(r, mask=np.isin(np.arange(r.n_samples), t[: round(share * len(t))]))
            for r, t in zip(train, trusted, strict=True)
        ]
    return replace(fold, train=train)


def _subject(recording: Recording) -> str:
    return recording.subject


def _trial(recording: Recording) -> str:
    return recording.trial


def _shuffled(name: str) -> bytes:
    return hashlib.sha256(name.encode()).digest()


def _ordered(recordings: Sequence[Recording], unit: Callable[[Recording], str], *, least: int, split: str) -> list[str]:
    """Group by group and shuffled within each, so that dealing them out balances the groups."""
    groups = {unit(r): (r.dataset, r.group) for r in recordings}
    if len(groups) < least:
        what = "people" if unit is _subject else "trials"
        raise InputError(
            f"split={split} needs at least {least} {what} here, and the data has {len(groups)}. "
            "Add more, or use split=within."
        )
    return sorted(groups, key=lambda name: (groups[name], _shuffled(name)))


def _spread(names: list[str], share: float, *, keep: int, turn: int = 0) -> list[str]:
    count = min(max(round(share * len(names)), 1), len(names) - keep)
    return [names[(int((i + 0.5) * len(names) / count) + turn) % len(names)] for i in range(count)]


def _fold(
    recordings: Sequence[Recording],
    unit: Callable[[Recording], str],
    names: list[str],
    test: list[str],
    validation: float,
    turn: int = 0,
) -> Fold:
    held = _spread([name for name in names if name not in test], validation, keep=1, turn=turn)
    # People with rest alone cannot choose a floor, so a walker must validate too.
    walkers = [
        name for name in names if name not in test and any(unit(r) == name and not r.only_rest for r in recordings)
    ]
    if len(walkers) > 1 and set(held).isdisjoint(walkers):
        held += _spread(walkers, validation, keep=1, turn=turn)
    return Fold(
        train=[r for r in recordings if unit(r) not in test and unit(r) not in held],
        validation=[r for r in recordings if unit(r) in held],
        test=[r for r in recordings if unit(r) in test],
    )


def _scored_from(recording: Recording, start: int) -> Recording:
    later = np.arange(recording.n_samples) >= start
    start_s = start / recording.rate_hz
    rest, activities = (
        {name: own[own[:, 1] > start_s].clip(min=start_s) for name, own in spans.items()}
        for spans in (recording.rest, recording.activities)
    )
    mask = later if recording.mask is None else later & recording.mask
    return replace(recording, mask=mask, rest=rest, activities=activities)


def _named(recordings: Sequence[Recording], names: Names) -> list[Recording]:
    wanted = [names] if isinstance(names, str) else names or []
    known = sorted({name for r in recordings for name in (r.group, r.dataset) if name})
    if missing := [name for name in wanted if name not in known]:
        raise InputError(f"no group or dataset is called {missing[0]!r}. Choose from: {', '.join(known)}.")
    return [r for r in recordings if r.group in wanted or r.dataset in wanted]
