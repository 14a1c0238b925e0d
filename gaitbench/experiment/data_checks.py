"""Refusing, before anything is trained, recordings and folds that would give misleading scores."""

from collections.abc import Sequence

from gaitbench.data.splits import Fold
from gaitbench.data.wearer import by_wearer, count_strides, part_trials
from gaitbench.errors import InputError
from gaitbench.recording import Recording

# No detector may learn from these datasets, or be tuned on them.
TEST_ONLY = ("semiogram", "pyshoe")


def check_same_labels(recordings: Sequence[Recording], wanted_events: Sequence[str]) -> None:
    """Refuse a dataset in which only some recordings label an event.

    A fold that trained on a recording without an event would drop that event, and the other folds would not.

    Args:
        recordings: One dataset's recordings.
        wanted_events: The events that the target asks for. If it is empty, every labelled event counts.
    """
    required: set[str] = set()
    for recording in recordings:
        required |= _labelled_events(recording)
    if wanted_events:
        required &= set(wanted_events)
    for recording in recordings:
        if missing := required - _labelled_events(recording):
            raise InputError(
                f"{recording.name}: labels no {', '.join(sorted(missing))}, but other recordings do. "
                "Add the labels, or keep to the shared ones, as with target.events=[HS]."
            )


def check_test_only_datasets(folds: Sequence[Fold]) -> None:
    """Refuse folds that train or validate on a dataset that is for testing only."""
    for fold in folds:
        for recording in fold.train + fold.validation:
            if recording.dataset in TEST_ONLY:
                raise InputError(f"{recording.dataset} is for testing only. Name it in everyday.outside or split.test.")


def check_folds_have_steps(folds: Sequence[Fold]) -> None:
    """Refuse folds that have no steps to learn from, to tune on or to score, since their people label only rest."""
    for fold in folds:
        if _only_rest(fold.train) or _only_rest(fold.validation):
            raise InputError(
                "the training or the validation people label rest, but no steps. Add people who walk, as in "
                "data=voisard2023 data.pool=hapt, or raise split.validation."
            )
    tested = [recording for fold in folds for recording in fold.test]
    if tested and _only_rest(tested):
        raise InputError("the test people label rest, but no steps. Use split=kfold, or raise split.test.")


def check_new_wearers(folds: Sequence[Fold]) -> None:
    """Refuse folds whose validation or test people are not new to the model, or have no strides to adapt on."""
    for fold in folds:
        trained_on = {recording.subject for recording in fold.train}
        for subject, recordings in by_wearer(fold.validation + fold.test).items():
            if subject in trained_on:
                raise InputError("personal.ways adapts to people who are new to the model. Use split=kfold or loso.")
            learned_from, _ = part_trials(recordings)
            if not count_strides(learned_from):
                raise InputError(f"{subject}: has no labelled heel strike to adapt on. Change data.subjects.")


def unseen_recordings(outside: Sequence[Recording], datasets: Sequence[Sequence[Recording]]) -> list[Recording]:
    """Return an outside dataset's recordings, less those of any people who are in the folds.

    Args:
        outside: The recordings of one dataset that `everyday.outside` names.
        datasets: The recordings of each dataset that the folds are made of, with the main one first.

    Raises:
        InputError: If nobody is left, or if the outside dataset cannot be compared with the main one.
    """
    in_folds = set()
    for dataset in datasets:
        in_folds |= {(recording.dataset, recording.subject) for recording in dataset}
    unseen = [recording for recording in outside if (recording.dataset, recording.subject) not in in_folds]

    name = outside[0].dataset
    if not unseen:
        raise InputError(f"everyday.outside: everyone in {name} is in the folds already. Leave it out.")
    main_recording = datasets[0][0]
    if unseen[0].simulated != main_recording.simulated or unseen[0].site != main_recording.site:
        raise InputError(f"everyday.outside: {name} is of another site, or only one side is simulated.")
    return unseen


def _labelled_events(recording: Recording) -> set[str]:
    return {event for event, _side in recording.events}


def _only_rest(recordings: Sequence[Recording]) -> bool:
    return all(recording.only_rest for recording in recordings)
