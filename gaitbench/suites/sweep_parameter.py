"""One parameter of a W&B sweep file: its values on a grid, and a draw from its distribution."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitbench.errors import InputError

ENDS: dict[str, Any] = {"min": None, "max": None}
# Each distribution's keys, with W&B's defaults. None marks a key that must be given.
CONTINUOUS: dict[str, dict[str, Any]] = {
    **dict.fromkeys(("uniform", "log_uniform", "log_uniform_values"), ENDS),
    **dict.fromkeys(("normal", "log_normal"), {"mu": 0.0, "sigma": 1.0}),  # noqa: RUF024
    "beta": {"a": 1.0, "b": 1.0},
}
KEYS: dict[str, dict[str, Any]] = {
    "constant": {"value": None},
    "categorical": {"values": None},
    "categorical_w_probabilities": {"values": None, "probabilities": None},
    **dict.fromkeys(("int_uniform", "inv_log_uniform", "inv_log_uniform_values"), ENDS),
    **CONTINUOUS,
    **{f"q_{name}": keys | {"q": 1} for name, keys in CONTINUOUS.items()},
}
ON_A_GRID = ("constant", "categorical", "int_uniform", "q_uniform")
LISTS = ("value", "values", "probabilities")


@dataclass(frozen=True)
class Parameter:
    distribution: str
    settings: dict[str, Any]

    def grid(self) -> Sequence[Any]:
        own = self.settings
        if self.distribution == "int_uniform":
            return range(own["min"], own["max"] + 1)
        if self.distribution == "q_uniform":
            # As in W&B, a grid stops short of max.
            count = math.ceil(round((own["max"] - own["min"]) / own["q"], 9))
            return [_plain(own["min"] + step * own["q"]) for step in range(max(count, 1))]
        return [own["value"]] if "value" in own else list(own["values"])

    def suggest(self, trial: Any, key: str) -> Any:
        """An Optuna trial's value."""
        own, kind = self.settings, self.distribution.removeprefix("q_")
        if kind in ("constant", "categorical"):
            values = self.grid()
            return values[trial.suggest_categorical(key, range(len(values)))]
        if kind == "int_uniform":
            return trial.suggest_int(key, own["min"], own["max"])
        if "min" in own:
            value = trial.suggest_float(key, *self._ends(), log="log" in kind)
        else:
            # Optuna knows only ranges, so it searches the quantiles of any other distribution.
            value = self._quantile(trial.suggest_float(key, 1e-9, 1 - 1e-9))
        if "values" in own:
            return value
        return _plain(round(value / own["q"]) * own["q"]) if "q" in own else float(f"{value:.5g}")

    def _ends(self) -> tuple[float, float]:
        low, high = self.settings["min"], self.settings["max"]
        if self.distribution == "inv_log_uniform":
            return math.exp(-high), math.exp(-low)
        return (math.exp(low), math.exp(high)) if self.distribution.endswith("log_uniform") else (low, high)

    def _quantile(self, share: float) -> Any:
        from scipy import stats

        own = self.settings
        if "values" in own:
            bounds = np.cumsum(own["probabilities"])
            return own["values"][np.searchsorted(bounds, share * bounds[-1], side="right")]
        if "a" in own:
            return float(stats.beta.ppf(share, own["a"], own["b"]))
        value = own["mu"] + own["sigma"] * float(stats.norm.ppf(share))
        return math.exp(value) if "log" in self.distribution else value


def read_parameter(key: str, given: Mapping[str, Any], method: str) -> Parameter:
    if "parameters" in given:
        raise InputError(f"parameter {key} is nested, which no override can be. Write dotted keys, as in model.units.")
    # YAML reads 1e-6 as text.
    own = {k: float(v) if isinstance(v, str) and k not in (*LISTS, "distribution") else v for k, v in given.items()}
    kind = own.pop("distribution", None) or _implied(own)
    if kind not in KEYS:
        raise InputError(f"parameter {key} has the distribution {kind!r}. Choose from: {', '.join(KEYS)}.")
    kind = "categorical_w_probabilities" if kind == "categorical" and "probabilities" in own else kind
    if extra := [name for name in own if name not in KEYS[kind]]:
        raise InputError(f"parameter {key} has {extra[0]}, which {kind} does not take. Remove it.")
    if missing := [name for name, default in KEYS[kind].items() if default is None and name not in own]:
        raise InputError(f"parameter {key} has no {missing[0]}. Give it values, or min and max.")
    own = KEYS[kind] | own
    if fault := _fault(kind, own):
        raise InputError(f"parameter {key} has {fault}. Correct it.")
    if method == "grid" and kind not in ON_A_GRID:
        raise InputError(f"parameter {key} is {kind}, which a grid cannot cover. Give it plain values, or a step q.")
    return Parameter(kind, own)


def _implied(own: Mapping[str, Any]) -> str:
    for key, kind in (("value", "constant"), ("values", "categorical"), ("q", "q_uniform")):
        if key in own:
            return kind
    return "int_uniform" if all(isinstance(own.get(end), int) for end in ENDS) else "uniform"


def _fault(kind: str, own: Mapping[str, Any]) -> str | None:
    if "values" in own and not (isinstance(own["values"], list) and own["values"]):
        return "values that are not a list"
    shares = own.get("probabilities")
    if shares is not None and (len(shares) != len(own["values"]) or min(shares) < 0 or abs(sum(shares) - 1) > 1e-6):
        return "probabilities that are not one for each value, adding up to 1"
    if "min" in own and (own["min"] > own["max"] or (kind.endswith("_values") and own["min"] <= 0)):
        return "an impossible range"
    if kind == "int_uniform" and not isinstance(own["min"] + own["max"], int):
        return "a min or max that is not whole"
    return next((f"{name} at or below 0" for name in ("q", "sigma", "a", "b") if own.get(name, 1) <= 0), None)


def _plain(value: float) -> float:
    """Without the rounding error of 3 × 0.1."""
    return value if isinstance(value, int) else float(f"{value:.12g}")
