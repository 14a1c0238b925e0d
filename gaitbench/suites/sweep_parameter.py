"""One parameter of a W&B sweep file: its values on a grid, and a draw from its distribution.

The distributions have W&B's names. One that starts with `q_` rounds its draws to a multiple of `q`. The `min` and `max`
of `log_uniform` are logarithms, those of `inv_log_uniform` are logarithms of the inverse, and those of a distribution
that ends in `_values` are the values themselves.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitbench.errors import InputError

REQUIRED = None
# Each distribution's settings, with W&B's default for those that may be left out.
DEFAULT_SETTINGS: dict[str, dict[str, Any]] = {
    "constant": {"value": REQUIRED},
    "categorical": {"values": REQUIRED},
    "categorical_w_probabilities": {"values": REQUIRED, "probabilities": REQUIRED},
    "int_uniform": {"min": REQUIRED, "max": REQUIRED},
    "inv_log_uniform": {"min": REQUIRED, "max": REQUIRED},
    "inv_log_uniform_values": {"min": REQUIRED, "max": REQUIRED},
    "uniform": {"min": REQUIRED, "max": REQUIRED},
    "log_uniform": {"min": REQUIRED, "max": REQUIRED},
    "log_uniform_values": {"min": REQUIRED, "max": REQUIRED},
    "normal": {"mu": 0.0, "sigma": 1.0},
    "log_normal": {"mu": 0.0, "sigma": 1.0},
    "beta": {"a": 1.0, "b": 1.0},
    "q_uniform": {"min": REQUIRED, "max": REQUIRED, "q": 1},
    "q_log_uniform": {"min": REQUIRED, "max": REQUIRED, "q": 1},
    "q_log_uniform_values": {"min": REQUIRED, "max": REQUIRED, "q": 1},
    "q_normal": {"mu": 0.0, "sigma": 1.0, "q": 1},
    "q_log_normal": {"mu": 0.0, "sigma": 1.0, "q": 1},
    "q_beta": {"a": 1.0, "b": 1.0, "q": 1},
}
GRID_DISTRIBUTIONS = ("constant", "categorical", "int_uniform", "q_uniform")
# Every other setting is a single number.
NON_NUMERIC_SETTINGS = ("value", "values", "probabilities", "distribution")
POSITIVE_SETTINGS = ("q", "sigma", "a", "b")

# The quantiles 0 and 1 of a normal distribution are infinite, so draws stay this far from them.
QUANTILE_MARGIN = 1e-9
# Probabilities may miss a sum of 1 by this much, which allows for rounding but not for a forgotten value.
PROBABILITY_SUM_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Parameter:
    """A swept parameter.

    Attributes:
        distribution: One of the names in `DEFAULT_SETTINGS`.
        settings: All of that distribution's settings, such as `min` and `max`.
    """

    distribution: str
    settings: dict[str, Any]

    def grid(self) -> Sequence[Any]:
        """Return the values that a grid search tries. The distribution must be one of `GRID_DISTRIBUTIONS`.

        >>> Parameter("q_uniform", {"min": 0.1, "max": 0.4, "q": 0.1}).grid()
        [0.1, 0.2, 0.3]
        """
        settings = self.settings
        if self.distribution == "constant":
            return [settings["value"]]
        if self.distribution == "int_uniform":
            return range(settings["min"], settings["max"] + 1)
        if self.distribution == "q_uniform":
            # As in W&B, a grid stops short of max. Without the rounding, (0.4 − 0.1) / 0.1 would be just over 3.
            n_steps = round((settings["max"] - settings["min"]) / settings["q"], 9)
            n_values = max(math.ceil(n_steps), 1)
            return [_without_rounding_error(settings["min"] + step * settings["q"]) for step in range(n_values)]
        return list(settings["values"])

    def suggest(self, trial: Any, key: str) -> Any:
        """Draw a value from an Optuna trial, in which this parameter is called `key`."""
        settings = self.settings
        if self.distribution in ("constant", "categorical"):
            # Optuna chooses an index, since a value may be a list, which it cannot store.
            values = self.grid()
            return values[trial.suggest_categorical(key, range(len(values)))]
        if self.distribution == "categorical_w_probabilities":
            return self._category_at(_suggest_quantile(trial, key))
        if self.distribution == "int_uniform":
            return trial.suggest_int(key, settings["min"], settings["max"])

        if "min" in settings:
            low, high = self._range()
            value = trial.suggest_float(key, low, high, log="log" in self.distribution)
        else:
            value = self._number_at(_suggest_quantile(trial, key))
        if "q" in settings:
            return _without_rounding_error(round(value / settings["q"]) * settings["q"])
        return float(f"{value:.5g}")  # five digits keep the printed overrides short

    def _range(self) -> tuple[float, float]:
        """Return the smallest and the largest value."""
        low = self.settings["min"]
        high = self.settings["max"]
        if self.distribution == "inv_log_uniform":
            return math.exp(-high), math.exp(-low)
        if self.distribution in ("log_uniform", "q_log_uniform"):
            return math.exp(low), math.exp(high)
        return low, high

    def _category_at(self, quantile: float) -> Any:
        cumulative = np.cumsum(self.settings["probabilities"])
        index = np.searchsorted(cumulative, quantile * cumulative[-1], side="right")
        return self.settings["values"][index]

    def _number_at(self, quantile: float) -> float:
        """Return the value at a quantile of a beta, normal or log-normal distribution."""
        from scipy import stats  # slow to import, and few sweeps need it

        settings = self.settings
        if self.distribution in ("beta", "q_beta"):
            return float(stats.beta.ppf(quantile, settings["a"], settings["b"]))
        value = settings["mu"] + settings["sigma"] * float(stats.norm.ppf(quantile))
        return math.exp(value) if "log" in self.distribution else value


def read_parameter(key: str, given: Mapping[str, Any], method: str) -> Parameter:
    """Check one entry of a sweep file's `parameters`, and fill in its distribution and defaults.

    The `method` `grid` takes only the `GRID_DISTRIBUTIONS`.

    >>> read_parameter("model.units", {"min": 50, "max": 400}, "random")
    Parameter(distribution='int_uniform', settings={'min': 50, 'max': 400})
    """
    if "parameters" in given:
        raise InputError(f"parameter {key} is nested, which no override can be. Write dotted keys, as in model.units.")
    settings = _with_numbers_parsed(given)
    distribution = settings.pop("distribution", None) or _implied_distribution(settings)
    if distribution not in DEFAULT_SETTINGS:
        known = ", ".join(DEFAULT_SETTINGS)
        raise InputError(f"parameter {key} has the distribution {distribution!r}. Choose from: {known}.")
    if distribution == "categorical" and "probabilities" in settings:
        distribution = "categorical_w_probabilities"

    defaults = DEFAULT_SETTINGS[distribution]
    for name in settings:
        if name not in defaults:
            raise InputError(f"parameter {key} has {name}, which {distribution} does not take. Remove it.")
    for name, default in defaults.items():
        if default is REQUIRED and name not in settings:
            raise InputError(f"parameter {key} has no {name}. Give it values, or min and max.")
    settings = defaults | settings

    if fault := _describe_fault(distribution, settings):
        raise InputError(f"parameter {key} has {fault}. Correct it.")
    if method == "grid" and distribution not in GRID_DISTRIBUTIONS:
        raise InputError(
            f"parameter {key} is {distribution}, which a grid cannot cover. Give it plain values, or a step q."
        )
    return Parameter(distribution, settings)


def _with_numbers_parsed(given: Mapping[str, Any]) -> dict[str, Any]:
    """YAML reads 1e-6 as text."""
    settings = {}
    for name, value in given.items():
        is_number_as_text = isinstance(value, str) and name not in NON_NUMERIC_SETTINGS
        settings[name] = float(value) if is_number_as_text else value
    return settings


def _implied_distribution(settings: Mapping[str, Any]) -> str:
    if "value" in settings:
        return "constant"
    if "values" in settings:
        return "categorical"
    if "q" in settings:
        return "q_uniform"
    if isinstance(settings.get("min"), int) and isinstance(settings.get("max"), int):
        return "int_uniform"
    return "uniform"


def _describe_fault(distribution: str, settings: Mapping[str, Any]) -> str | None:
    """Return what is wrong with a distribution's settings, or None if nothing is."""
    if "values" in settings and not (isinstance(settings["values"], list) and settings["values"]):
        return "values that are not a list"
    probabilities = settings.get("probabilities")
    if probabilities is not None and _are_bad_probabilities(probabilities, len(settings["values"])):
        return "probabilities that are not one for each value, adding up to 1"
    if "min" in settings:
        takes_logarithm_of_min = distribution.endswith("_values")
        if settings["min"] > settings["max"] or (takes_logarithm_of_min and settings["min"] <= 0):
            return "an impossible range"
    if distribution == "int_uniform" and not (isinstance(settings["min"], int) and isinstance(settings["max"], int)):
        return "a min or max that is not whole"
    for name in POSITIVE_SETTINGS:
        if name in settings and settings[name] <= 0:
            return f"{name} at or below 0"
    return None


def _are_bad_probabilities(probabilities: Sequence[float], n_values: int) -> bool:
    if len(probabilities) != n_values or min(probabilities) < 0:
        return True
    return abs(sum(probabilities) - 1) > PROBABILITY_SUM_TOLERANCE


def _suggest_quantile(trial: Any, key: str) -> float:
    """Optuna knows only ranges, so it searches the quantiles of any other distribution."""
    return trial.suggest_float(key, QUANTILE_MARGIN, 1 - QUANTILE_MARGIN)


def _without_rounding_error(value: float) -> float:
    """Turn 3 × 0.1, which is 0.30000000000000004, into 0.3. An integer stays one."""
    return value if isinstance(value, int) else float(f"{value:.12g}")
