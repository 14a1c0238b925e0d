"""A model that `gaitbench.fit` is given as a class, in place of a YAML file's name."""

import inspect
import math
from typing import Any

from torch import nn

from gaitbench.errors import InputError
from gaitbench.experiment.overrides import as_override, parse
from gaitbench.models.base import Model
from gaitbench.settings import import_path

# A constructor gets these from the program, so a default for one of them is no setting.
MODEL_ARGUMENTS = {"name", "spec", "seed"}
NET_ARGUMENTS = {"name", "inputs", "n_inputs", "n_outputs", "window"}


def class_overrides(model: Any) -> list[str]:
    """Return the overrides that stand for the class's YAML file.

    The constructor's defaults become settings, so that they can be overridden and tuned, and the result records them.

    >>> class_overrides(nn.Dropout)[2:]
    ['+model.net._target_=torch.nn.modules.dropout.Dropout', '+model.net.p=0.5', '+model.net.inplace=False']
    """
    if not isinstance(model, type) or not issubclass(model, nn.Module):
        raise InputError(
            f"model={type(model).__name__ if isinstance(model, nn.Module) else model!r} is not valid. Give a model's "
            "name, or the class itself of a torch module or a gaitbench.Model, since each fold builds its own."
        )
    if issubclass(model, Model):
        choice, section, given = "~model", "model", MODEL_ARGUMENTS
    else:
        base = "_lightning" if hasattr(model, "training_step") else "_network"
        choice, section, given = f"model={base}", "model.net", NET_ARGUMENTS
    overrides = [choice, as_override("+model.name", model.__name__)]
    overrides.append(as_override(f"+{section}._target_", import_path(model)))
    for name, parameter in inspect.signature(model).parameters.items():
        override = as_override(f"+{section}.{name}", parameter.default)
        if name not in given and name.isascii() and _is_plain(parameter.default, override):
            overrides.append(override)
    return overrides


def _is_plain(default: Any, override: str) -> bool:
    """Whether a default comes back from its override unchanged, and can be stored as JSON."""
    if type(default) not in (bool, int, float, str) or (isinstance(default, float) and not math.isfinite(default)):
        return False
    return bool(parse(override).value() == default)
