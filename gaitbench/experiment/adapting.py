"""The defaults of a run whose overrides name `training.start_from`: that detector's model, and a short fine-tuning.

Of the ways of adapting a TCN to one wearer in `suite=personal`, this one won. Whatever the overrides set holds instead.
A start that is named in a user's own YAML file comes with that file's recipe.
"""

from collections.abc import Sequence
from typing import Any

from gaitbench.experiment.overrides import for_hydra, parse

START_KEY = "training.start_from"
BUDGET = "adapt"
LEARNING_RATE = 1e-3  # of the three that the suite tries, this did best on its validation people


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

    choices = {"model": Detector.load(start_name).model_config.get("name"), "budget": BUDGET}
    given = {_key_of(override) for override in overrides}
    return [f"{group}={option}" for group, option in choices.items() if option and group not in given]


def lower_learning_rate(model: dict[str, Any], overrides: Sequence[str]) -> None:
    """Give a network's section of the config the recipe's learning rate, in place, unless `overrides` sets one."""
    if "learning_rate" in model and "model.learning_rate" not in map(_key_of, overrides):
        model["learning_rate"] = LEARNING_RATE


def _key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+")
