"""Building objects from config mappings, with every setting checked against its type hint."""

import inspect
import typing
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from gaitbench.errors import InputError, first_line
from gaitbench.parts import PARTS, stable_name

Count = Annotated[int, Field(ge=1)]
Whole = Annotated[int, Field(ge=0)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Share = Annotated[float, Field(gt=0, le=1)]


def locate(dotted: str) -> Any:
    """The object that a `_target_` names: a built-in part, or a path such as `package.module.Class`."""
    module, _, name = PARTS.get(stable_name(dotted), dotted).rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"cannot import {dotted} ({first_line(error)}). Check the name, and put its folder on PYTHONPATH."
        ) from error


def build(config: Mapping[str, Any], section: str, **given: Any) -> Any:
    """Call the config's `_target_` with its other keys, and with those of `given` that it takes."""
    if "_target_" not in config:
        raise InputError(f"{section} has no _target_. Name the class to build in its YAML file.")
    return call(locate(config["_target_"]), config, section, **given)


def call(function: Callable[..., Any], config: Mapping[str, Any], section: str, **given: Any) -> Any:
    parameters, hints = _signature(function)
    open_ended = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    arguments = {key: value for key, value in given.items() if key in parameters}
    for key, value in config.items():
        if key in ("_target_", "name"):
            continue
        if key not in parameters and not open_ended:
            known = ", ".join(name for name in parameters if name not in given)
            raise InputError(f"unknown setting {section}.{key}. The settings are: {known}.")
        arguments[key] = checked(value, hints.get(key, Any), f"{section}.{key}")
    for key, parameter in parameters.items():
        variadic = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
        if key not in arguments and parameter.default is parameter.empty and not variadic:
            raise InputError(f"{section}.{key} is not set. Add +{section}.{key}=VALUE.")
    return function(**arguments)


def checked(value: Any, hint: Any, key: str) -> Any:
    try:
        return _adapter(hint).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{key}={value} is not valid. {error.errors()[0]['msg']}.") from error


@cache
def _adapter(hint: Any) -> TypeAdapter[Any]:
    return TypeAdapter(hint, config={"coerce_numbers_to_str": True, "arbitrary_types_allowed": True})


def _signature(function: Callable[..., Any]) -> tuple[Mapping[str, inspect.Parameter], dict[str, Any]]:
    annotated = function.__init__ if inspect.isclass(function) else function
    return inspect.signature(function).parameters, typing.get_type_hints(annotated, include_extras=True)
