"""From a config to the recordings, folds and settings of a run, before anything is trained."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gaitbench.data.splits import Fold, limited
from gaitbench.datasets.catalogue import fingerprint, fingerprint_with_lengths, load_dataset, names, pool
from gaitbench.detector import Detector
from gaitbench.experiment.config import Config
from gaitbench.experiment.config_sections import (
    Everyday,
    Frontier,
    Labs,
    Matched,
    Personal,
    Tuning,
    check_top_level,
    read_tuning,
)
from gaitbench.experiment.data import (
    check_folds_have_steps,
    check_new_wearers,
    check_same_labels,
    check_test_only_datasets,
    choose_channels,
    data_configs,
    unseen_recordings,
)
from gaitbench.experiment.result_format import scientific
from gaitbench.models.base import in_torch
from gaitbench.provenance import code_version
from gaitbench.recording import Recording
from gaitbench.settings import build, call
from gaitbench.training.pretrained import refuse_seen, take_shape_of
from gaitbench.training.setup import Budget, Setup, Training

# The recordings of each dataset that has been loaded, under its `data` config as JSON.
LoadedDatasets = dict[str, list[Recording]]


@dataclass(frozen=True, kw_only=True)
class Plan(Setup):
    """All that a run needs: the settings that each fold is fitted with, which are its `Setup`, and the data.

    Attributes:
        recordings: Every recording that the folds were made from.
        folds: Each fold's training, validation and test recordings.
        outside: The recordings of `everyday.outside`, on which every fold's detector is tested.
        stresses: Whether the test people are also scored under the fixed stresses.
        tuning: The model setting that each fold tunes, if any.
        personal: How each fold's detector is adapted to its test people, if at all.
        fingerprint: A hash of `recordings`, which changes with any signal or label.
    """

    recordings: list[Recording]
    folds: list[Fold]
    outside: list[Recording]
    stresses: bool
    tuning: Tuning
    personal: Personal
    fingerprint: str

    @property
    def key(self) -> str:
        """A hash that is equal for two runs only if config, data, code and any detector built on are the same."""
        data_fingerprint = self.fingerprint
        if self.outside:
            data_fingerprint += fingerprint(self.outside)
        description = json.dumps([scientific(self.config), data_fingerprint, code_version()], sort_keys=True)
        digest = hashlib.sha256(description.encode())
        for detector in filter(None, (self.start, self.teacher)):
            for weights in in_torch(detector.model).state_dict().values():
                digest.update(weights.numpy().tobytes())
        return digest.hexdigest()[:16]


def make_plan(config: Config, loaded: LoadedDatasets | None = None) -> Plan:
    """Check a config, load its recordings, and split their people into folds.

    Args:
        config: The run's config, from `resolve`. The plan holds this very dict, and not a copy.
        loaded: A dict that keeps datasets between calls. Pass the same one each time, and each is loaded only once.

    Raises:
        InputError: If a setting is wrong, or the data cannot give honest scores.
    """
    # The settings come first, so that a typing mistake is reported before a dataset is downloaded.
    check_top_level(config)
    training = call(Training, config["training"], "training")
    budget = call(Budget, config["budget"], "budget")
    everyday = call(Everyday, config.get("everyday", {}), "everyday")
    tuning = read_tuning(config)
    personal = call(Personal, config.get("personal", {}), "personal")
    # These three are only checked: it is the leaderboard that reads them.
    call(Matched, config.get("matched", {}), "matched")
    call(Labs, config.get("labs", {}), "labs")
    call(Frontier, config.get("frontier", {}), "frontier")

    if loaded is None:
        loaded = {}
    fold_configs, outside_configs = data_configs(config, names(everyday.outside))
    datasets = [_load_once(data, loaded) for data in fold_configs]
    needs_lengths = build(config["target"], "target").needs_lengths
    for dataset in datasets:
        if not needs_lengths:
            check_same_labels(dataset, names(config["target"].get("events")))
    recordings = pool(datasets)
    folds = _make_folds(config["split"], recordings, training)
    if personal.ways:
        check_new_wearers(folds)

    outside: list[Recording] = []
    for data in outside_configs:
        outside += unseen_recordings(_load_once(data, loaded), datasets)

    def load_unless_seen(setting: str, name: str | None) -> Detector | None:
        if not name:
            return None
        detector = Detector.load(name)
        tested = _all_recordings_of_test_people(folds, fold_configs, loaded) + outside
        refuse_seen(detector, tested, setting=setting, name=name)
        return replace(detector, model=in_torch(detector.model))

    start = load_unless_seen("training.start_from", training.start_from)
    if start:
        take_shape_of(start, config)
    return Plan(
        config=config,
        channels=choose_channels(config, recordings) if start is None else start.channels,
        training=training,
        budget=budget,
        start=start,
        teacher=load_unless_seen("training.teacher", training.teacher),
        recordings=recordings,
        folds=folds,
        outside=outside,
        stresses=everyday.stresses,
        tuning=tuning,
        personal=personal,
        fingerprint=fingerprint_with_lengths(recordings) if needs_lengths else fingerprint(recordings),
    )


def _load_once(data: Config, loaded: LoadedDatasets) -> list[Recording]:
    # `channels` and `pool` are applied after loading, so configs that differ only in those share their recordings.
    key = json.dumps({**data, "channels": None, "pool": None}, sort_keys=True)
    if key not in loaded:
        loaded[key] = load_dataset(data)
    return loaded[key]


def _make_folds(split: Config, recordings: list[Recording], training: Training) -> list[Fold]:
    whole_folds = build(split, "split", recordings=recordings)
    folds = [limited(fold, people=training.limit_people, seconds=training.limit_s) for fold in whole_folds]
    check_test_only_datasets(folds)
    check_folds_have_steps(folds)
    return folds


def _all_recordings_of_test_people(
    folds: Sequence[Fold], fold_configs: Sequence[Config], loaded: LoadedDatasets
) -> list[Recording]:
    """These include the conditions that this run leaves out, since a starting detector may have learned from those."""
    test_people = {recording.subject for fold in folds for recording in fold.test}
    datasets = [_load_once(data | {"condition": None}, loaded) for data in fold_configs]
    return [recording for recording in pool(datasets) if recording.subject in test_people]
