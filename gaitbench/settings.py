"""Building objects from sections of a config, with every setting checked against its type hint."""

import inspect
import typing
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from gaitbench.errors import InputError, first_line
from gaitbench.parts import PARTS, stable_name

# Type hints for settings with a range. `call` and `checked` refuse a value outside it.
Count = Annotated[int, Field(ge=1)]
Whole = Annotated[int, Field(ge=0)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Share = Annotated[float, Field(gt=0, le=1)]

# These keys of a section say what is built and what it is called. They are not passed to it.
_NOT_ARGUMENTS = ("_target_", "name")
_GIVEN_CLASSES: dict[str, type] = {}  # by import path


def import_path(given: type) -> str:
    """Return the `_target_` that names a class."""
    return f"{given.__module__}.{given.__qualname__}"


@contextmanager
def locatable(given: type) -> Iterator[None]:
    """Within the block, `locate` finds this very class, even if it was defined in a function, or again since."""
    _GIVEN_CLASSES[import_path(given)] = given
    try:
        yield
    finally:
        _GIVEN_CLASSES.pop(import_path(given), None)


def locate(dotted: str) -> Any:
    """Import and return what a `_target_` names: a built-in part such as `esn`, or any `package.module.name`.

    >>> locate("fractions.Fraction")
    <class 'fractions.Fraction'>
    """
    if dotted in _GIVEN_CLASSES:
        return _GIVEN_CLASSES[dotted]
    path = PARTS.get(stable_name(dotted), dotted)
    module, _, name = path.rpartition(".")
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"cannot import {dotted} ({first_line(error)}). Check the name, and put its folder on PYTHONPATH."
        ) from error


def build(config: Mapping[str, Any], section: str, **given: Any) -> Any:
    """Call the class or function that the config's `_target_` names. The arguments are those of `call`."""
    if "_target_" not in config:
        raise InputError(f"{section} has no _target_. Name the class to build in its YAML file.")
    return call(locate(config["_target_"]), config, section, **given)


def call(function: Callable[..., Any], config: Mapping[str, Any], section: str, **given: Any) -> Any:
    """Call a function or class with a config's settings as its keyword arguments, and return what it returns.

    Args:
        function: What to call. Each setting is checked against the type hint of its parameter.
        config: One section of a config, from setting to value.
        section: That section's key, such as `model`, for error messages.
        **given: Arguments that come from the program and not from the user. Each is passed only if `function` has a
            parameter of that name, and is not checked.

    Raises:
        InputError: If a setting is unknown, invalid or missing.

    >>> def reservoir(units: Count, seed: int) -> str:
    ...     return f"{units} units, seed {seed}"
    >>> call(reservoir, {"units": "50"}, "model", seed=3, rate_hz=100)
    '50 units, seed 3'
    """
    parameters = inspect.signature(function).parameters
    hints = _type_hints(function)
    takes_any_keyword = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())

    arguments = {key: value for key, value in given.items() if key in parameters}
    for key, value in config.items():
        if key in _NOT_ARGUMENTS:
            continue
        if key not in parameters and not takes_any_keyword:
            known = ", ".join(name for name in parameters if name not in given)
            raise InputError(f"unknown setting {section}.{key}. The settings are: {known}.")
        arguments[key] = checked(value, hints.get(key, Any), f"{section}.{key}")

    for key, parameter in parameters.items():
        if key not in arguments and _is_required(parameter):
            raise InputError(f"{section}.{key} is not set. Add +{section}.{key}=VALUE.")
    return function(**arguments)


def checked(value: Any, hint: Any, key: str) -> Any:
    """Return `value` converted to the type `hint`, or raise an InputError that names the setting `key`.

    >>> checked("4", Count, "jobs")
    4
    >>> checked(0, Count, "jobs")
    Traceback (most recent call last):
    gaitbench.errors.InputError: jobs=0 is not valid. Input should be greater than or equal to 1.
    """
    try:
        return _validator(hint).validate_python(value)
    except ValidationError as error:
        reason = error.errors()[0]["msg"]
        raise InputError(f"{key}={value} is not valid. {reason}.") from error


@cache
def _validator(hint: Any) -> TypeAdapter[Any]:
    # A name such as `out=2024` arrives as a number, and must still pass as text.
    return TypeAdapter(hint, config={"coerce_numbers_to_str": True, "arbitrary_types_allowed": True})


def _type_hints(function: Callable[..., Any]) -> dict[str, Any]:
    annotated = function.__init__ if inspect.isclass(function) else function
    return typing.get_type_hints(annotated, include_extras=True)


def _is_required(parameter: inspect.Parameter) -> bool:
    is_variadic = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    return parameter.default is parameter.empty and not is_variadic
