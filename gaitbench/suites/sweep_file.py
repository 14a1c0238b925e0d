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

REMEDY = "A sweep file needs method, metric, parameters and command: see configs/sweep/esn.yaml."
HONOURED_KEYS = ("method", "metric", "parameters", "command", "run_cap", "name", "project", "entity")
# These say how W&B shows or starts a sweep, and change no trial.
IGNORED_KEYS = ("description", "program", "controller", "apiVersion", "kind")
METRIC_KEYS = ("name", "goal", "target")
# With one of these macros in the command, a W&B agent puts Hydra's sign for a new key before each swept override.
PREFIX_OF_MACRO = {"${args_append_hydra}": "+", "${args_override_hydra}": "++"}
_ENVIRONMENT_MACRO = re.compile(r"\$\{envvar:(\w+)\}")


@dataclass(frozen=True)
class Sweep:
    """The content of a sweep file.

    A search's folder is named by a hash of this class's repr. The fields that only label or end a sweep are left out
    of the repr, so that a sweep still resumes after they are changed.

    Attributes:
        method: `bayes`, `random` or `grid`.
        metric: The keys that lead to the score in result.json, such as `("validation", "f1_area")`.
        maximise: Whether a higher score is better.
        base: The overrides that the file gives every trial.
        config_dir: The `--config-dir` of the file's command, if it has one.
        parameters: The swept parameters, by their keys in the config.
        prefix: What is put before each swept override: nothing, `+` or `++`.
        name: The sweep's name, under which W&B groups its runs.
        run_cap: The largest number of trials.
        target: A score at which the sweep stops.
    """

    method: str
    metric: tuple[str, ...]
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
        """The number of points on the grid, or None if the method is not `grid`."""
        if self.method != "grid":
            return None
        return math.prod(len(parameter.grid()) for parameter in self.parameters.values())

    def grid(self) -> Iterator[list[str]]:
        """Yield each grid point's overrides in W&B's order: by the parameters' names, the last changing fastest."""
        keys = sorted(self.parameters)
        axes = [self.parameters[key].grid() for key in keys]
        for point in product(*axes):
            yield [self._override(key, value) for key, value in zip(keys, point, strict=True)]

    def suggest(self, trial: Any) -> list[str]:
        """Draw a value of each parameter from an Optuna trial, and return them as overrides."""
        return [self._override(key, parameter.suggest(trial, key)) for key, parameter in self.parameters.items()]

    def reached(self, value: float | None) -> bool:
        """Return whether a trial's score is as good as the sweep's target. A failed trial's score is None."""
        if value is None or self.target is None:
            return False
        return value >= self.target if self.maximise else value <= self.target

    def _override(self, key: str, value: Any) -> str:
        if isinstance(value, str):
            # An agent passes text on unquoted, so "[acc_ap,acc_v]" is a list.
            return f"{self.prefix}{key}={value}"
        return self.prefix + as_override(key, value)


def read_sweep(path: Path) -> Sweep:
    """Read a sweep file. A built-in one is also found outside the checkout, as `configs/sweep/esn.yaml` or `esn`.

    >>> sweep = read_sweep(Path("esn"))
    >>> sweep.metric
    ('validation', 'f1_area')
    """
    path = _find_sweep(path)
    with about(path), reading(path, REMEDY):
        content = read_mapping(path)
        _refuse_unsupported(content)
        metric = content["metric"]
        method = content["method"]

        command = [_ENVIRONMENT_MACRO.sub(_environment_value, str(word)) for word in content["command"]]
        overrides, config_dir = _fit_arguments(command)
        wandb_overrides = [as_override(f"wandb.{key}", content[key]) for key in ("project", "entity") if key in content]
        parameters = {key: read_parameter(key, given, method) for key, given in dict(content["parameters"]).items()}
        return Sweep(
            method=method,
            metric=tuple(metric["name"].split("/")),
            maximise=metric.get("goal") == "maximize",
            base=wandb_overrides + overrides,
            config_dir=config_dir,
            parameters=parameters,
            prefix=_override_prefix(command),
            name=str(content.get("name", path.stem)),
            run_cap=checked(content.get("run_cap"), Count | None, "run_cap"),
            target=checked(metric.get("target"), float | None, "metric.target"),
        )


def _find_sweep(path: Path) -> Path:
    built_in = Path(str(files("gaitbench.configs") / "sweep" / f"{path.stem}.yaml"))
    may_mean_built_in = path.parent.as_posix() in (".", "configs/sweep")
    if not path.exists() and may_mean_built_in and built_in.exists():
        return built_in
    return path


def _refuse_unsupported(content: Mapping[str, Any]) -> None:
    metric = content["metric"]
    method = content["method"]
    if not metric["name"].startswith("validation/"):
        raise InputError(f"optimises {metric['name']}, which would tune on test people. Use validation/f1_area.")
    if method not in ("bayes", "random", "grid"):
        raise InputError(f"has method {method!r}. Use bayes, random or grid.")
    if metric.get("goal", "minimize") not in ("minimize", "maximize"):
        raise InputError(f"has the goal {metric['goal']!r}. Use maximize or minimize.")
    unsupported = [key for key in content if key not in HONOURED_KEYS + IGNORED_KEYS]
    unsupported += [f"metric.{key}" for key in metric if key not in METRIC_KEYS]
    if unsupported:
        raise InputError(
            f"has {unsupported[0]}, which a sweep with no server cannot honour. Remove it, or use `wandb sweep`."
        )


def _environment_value(macro: re.Match[str]) -> str:
    variable = macro[1]
    if variable not in os.environ:
        raise InputError(f"its command needs the environment variable {variable}. Set it.")
    return os.environ[variable]


def _fit_arguments(command: list[str]) -> tuple[list[str], str | None]:
    """Return the overrides that the command gives `fit`, and its --config-dir. W&B's `${…}` macros are skipped."""
    after_fit = command[command.index("fit") + 1 :]
    words = (word for word in after_fit if not word.startswith("${"))
    overrides = []
    config_dir = None
    for word in words:
        key, equals, value = word.partition("=")
        if key == "--config-dir":
            config_dir = value if equals else next(words)
        elif equals and key != "--from":
            overrides.append(word.removeprefix("--"))
        else:
            raise InputError(f"its command passes {word}, which a sweep with no server cannot. Write key=value.")
    return overrides, config_dir


def _override_prefix(command: list[str]) -> str:
    for word in command:
        if word in PREFIX_OF_MACRO:
            return PREFIX_OF_MACRO[word]
    return ""
