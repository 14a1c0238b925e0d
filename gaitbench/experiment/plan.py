"""From a config to the recordings, folds and settings of a run, before anything is trained."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, Literal

from gaitbench.data.splits import Fold, limited
from gaitbench.datasets.catalogue import fingerprint, load_dataset, names, pool
from gaitbench.errors import InputError
from gaitbench.experiment.config import Config, as_override, options, resolve
from gaitbench.experiment.provenance import code_version
from gaitbench.experiment.result_file import scientific
from gaitbench.recording import ACC, CHANNELS, Recording
from gaitbench.settings import Count, Whole, build, call, checked
from gaitbench.training.setup import Budget, Setup, Training


@dataclass(frozen=True, kw_only=True)
class Plan(Setup):
    recordings: list[Recording]
    folds: list[Fold]
    fingerprint: str

    @property
    def key(self) -> str:
        """Equal for two runs only if config, data and code are all the same."""
        text = json.dumps([scientific(self.config), self.fingerprint, code_version()], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def make_plan(config: Config, loaded: dict[str, list[Recording]] | None = None) -> Plan:
    """`loaded` keeps datasets between calls."""
    hints: dict[str, Any] = {"seed": Whole, "threads": Count | None, "out": str | None}
    for key, hint in (hints | dict.fromkeys(("test", "overwrite", "reuse", "paper_modes"), bool)).items():
        config[key] = checked(config[key], hint, key)
    checked(config["wandb"]["mode"], Literal["offline", "online", "disabled"] | None, "wandb.mode")
    training = call(Training, config["training"], "training")
    budget = call(Budget, config["budget"], "budget")
    loaded = {} if loaded is None else loaded
    datasets = []
    for data in _data_configs(config):
        key = json.dumps({**data, "channels": None, "pool": None}, sort_keys=True)
        datasets.append(loaded[key] if key in loaded else loaded.setdefault(key, load_dataset(data)))
    for dataset in datasets:
        _check_labels(dataset, names(config["target"].get("events")))
    recordings = pool(datasets)
    folds = build(config["split"], "split", recordings=recordings)
    folds = [limited(fold, people=training.limit_people, seconds=training.limit_s) for fold in folds]
    return Plan(
        config=config,
        channels=_channels(config, recordings),
        training=training,
        budget=budget,
        recordings=recordings,
        folds=folds,
        fingerprint=fingerprint(recordings),
    )


def _data_configs(config: Config) -> list[Config]:
    """The chosen dataset, then those pooled with it or named by `split=transfer`, at the same site."""
    data, split = config["data"], config["split"]
    transfer = names(split.get("train")) + names(split.get("test")) if split["name"] == "transfer" else []
    others = dict.fromkeys(names(data["pool"]) + [name for name in transfer if name in options("data")])
    site = [] if data["site"] is None else [as_override("data.site", data["site"])]
    configs = [data] + [resolve([as_override("data", n), *site])["data"] for n in others if n != data["name"]]
    # `mobilised/HA001` in data.subjects names a person of a pooled dataset.
    people: dict[str, list[str]] = {}
    for subject in names(data["subjects"]):
        dataset, _, name = subject.partition("/")
        people.setdefault(dataset if dataset in others else data["name"], []).append(
            name if dataset in others else subject
        )
    return [own | {"subjects": people.get(own["name"])} for own in configs]


def _check_labels(recordings: list[Recording], wanted: list[str]) -> None:
    """A fold that trained on a recording without an event would drop that event, and the other folds would not."""
    labelled = {event for r in recordings for event, _ in r.events}
    for recording in recordings:
        if missing := labelled.intersection(wanted or labelled) - {event for event, _ in recording.events}:
            raise InputError(
                f"{recording.name}: labels no {', '.join(sorted(missing))}, but other recordings do. "
                "Add the labels, or keep to the shared ones, as with target.events=[HS]."
            )


def _channels(config: Config, recordings: list[Recording]) -> tuple[str, ...]:
    present = [name for name in CHANNELS if all(name in r.channels for r in recordings)]
    wanted = names(config["data"]["channels"])
    if missing := [name for name in wanted if name not in present]:
        raise InputError(
            f"{config['data']['name']} has no channel {missing[0]!r}. Choose data.channels from: {', '.join(present)}."
        )
    if not wanted:
        wanted = present if checked(config["features"]["gyroscope"], bool, "features.gyroscope") else list(ACC)
    if not set(wanted) & set(present):
        raise InputError(f"{config['data']['name']}: its recordings share no channel that this model uses.")
    return tuple(name for name in present if name in wanted)
