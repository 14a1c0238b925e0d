"""From a config to the recordings, folds and settings of a run, before anything is trained."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, Literal

from gaitbench.data.splits import Fold, limited
from gaitbench.datasets.catalogue import fingerprint, load_dataset, names, pool
from gaitbench.detector import Detector
from gaitbench.errors import InputError
from gaitbench.experiment.config import Config, as_override, options, resolve
from gaitbench.experiment.provenance import code_version
from gaitbench.experiment.result_format import scientific
from gaitbench.recording import ACC, CHANNELS, GYR, Recording
from gaitbench.settings import Count, Whole, build, call, checked
from gaitbench.training.setup import Budget, Setup, Training
from gaitbench.training.start import refuse_seen

TEST_ONLY = ("semiogram",)


@dataclass(frozen=True, kw_only=True)
class Everyday:
    outside: str | list[str] | None = None
    stresses: bool = False


@dataclass(frozen=True, kw_only=True)
class Tuning:
    key: str | None = None
    values: tuple[Any, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Matched:
    track: str | None = None
    contrast: tuple[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class Plan(Setup):
    recordings: list[Recording]
    folds: list[Fold]
    outside: list[Recording]
    stresses: bool
    tuning: Tuning
    fingerprint: str

    @property
    def key(self) -> str:
        """Equal for two runs only if config, data and code are all the same."""
        data = self.fingerprint + (fingerprint(self.outside) if self.outside else "")
        digest = hashlib.sha256(json.dumps([scientific(self.config), data, code_version()], sort_keys=True).encode())
        for weights in self.start.model.state_dict().values() if self.start else ():
            digest.update(weights.numpy().tobytes())
        return digest.hexdigest()[:16]


def make_plan(config: Config, loaded: dict[str, list[Recording]] | None = None) -> Plan:
    """`loaded` keeps datasets between calls."""
    hints: dict[str, Any] = {"seed": Whole, "threads": Count | None, "out": str | None}
    for key, hint in (hints | dict.fromkeys(("test", "overwrite", "reuse", "paper_modes"), bool)).items():
        config[key] = checked(config[key], hint, key)
    checked(config["wandb"]["mode"], Literal["offline", "online", "disabled"] | None, "wandb.mode")
    training = call(Training, config["training"], "training")
    budget = call(Budget, config["budget"], "budget")
    everyday = call(Everyday, config.get("everyday", {}), "everyday")
    tuning = _tuning(config)
    call(Matched, config.get("matched", {}), "matched")
    loaded = {} if loaded is None else loaded

    def load(data: Config) -> list[Recording]:
        key = json.dumps({**data, "channels": None, "pool": None}, sort_keys=True)
        return loaded[key] if key in loaded else loaded.setdefault(key, load_dataset(data))

    own, others = _data_configs(config, names(everyday.outside))
    datasets = [load(data) for data in own]
    for dataset in datasets:
        _check_labels(dataset, names(config["target"].get("events")))
    recordings = pool(datasets)
    folds = build(config["split"], "split", recordings=recordings)
    folds = [limited(fold, people=training.limit_people, seconds=training.limit_s) for fold in folds]
    if barred := {r.dataset for fold in folds for r in fold.train + fold.validation}.intersection(TEST_ONLY):
        raise InputError(f"{barred.pop()} is for testing only. Name it in everyday.outside or split.test.")
    if any(all(r.only_rest for r in part) for fold in folds for part in (fold.train, fold.validation)):
        raise InputError(
            "the training or the validation people label rest, but no steps. Add people who walk, as in "
            "data=voisard2023 data.pool=hapt, or raise split.validation."
        )
    tested_rest = [r.only_rest for fold in folds for r in fold.test]
    if tested_rest and all(tested_rest):
        raise InputError("the test people label rest, but no steps. Use split=kfold, or raise split.test.")
    outside = [r for data in others for r in _strangers(load(data), datasets)]
    start = Detector.load(training.start_from) if training.start_from else None
    if start:
        tested = {r.subject for fold in folds for r in fold.test}
        theirs = [r for r in pool([load(data | {"condition": None}) for data in own]) if r.subject in tested]
        refuse_seen(start, theirs + outside, str(training.start_from))
    return Plan(
        config=config,
        channels=start.channels if start else _channels(config, recordings),
        training=training,
        budget=budget,
        start=start,
        recordings=recordings,
        folds=folds,
        outside=outside,
        stresses=everyday.stresses,
        tuning=tuning,
        fingerprint=fingerprint(recordings),
    )


def _tuning(config: Config) -> Tuning:
    tuning = call(Tuning, config.get("tuning", {}), "tuning")
    if bool(tuning.key) != bool(tuning.values):
        raise InputError(
            "tuning.key and tuning.values go together, as in tuning.key=model.units tuning.values=[50,99]."
        )
    place: Any = {"model": config["model"]}
    for name in tuning.key.split(".") if tuning.key else ():
        if not isinstance(place, dict) or name not in place or tuning.key == "model":
            raise InputError(f"tuning.key={tuning.key} is not one of the model.* settings that `fit --cfg` lists.")
        place = place[name]
    return tuning


def _data_configs(config: Config, outside: list[str]) -> tuple[list[Config], list[Config]]:
    """The chosen dataset with those pooled with it or named by `split=transfer`, and the outside ones, at one site."""
    data, split = config["data"], config["split"]
    transfer = names(split.get("train")) + names(split.get("test")) if split["name"] == "transfer" else []
    pooled = dict.fromkeys(names(data["pool"]) + [name for name in transfer if name in options("data")])
    site = [] if data["site"] is None else [as_override("data.site", data["site"])]
    # `mobilised/HA001` in data.subjects names a person of another dataset.
    people: dict[str, list[str]] = {}
    for subject in names(data["subjects"]):
        dataset, _, name = subject.partition("/")
        named = dataset in (*pooled, *outside)
        people.setdefault(dataset if named else data["name"], []).append(name if named else subject)

    def other(name: str) -> Config:
        whole = data | {"group": None, "condition": None}
        own = whole if name == data["name"] else resolve([as_override("data", name), *site])["data"]
        return own | {"subjects": people.get(name)}

    chosen = data | {"subjects": people.get(data["name"])}
    return [chosen, *(other(name) for name in pooled if name != data["name"])], [other(name) for name in outside]


def _strangers(outside: list[Recording], datasets: list[list[Recording]]) -> list[Recording]:
    """An outside dataset's people, less any who are in the folds."""
    inside = {(r.dataset, r.subject) for dataset in datasets for r in dataset}
    strangers = [r for r in outside if (r.dataset, r.subject) not in inside]
    if not strangers:
        raise InputError(f"everyday.outside: everyone in {outside[0].dataset} is in the folds already. Leave it out.")
    if strangers[0].simulated != datasets[0][0].simulated or strangers[0].site != datasets[0][0].site:
        raise InputError(f"everyday.outside: {outside[0].dataset} is of another site, or only one side is simulated.")
    return strangers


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
    optional = config["features"].get("gyroscope_optional")
    present = [
        name
        for name in CHANNELS
        if any(name in r.channels for r in recordings)
        and all(
            name in r.channels or (optional and name in GYR and set(GYR).isdisjoint(r.channels)) for r in recordings
        )
    ]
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
