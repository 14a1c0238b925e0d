"""Reading a W&B sweep file, so that the same file can run with no server."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, about, reading
from gaitbench.experiment.config import as_override
from gaitbench.suites.yaml_file import read_mapping

LAYOUT = "A sweep file needs method, metric, parameters and command: see configs/sweep/esn.yaml."
RANGES = ("uniform", "int_uniform", "q_uniform", "log_uniform", "log_uniform_values", "q_log_uniform_values")


@dataclass(frozen=True)
class Sweep:
    method: str
    metric: tuple[str, ...]  # the path into result.json
    maximise: bool
    base: list[str]
    config_dir: str | None
    parameters: dict[str, dict[str, Any]]

    def choices(self, key: str) -> list[str] | None:
        """A categorical parameter's overrides, or None for a range."""
        own = self.parameters[key]
        values = [own["value"]] if "value" in own else own.get("values")
        if values is None and self.method == "grid":
            values = range(own["min"], own["max"] + 1)
        return None if values is None else [as_override(key, value) for value in values]

    def grid(self) -> list[list[str]]:
        return [list(point) for point in product(*(self.choices(key) or [] for key in self.parameters))]

    def suggest(self, trial: Any) -> list[str]:
        """An Optuna trial's overrides."""
        return [self._suggest(trial, key, own) for key, own in self.parameters.items()]

    def _suggest(self, trial: Any, key: str, own: Mapping[str, Any]) -> str:
        if choices := self.choices(key):
            return str(trial.suggest_categorical(key, choices))
        low, high = own["min"], own["max"]
        kind = own.get("distribution", "int_uniform" if isinstance(low + high, int) else "uniform")
        if kind == "int_uniform":
            return as_override(key, trial.suggest_int(key, low, high))
        low, high = (math.exp(low), math.exp(high)) if kind == "log_uniform" else (low, high)
        value = trial.suggest_float(key, low, high, log="log" in kind)
        step = own.get("q", 1)
        return as_override(key, round(value / step) * step if kind.startswith("q_") else float(f"{value:.5g}"))


def read_sweep(path: Path) -> Sweep:
    """A path such as configs/sweep/esn.yaml, or just `esn`, also works outside the checkout."""
    packaged = Path(str(files("gaitbench.configs") / "sweep" / f"{path.stem}.yaml"))
    if not path.exists() and path.parent.as_posix() in (".", "configs/sweep") and packaged.exists():
        path = packaged
    with about(path), reading(path, LAYOUT):
        content = read_mapping(path)
        name, method = content["metric"]["name"], content["method"]
        if not name.startswith("validation/"):
            raise InputError(f"optimises {name}, which would tune on test people. Use validation/f1_area.")
        if method not in ("bayes", "random", "grid"):
            raise InputError(f"has method {method!r}. Use bayes, random or grid.")
        parameters = {key: _checked(key, own, method) for key, own in dict(content["parameters"]).items()}
        words = [str(word) for word in content["command"]]
        base = [word for word in words[words.index("fit") + 1 :] if not word.startswith("${")]
        base = " ".join(base).replace("--config-dir ", "--config-dir=").split(" ") if "--config-dir" in base else base
        folders = [word.partition("=")[2] for word in base if word.startswith("--config-dir=")]
        maximise = content["metric"].get("goal", "minimize") == "maximize"
        base = [word for word in base if not word.startswith("--")]
        return Sweep(method, tuple(name.split("/")), maximise, base, next(iter(folders), None), parameters)


def _checked(key: str, own: dict[str, Any], method: str) -> dict[str, Any]:
    if "value" in own or own.get("values"):
        return own
    # YAML reads 1e-6 as text.
    own = own | {end: float(own[end]) for end in ("min", "max") if isinstance(own.get(end), str)}
    kind = own.get("distribution", "uniform")
    if kind not in RANGES or not {"min", "max"} <= set(own):
        raise InputError(f"parameter {key} needs values, or min and max with a distribution from: {', '.join(RANGES)}.")
    if own["min"] > own["max"] or (kind.endswith("_values") and own["min"] <= 0):
        raise InputError(f"parameter {key} has an impossible range. Correct its min and max.")
    if method == "grid" and not isinstance(own["min"] + own["max"], int):
        raise InputError(f"parameter {key} is continuous, which a grid cannot cover. Give it values.")
    return own
