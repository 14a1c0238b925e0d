"""The settings that belong to the run as a whole, and not to its model, target, dataset or split."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from gaitbench.errors import InputError
from gaitbench.experiment.config import Config
from gaitbench.settings import Count, Whole, call, checked

TOP_LEVEL_TYPES: dict[str, Any] = {
    "seed": Whole,
    "threads": Count | None,
    "out": str | None,
    "test": bool,
    "overwrite": bool,
    "reuse": bool,
    "paper_modes": bool,
}


@dataclass(frozen=True, kw_only=True)
class Everyday:
    """The `everyday` section: tests beyond the test people's clean walks.

    Attributes:
        outside: The datasets whose people are tested too, and never trained on.
        stresses: Whether the test people are also scored under the fixed stresses of `data/stresses.py`.
    """

    outside: str | list[str] | None = None
    stresses: bool = False


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The `tuning` section: values of one model setting, which each fold tries on its validation people.

    Attributes:
        key: The setting, such as `model.input_scale`, or None for no tuning.
        values: The values to try.
    """

    key: str | None = None
    values: tuple[Any, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Matched:
    """The `matched` section, which tells the leaderboard what to compare. It changes nothing in the run.

    Attributes:
        track: The name of a set of runs in which only the model differs.
        contrast: The two models to compare, named before the run.
    """

    track: str | None = None
    contrast: tuple[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class Labs:
    """The `labs` section: the plan by which a matched track is pooled over labs, which each of its results holds.

    Attributes:
        pooled: Each dataset and site that the track tests, such as `uniss/waist`. With none, the track is not pooled.
        draws: How many draws of its folds each of them has.
        primary: The tracks whose contrasts are the planned tests. They share the 5 % risk of a false finding.
        chosen_on: The datasets on whose people any setting was chosen. The other labs are also pooled by themselves.
    """

    pooled: tuple[Annotated[str, Field(pattern=r"^[^/]+/[^/]+$")], ...] = ()
    draws: Count = 1
    primary: tuple[str, ...] = ()
    chosen_on: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Personal:
    """The `personal` section: adapting each fold's detector to each test person, from a few of their strides.

    Attributes:
        ways: The ways of adapting, from `training/adaptation.py`. With none, nothing is adapted.
        strides: The numbers of labelled strides to try.
        contrasts: Pairs to compare at `contrast_strides`, named before the run. Each is a model and a way, such as
            `tcn/fine_tune`. Only the leaderboard reads these.
        contrast_strides: One of `strides`.
    """

    ways: tuple[Literal["readout", "fine_tune", "last_layer", "shift"], ...] = ()
    strides: Annotated[tuple[Count, ...], Field(min_length=1)] = (10, 30, 100)
    contrasts: tuple[tuple[str, str], ...] = ()
    contrast_strides: Count = 30


@dataclass(frozen=True, kw_only=True)
class Frontier:
    """The `frontier` section, which tells the leaderboard what to compare. It changes nothing in the run.

    Attributes:
        limits: Instructions a sample, named before the run. Within each, the best reservoir is contrasted with the best
            network. If there are any, the run's track is one of several sizes for each model.
    """

    limits: tuple[Count, ...] = ()


def check_top_level(config: Config) -> None:
    """Check `wandb.mode` and the keys that are in no section. The latter are converted to their types, in place."""
    for key, hint in TOP_LEVEL_TYPES.items():
        config[key] = checked(config[key], hint, key)
    checked(config["wandb"]["mode"], Literal["offline", "online", "disabled"] | None, "wandb.mode")


def read_tuning(config: Config) -> Tuning:
    """Return the `tuning` section, after checking that it has both a key and values, and that the model has the key."""
    tuning = call(Tuning, config.get("tuning", {}), "tuning")
    if bool(tuning.key) != bool(tuning.values):
        raise InputError(
            "tuning.key and tuning.values go together, as in tuning.key=model.units tuning.values=[50,99]."
        )
    if tuning.key and not _is_model_setting(tuning.key, config):
        raise InputError(f"tuning.key={tuning.key} is not one of the model.* settings that `fit --cfg` lists.")
    return tuning


def _is_model_setting(dotted_key: str, config: Config) -> bool:
    if not dotted_key.startswith("model."):
        return False
    section: Any = config
    for name in dotted_key.split("."):
        if not isinstance(section, dict) or name not in section:
            return False
        section = section[name]
    return True
