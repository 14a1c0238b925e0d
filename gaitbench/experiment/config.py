"""Composing a run's config with Hydra, and turning Hydra's errors into one line."""

import difflib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any, TypeVar, cast

from hydra import compose, initialize_config_module
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException, MissingConfigException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from gaitbench.errors import InputError, first_line
from gaitbench.experiment.overrides import as_override as as_override
from gaitbench.experiment.overrides import for_hydra, parse, quoted

Config = dict[str, Any]
Run = TypeVar("Run", bound=Sequence[str])
GROUPS = ("model", "data", "split", "target", "budget")


def options(group: str) -> list[str]:
    found = (entry.name for entry in files("gaitbench.configs").joinpath(group).iterdir())
    return sorted(name.removesuffix(".yaml") for name in found if name.endswith(".yaml") and name[0] != "_")


def resolve(overrides: Sequence[str], config_dir: str | Path | None = None) -> Config:
    """The plain, resolved config. Each group's `name` is the option that was chosen."""
    arguments = [for_hydra(override) for override in overrides]
    if config_dir is not None:
        config_dir = os.path.expanduser(config_dir)
        if not Path(config_dir).is_dir():
            raise InputError(f"{config_dir}: no such folder. --config-dir is the folder that holds model/.")
        arguments.append(f"hydra.searchpath=[{quoted(f'file://{Path(config_dir).resolve()}')}]")
    with _one_line(overrides), _own_hydra():
        composed = compose("config", arguments, return_hydra_config=True)
        choices = composed.hydra.runtime.choices
        config = {key: _plain(composed[key]) for key in composed if key != "hydra"}
    for group in GROUPS:
        if not isinstance(config.get(group), dict):
            raise InputError(f"{group} is not set. Choose from: {', '.join(options(group))}.")
        config[group] = {"name": choices[group], **config[group]}
    return cast(Config, config)


def rerun(saved: Config, overrides: Sequence[str]) -> Config:
    """A result's config, with `key=value` changes."""
    if groups := [o for o in overrides if o.partition("=")[0] in GROUPS]:
        raise InputError(f"{groups[0]} cannot change a saved config. Run fit without --from.")
    with _one_line(overrides):
        config = OmegaConf.create({**saved, "out": None, "overwrite": False})
        OmegaConf.set_struct(config, True)
        for override in map(parse, overrides):
            OmegaConf.update(
                config, override.key_or_group, override.value(), force_add=override.is_add() or override.is_force_add()
            )
        # A file's `${…}` stays text: resolving it could read the environment.
        return cast(Config, OmegaConf.to_container(config, resolve=False))


def expand(overrides: Sequence[str]) -> list[list[str]]:
    """Hydra's multirun syntax, such as `seed=0,1`, as one list of overrides per run."""
    choices = []
    with _one_line(overrides):
        for text in overrides:
            parsed, key = parse(text, several=True), text.partition("=")[0]
            swept = parsed.is_sweep_override()
            choices.append([f"{key}={value}" for value in parsed.sweep_string_iterator()] if swept else [text])
    return [list(run) for run in product(*choices)]


def matching(runs: Sequence[Run], wanted: str) -> list[Run]:
    """The runs that set a key to one of the values in `key=a,b`, however either is quoted."""
    key = wanted.partition("=")[0]
    with _one_line([wanted]):
        values = [parse(text).value() for (text,) in expand([wanted])]
        return [run for run in runs if any(o.startswith(f"{key}=") and parse(o).value() in values for o in run)]


def _plain(node: Any) -> Any:
    return OmegaConf.to_container(node, resolve=True) if OmegaConf.is_config(node) else node


@contextmanager
def _own_hydra() -> Iterator[None]:
    """Work inside a user's own Hydra application too."""
    theirs, GlobalHydra.instance().hydra = GlobalHydra.instance().hydra, None
    try:
        with initialize_config_module("gaitbench.configs", version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = theirs


@contextmanager
def _one_line(overrides: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except MissingConfigException as error:
        group, _, name = str(error.missing_cfg_file).rpartition("/")
        known = [option for option in error.options or [] if not option.startswith("_")]
        close = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, known, 1))
        raise InputError(f"unknown {group or 'config'} {name!r}.{close} Choose from: {', '.join(known)}.") from error
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        if unknown := re.search(r"Could not override '([^']+)'|full_key: (\S+)", str(error)):
            key = unknown[1] or unknown[2]
            raise InputError(f"unknown key {key}. `gaitbench fit --cfg` with your model lists the keys.") from error
        raise InputError(
            f"cannot use the overrides {' '.join(overrides)} ({first_line(error)}). "
            "Write key=value, lists as [a,b], and pass -m to run several values."
        ) from error
