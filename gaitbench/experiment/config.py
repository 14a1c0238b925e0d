"""Composing a run's config with Hydra, from the YAML files in `configs/` and the user's `key=value` overrides."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import compose, initialize_config_module
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf

from gaitbench.errors import InputError
from gaitbench.experiment.overrides import for_hydra, one_line_errors, parse, quoted

Config = dict[str, Any]
# A group is a folder of `configs/`, from which an override such as `model=esn` chooses one file.
GROUPS = ("model", "data", "split", "target", "budget")
START_KEY = "training.start_from"
# A run whose overrides name a start is a short fine-tuning, the way of adapting a TCN that won in `suite=personal`.
# A start that is named in a user's own YAML file comes with that file's recipe instead.
FINE_TUNING_RATE = 1e-3  # of the three that the suite tries, this did best on its validation people


def options(group: str) -> list[str]:
    """Return the built-in choices for a folder of `configs/`, sorted. Files that start with `_` are no choices.

    >>> options("budget")
    ['adapt', 'converged', 'labs', 'long', 'matched', 'paper', 'quick', 'standard']
    """
    file_names = [entry.name for entry in files("gaitbench.configs").joinpath(group).iterdir()]
    choices = [name for name in file_names if name.endswith(".yaml") and not name.startswith("_")]
    return sorted(name.removesuffix(".yaml") for name in choices)


def published_people() -> dict[str, list[Any]]:
    """Return the people behind the published results, by dataset."""
    return dict(yaml.safe_load(files("gaitbench.configs").joinpath("suite/_people.yaml").read_bytes()))


def resolve(overrides: Sequence[str], config_dir: str | os.PathLike[str] | None = None) -> Config:
    """Compose the config of one run.

    It is plain nested dicts, with every `${…}` filled in. Each group gains a `name`, the option that was chosen.
    `config_dir` is a folder of the user's configs, laid out like `configs/`.

    >>> resolve(["model=tcn"])["model"]["name"]
    'tcn'
    """
    with one_line_errors(overrides):
        start = start_of(overrides)
    if start is None:
        return _composed(overrides, config_dir)
    config = _composed([*default_choices(start, overrides), *overrides], config_dir)
    if config["model"]["name"] in options("model"):  # a user's own model keeps the rate in its file
        lower_learning_rate(config["model"], overrides)
    return config


def rerun(saved: Config, overrides: Sequence[str]) -> Config:
    """Return a copy of a result's config, with no output folder and with the `key=value` overrides applied.

    An override may change a value, but cannot choose another file of a group, as `model=tcn` would.

    >>> rerun({"seed": 0, "out": "runs/first"}, ["seed=1"])
    {'seed': 1, 'out': None, 'overwrite': False}
    """
    for override in overrides:
        if override.partition("=")[0] in GROUPS:
            raise InputError(f"{override} cannot change a saved config. Run fit without --from.")
    with one_line_errors(overrides):
        config = OmegaConf.create({**saved, "out": None, "overwrite": False})
        OmegaConf.set_struct(config, True)  # refuse unknown keys
        for override in overrides:
            parsed = parse(override)
            adds_key = parsed.is_add() or parsed.is_force_add()
            OmegaConf.update(config, parsed.key_or_group, parsed.value(), force_add=adds_key)
        # A file's `${…}` stays text: resolving it could read the environment.
        return cast(Config, OmegaConf.to_container(config, resolve=False))


def start_of(overrides: Sequence[str]) -> str | None:
    """Return the detector that the overrides start from, or None.

    >>> start_of(["seed=1", "training.start_from=waist"])
    'waist'
    """
    values = [parse(for_hydra(override)).value() for override in overrides if _key_of(override) == START_KEY]
    return str(values[-1]) if values and values[-1] else None


def default_choices(start_name: str, overrides: Sequence[str]) -> list[str]:
    """Return overrides that choose the start's model and the short budget, for each that `overrides` leaves open."""
    from gaitbench.detector import Detector  # here, so that composing any other config does not wait for torch

    choices = {"model": Detector.load(start_name).model_config.get("name"), "budget": "adapt"}
    given = {_key_of(override) for override in overrides}
    return [f"{group}={option}" for group, option in choices.items() if option and group not in given]


def lower_learning_rate(model: dict[str, Any], overrides: Sequence[str]) -> None:
    """Give a network's section of the config the fine-tuning's learning rate, in place, unless `overrides` sets one."""
    if "learning_rate" in model and "model.learning_rate" not in map(_key_of, overrides):
        model["learning_rate"] = FINE_TUNING_RATE


def _composed(overrides: Sequence[str], config_dir: str | os.PathLike[str] | None) -> Config:
    arguments = [for_hydra(override) for override in overrides]
    if config_dir is not None:
        arguments.append(_search_path_override(config_dir))
    with one_line_errors(overrides), _separate_hydra():
        composed = compose("config", arguments, return_hydra_config=True)
        choices = composed.hydra.runtime.choices
        config = {key: _to_plain(composed[key]) for key in composed if key != "hydra"}
    for group in GROUPS:
        if not isinstance(config.get(group), dict):
            raise InputError(f"{group} is not set. Choose from: {', '.join(options(group))}.")
        config[group] = {"name": choices.get(group), **config[group]}
    return cast(Config, config)


def _search_path_override(config_dir: str | os.PathLike[str]) -> str:
    folder = os.path.expanduser(config_dir)
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: no such folder. --config-dir is the folder that holds model/.")
    url = f"file://{Path(folder).resolve()}"
    return f"hydra.searchpath=[{quoted(url)}]"


def _to_plain(node: Any) -> Any:
    return OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node


@contextmanager
def _separate_hydra() -> Iterator[None]:
    """Hydra allows one instance in a process. If the caller is a Hydra application, set its instance aside."""
    callers_hydra = GlobalHydra.instance().hydra
    GlobalHydra.instance().hydra = None
    try:
        with initialize_config_module("gaitbench.configs", version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = callers_hydra


def _key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+")
