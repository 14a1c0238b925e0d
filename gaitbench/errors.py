"""What gaitbench tells users when their input cannot be used as it is."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from os import PathLike
from types import ModuleType


class InputError(ValueError):
    """A fault the user can mend. The message names the file, the cause and the remedy."""


class InputWarning(UserWarning):
    """The input was used, but the user should know something about it."""


@contextmanager
def reading(path: str | PathLike[str], remedy: str) -> Iterator[None]:
    """Turn whatever a parser raises on a damaged file into one line that names the file."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{error.filename or path}: no such file. {remedy}") from error
    except Exception as error:
        raise InputError(f"{path}: cannot be read ({first_line(error)}). {remedy}") from error


@contextmanager
def about(name: str | PathLike[str]) -> Iterator[None]:
    """Put `name` in front of errors raised by code that sees only arrays."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{name}: "):
            raise
        raise InputError(f"{name}: {error}") from error


def first_line(error: BaseException) -> str:
    lines = str(error).strip().splitlines()
    return lines[0][:200] if lines else type(error).__name__


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{module} is not installed. In the gaitbench checkout, run: pip install ".[{extra}]"'
        ) from error
