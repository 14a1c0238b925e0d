"""Reading a W&B sweep file, so that the same file can run with no server. What cannot be honoured is refused."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, about, reading
from gaitbench.experiment.overrides import as_override
from gaitbench.settings import Count, checked
from gaitbench.suites.sweep_parameter import Parameter, read_parameter
from gaitbench.suites.yaml_file import read_mapping

LAYOUT = "A sweep file needs method, metric, parameters and command: see configs/sweep/esn.yaml."
HONOURED = ("method", "metric", "parameters", "command", "run_cap", "name", "project", "entity")
# These say how W&B shows or starts a sweep, and change no trial.
HARMLESS = ("description", "program", "controller", "apiVersion", "kind")
PREFIXES = {"${args_append_hydra}": "+", "${args_override_hydra}": "++"}


@dataclass(frozen=True)
class Sweep:
    """Its repr names a study, so what only ends or labels one is left out of that."""

    method: str
    metric: tuple[str, ...]  # the path into result.json
    maximise: bool
    base: list[str]
    config_dir: str | None
    parameters: dict[str, Parameter]
    prefix: str
    name: str = field(repr=False)
    run_cap: int | None = field(repr=False)
    target: float | None = field(repr=False)

    @property
    def grid_size(self) -> int | None:
        return math.prod(len(own.grid()) for own in self.parameters.values()) if self.method == "grid" else None

    def grid(self) -> Iterator[list[str]]:
        """In W&B's order: by the parameters' names, with the last changing fastest."""
        keys = sorted(self.parameters)
        for point in product(*(self.parameters[key].grid() for key in keys)):
            yield list(map(self._override, keys, point))

    def suggest(self, trial: Any) -> list[str]:
        """An Optuna trial's overrides."""
        return [self._override(key, own.suggest(trial, key)) for key, own in self.parameters.items()]

    def reached(self, value: float | None) -> bool:
        if value is None or self.target is None:
            return False
        return value >= self.target if self.maximise else value <= self.target

    def _override(self, key: str, value: Any) -> str:
        # An agent passes text on unquoted, so "[acc_ap,acc_v]" is a list.
        return self.prefix + (f"{key}={value}" if isinstance(value, str) else as_override(key, value))


def read_sweep(path: Path) -> Sweep:
    """A path such as configs/sweep/esn.yaml, or just `esn`, also works outside the checkout."""
    packaged = Path(str(files("gaitbench.configs") / "sweep" / f"{path.stem}.yaml"))
    if not path.exists() and path.parent.as_posix() in (".", "configs/sweep") and packaged.exists():
        path = packaged
    with about(path), reading(path, LAYOUT):
        content = read_mapping(path)
        _check(content)
        metric, method = content["metric"], content["method"]
        words = [re.sub(r"\$\{envvar:(\w+)\}", _variable, str(word)) for word in content["command"]]
        base, config_dir = _arguments(words[words.index("fit") + 1 :])
        places = [as_override(f"wandb.{key}", content[key]) for key in ("project", "entity") if key in content]
        return Sweep(
            method=method,
            metric=tuple(metric["name"].split("/")),
            maximise=metric.get("goal") == "maximize",
            base=places + base,
            config_dir=config_dir,
            parameters={key: read_parameter(key, own, method) for key, own in dict(content["parameters"]).items()},
            prefix=next((PREFIXES[word] for word in words if word in PREFIXES), ""),
            name=str(content.get("name", path.stem)),
            run_cap=checked(content.get("run_cap"), Count | None, "run_cap"),
            target=checked(metric.get("target"), float | None, "metric.target"),
        )


def _check(content: Mapping[str, Any]) -> None:
    metric, method = content["metric"], content["method"]
    if not metric["name"].startswith("validation/"):
        raise InputError(f"optimises {metric['name']}, which would tune on test people. Use validation/f1_area.")
    if method not in ("bayes", "random", "grid"):
        raise InputError(f"has method {method!r}. Use bayes, random or grid.")
    if metric.get("goal", "minimize") not in ("minimize", "maximize"):
        raise InputError(f"has the goal {metric['goal']!r}. Use maximize or minimize.")
    unused = [key for key in content if key not in HONOURED + HARMLESS]
    unused += [f"metric.{key}" for key in metric if key not in ("name", "goal", "target")]
    if unused:
        raise InputError(
            f"has {unused[0]}, which a sweep with no server cannot honour. Remove it, or use `wandb sweep`."
        )


def _variable(found: re.Match[str]) -> str:
    if found[1] not in os.environ:
        raise InputError(f"its command needs the environment variable {found[1]}. Set it.")
    return os.environ[found[1]]


def _arguments(words: list[str]) -> tuple[list[str], str | None]:
    """The overrides that the command gives `fit`, and its --config-dir."""
    overrides, config_dir = [], None
    remaining = (word for word in words if not word.startswith("${"))
    for word in remaining:
        key, equals, value = word.partition("=")
        if key == "--config-dir":
            config_dir = value if equals else next(remaining)
        elif equals and key != "--from":
            overrides.append(word.removeprefix("--"))
        else:
            raise InputError(f"its command passes {word}, which a sweep with no server cannot. Write key=value.")
    return overrides, config_dir
