"""The datasets, people and channels of a run, and the refusal of those that would give misleading scores.

`data=` chooses the main dataset. `data.pool` and `split=transfer` can add others to the folds, and `everyday.outside`
names datasets that are only tested on. Each gets a `data` config of its own, at the main dataset's site.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gaitbench.data.splits import Fold, by_wearer, count_strides, part_trials
from gaitbench.datasets.catalogue import load_dataset, names, pool
from gaitbench.datasets.location import dataset_folder
from gaitbench.errors import InputError
from gaitbench.experiment.config import Config, options, published_people, resolve
from gaitbench.experiment.overrides import as_override
from gaitbench.readers.labels.manifest import manifest_in, read_manifest, with_forward_slashes
from gaitbench.recording import ACC, CHANNELS, GYR, Recording
from gaitbench.settings import checked

# No detector may learn from these datasets, or be tuned on them.
TEST_ONLY = ("semiogram", "pyshoe")
PUBLISHED = "published"  # as `data.subjects`, it stands for the people behind the published results


def load(name: str, *, site: str | None = None, **settings: Any) -> list[Recording]:
    """Return a dataset's recordings, with their reference. A public dataset is downloaded on first use.

    Args:
        name: The dataset, as in `gaitbench fit data=NAME`. docs/data.md describes each.
        site: Where the sensor is worn. By default it is the dataset's usual site.
        **settings: Any other `data.*` setting of a fit, such as `root`, `group`, `condition` or `subjects`.
            `subjects="published"` keeps the people behind the published results.

    >>> recordings = load("synthetic", site="waist", people=2, duration_s=8, condition="fast")
    >>> [recording.name for recording in recordings]
    ['sim01_fast', 'sim02_fast']
    """
    if "channels" in settings:
        raise InputError("a recording comes with all its channels. Choose among them in fit, with data.channels.")
    settings |= {"site": site} if site else {}
    overrides = [as_override("data", name), *(as_override(f"data.{key}", value) for key, value in settings.items())]
    configs, _ = data_configs(resolve(overrides), outside_names=[])
    return pool([load_dataset(config) for config in configs])


def data_configs(config: Config, outside_names: list[str]) -> tuple[list[Config], list[Config]]:
    """Return the `data` configs that the folds are made of, the main one first, and those of the outside datasets."""
    main = config["data"]
    pooled_names = _pooled_names(config)
    subjects_of = _subjects_by_dataset(main, pooled_names + outside_names)

    for_folds = [main | {"subjects": subjects_of.get(main["name"])}]
    for name in pooled_names:
        if name != main["name"]:
            for_folds.append(_further_dataset(name, main, subjects_of.get(name)))
    outside = [_further_dataset(name, main, subjects_of.get(name)) for name in outside_names]
    return for_folds, outside


def dataset_files(data: Config) -> list[Path]:
    """Return what a `data` config reads: a manifest and the files that it lists, or else the dataset's whole folder."""
    root = None if data["root"] is None else os.path.expanduser(str(data["root"]))
    manifest = manifest_in(Path(root)) if root and data["name"] == "folder" else None
    if manifest is None:
        return [dataset_folder(data["name"], root)]
    cells = [row.text[name] for row in read_manifest(manifest) for name in ("file", "gyroscope", "events", "lengths")]
    return [manifest, *(manifest.parent / with_forward_slashes(cell) for cell in cells if cell)]


def choose_channels(config: Config, recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Return the names of the model's input channels, in the order of `CHANNELS`.

    They are the ones in `data.channels`, if that is set. Otherwise they are all that the recordings share, less the
    gyroscope's if `features.gyroscope` is false.
    """
    dataset = config["data"]["name"]
    gyroscope_optional = config["features"].get("gyroscope_optional")
    available = [channel for channel in CHANNELS if _is_available(channel, recordings, gyroscope_optional)]

    wanted = names(config["data"]["channels"])
    for channel in wanted:
        if channel not in available:
            raise InputError(
                f"{dataset} has no channel {channel!r}. Choose data.channels from: {', '.join(available)}."
            )
    if not wanted:
        use_gyroscope = checked(config["features"]["gyroscope"], bool, "features.gyroscope")
        wanted = available if use_gyroscope else list(ACC)

    chosen = tuple(channel for channel in available if channel in wanted)
    if not chosen:
        raise InputError(f"{dataset}: its recordings share no channel that this model uses.")
    return chosen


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


def _pooled_names(config: Config) -> list[str]:
    """Return the datasets that `data.pool` or `split=transfer` names, each once."""
    split = config["split"]
    pooled = names(config["data"]["pool"])
    if split["name"] == "transfer":
        # These may also name groups of people, such as `patient`.
        datasets_or_groups = names(split.get("train")) + names(split.get("test"))
        pooled += [name for name in datasets_or_groups if name in options("data")]
    return list(dict.fromkeys(pooled))


def _subjects_by_dataset(main: Config, further_names: list[str]) -> dict[str, list[str]]:
    """Sort `data.subjects` by dataset. `mobilised/HA001` is a person of mobilised, and `H1` one of the main dataset."""
    if names(main["subjects"]) == [PUBLISHED] and main["name"] != "folder":
        # Of a dataset that is not listed, the published results use everyone.
        return {name: names(people) for name, people in published_people().items()}
    subjects_of: dict[str, list[str]] = {}
    for entry in names(main["subjects"]):
        dataset, _, subject = entry.partition("/")
        if dataset in further_names:
            subjects_of.setdefault(dataset, []).append(subject)
        else:
            subjects_of.setdefault(main["name"], []).append(entry)
    return subjects_of


def _further_dataset(name: str, main: Config, subjects: list[str] | None) -> Config:
    """Return a dataset's config at the main dataset's site. `data.group` and `data.condition` do not apply to it."""
    if name == main["name"]:
        return main | {"group": None, "condition": None, "subjects": subjects}
    overrides = [as_override("data", name)]
    if main["site"] is not None:
        overrides.append(as_override("data.site", main["site"]))
    return resolve(overrides)["data"] | {"subjects": subjects, "aligned": main.get("aligned", False)}


def _is_available(channel: str, recordings: Sequence[Recording], gyroscope_optional: bool) -> bool:
    """Every recording must have the channel. Where the gyroscope is optional, those with none at all are excused."""
    if gyroscope_optional and channel in GYR:
        recordings = [recording for recording in recordings if _has_gyroscope(recording)]
    return len(recordings) > 0 and all(channel in recording.channels for recording in recordings)


def _has_gyroscope(recording: Recording) -> bool:
    return any(channel in GYR for channel in recording.channels)


def _labelled_events(recording: Recording) -> set[str]:
    return {event for event, _side in recording.events}


def _only_rest(recordings: Sequence[Recording]) -> bool:
    return all(recording.only_rest for recording in recordings)
