"""What gaitbench tells users when their input cannot be used as it is, and making their text safe to show."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from os import PathLike
from types import ModuleType

# A library's message may quote a whole line of a damaged file. It is cut here, so that the remedy stays in sight.
MAX_CAUSE_CHARACTERS = 200


class InputError(ValueError):
    """A fault the user can mend. The message names the file, the cause and the remedy."""


class InputWarning(UserWarning):
    """The input was used, but the user should know something about it."""


@contextmanager
def reading(path: str | PathLike[str], remedy: str) -> Iterator[None]:
    """Turn whatever a parser raises on a damaged file into one line that names the file.

    Args:
        path: The file that the block reads.
        remedy: A sentence that tells the user what to do. It ends the message.

    >>> with reading("walk.csv", "Export it again."):
    ...     float("abc")
    Traceback (most recent call last):
    gaitbench.errors.InputError: walk.csv: cannot be read (could not convert string to float: 'abc'). Export it again.
    """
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
    """Put the name of a file or recording in front of any InputError that the block raises.

    Code that sees only arrays cannot name their source itself. A message that already starts with the name is kept.

    >>> with about("walk.csv"):
    ...     raise InputError("it is too short.")
    Traceback (most recent call last):
    gaitbench.errors.InputError: walk.csv: it is too short.
    """
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{name}: "):
            raise
        raise InputError(f"{name}: {error}") from error


def warn_of(name: str, flags: Sequence[str]) -> None:
    """Raise each flag as a warning about the recording of that name."""
    for flag in flags:
        sentence = flag if flag.endswith("?") else f"{flag}."
        warnings.warn(f"{name}: {sentence}", InputWarning, 3)


def first_line(error: BaseException) -> str:
    """Return the first line of an error's message, or the name of its class if it has no message.

    >>> first_line(MemoryError())
    'MemoryError'
    """
    lines = str(error).strip().splitlines()
    if not lines:
        return type(error).__name__
    return lines[0][:MAX_CAUSE_CHARACTERS]


def require(module: str, extra: str) -> ModuleType:
    """Import and return an optional dependency. If it is missing, tell the user to install gaitbench's `extra`."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'{module} is not installed. In the gaitbench checkout, run: pip install ".[{extra}]"'
        ) from error


def printable(text: str) -> str:
    r"""Return text as one line, with a space in place of each character that a terminal would act on.

    >>> printable("two\nlines")
    'two lines'
    """
    return "".join(character if character.isprintable() else " " for character in text)
