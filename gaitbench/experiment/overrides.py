"""The user's `key=value` overrides: quoting them for Hydra, expanding `seed=0,1`, and naming a mistake in one line.

Hydra gives a meaning to commas, brackets and `=`, refuses letters such as `ü`, and reads `1_1` as a number. Real paths
and subjects' names hold all of these, so they are put in quotes before Hydra sees them.
"""

import difflib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import product
from typing import Any, TypeVar

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from gaitbench.errors import InputError, first_line

# The value of these keys is a detector's name or file.
DETECTOR_KEYS = ("training.start_from", "training.teacher")
# The value of these keys is a path or an address.
PATH_KEYS = ("out", "data.root", "data.url", *DETECTOR_KEYS)
# The value of these keys is a name that a user chose, or a list of such names.
NAME_KEYS = (
    "data.group",
    "data.condition",
    "data.subjects",
    "split.train",
    "split.test",
    "wandb.project",
    "wandb.entity",
)

_QUOTES = ("'", '"')
_FLAT_LIST = r"\[[^\[\]]*\]"  # a list with no list inside it
# One item of comma-separated text: in single quotes, in double quotes, a list, or else all up to the next comma.
_ITEM = re.compile(rf"""\s*('[^']*'|"[^"]*"|{_FLAT_LIST}|[^,]+?)\s*(?:,|\Z)""")
_NEEDS_NO_QUOTES = re.compile(r"[A-Za-z_][\w./-]*", re.ASCII)
# Any backslashes, and then a single quote or the end of the text.
_BACKSLASHES_BEFORE_QUOTE = re.compile(r"(\\*)('|\Z)")
Run = TypeVar("Run", bound=Sequence[str])  # the overrides of one run
# An unknown key is named in the first way by Hydra, and in the second by OmegaConf.
_UNKNOWN_KEY = re.compile(r"Could not override '([^']+)'|full_key: (\S+)")


def as_override(key: str, value: Any) -> str:
    """Write a Python value as the override that sets `key` to it.

    >>> as_override("data.subjects", ["H1", "1_1", 7])
    "data.subjects=[H1,'1_1',7]"
    >>> as_override("threads", None)
    'threads=null'
    """
    return f"{key}={_value_as_text(value)}"


def quoted(text: str) -> str:
    """Return text in a form that Hydra's grammar takes literally, which needs quotes unless it is a simple word.

    >>> print(quoted("runs/first"), quoted("my runs (2)"))
    runs/first 'my runs (2)'
    """
    return text if _NEEDS_NO_QUOTES.fullmatch(text) else _in_quotes(text)


def for_hydra(override: str, *, several: bool = False) -> str:
    """Add quotes to an override that a user typed, wherever Hydra would refuse or misread it.

    With `several`, commas separate the values of several runs, as in `seed=0,1`.

    >>> for_hydra("data.group=Knie,links")
    "data.group='Knie,links'"
    >>> for_hydra("data.group=Knie,Hüfte", several=True)
    "data.group=Knie,'Hüfte'"
    """
    key, equals, value = override.partition("=")
    bare_key = key.lstrip("+")
    if value in ("None", "null"):  # a W&B agent writes null as None
        value = "null"
    elif bare_key in PATH_KEYS:
        value = _quote_path(bare_key, value, several)
    elif bare_key in NAME_KEYS:
        value = _quote_names(value, several)
    elif equals and _try_parse(value) is None:
        value = _quote_items(value)
    if key.startswith("trainer."):
        key = f"++{key}"  # any argument of Lightning's Trainer may be set, though the config lists none
    return f"{key}{equals}{value}"


def parse(override: str, *, several: bool = False) -> Override:
    """Parse an override that a user typed into Hydra's `Override`. The arguments are those of `for_hydra`.

    >>> parse("data.subjects=[1_1,7]").value()
    ['1_1', 7]
    """
    return _parser().parse_overrides([for_hydra(override, several=several)])[0]


def expand(overrides: Sequence[str]) -> list[list[str]]:
    """Return one list of overrides for each combination of the listed values.

    >>> expand(["model=esn", "seed=0,1"])
    [['model=esn', 'seed=0'], ['model=esn', 'seed=1']]
    """
    with one_line_errors(overrides):
        alternatives = [_alternatives(override) for override in overrides]
    return [list(run) for run in product(*alternatives)]


def matching(runs: Sequence[Run], wanted: str) -> list[Run]:
    """Return the runs that set a key to one of the values in `wanted`, however either side is quoted.

    >>> matching([["model=esn"], ["model=tcn"], ["model=mlp"]], "model='esn',mlp")
    [['model=esn'], ['model=mlp']]
    """
    key = wanted.partition("=")[0]
    with one_line_errors([wanted]):
        values = [parse(override).value() for override in _alternatives(wanted)]
        return [run for run in runs if _sets_key_to(run, key, values)]


@contextmanager
def one_line_errors(overrides: Sequence[str]) -> Iterator[None]:
    """Raise an InputError in place of any error that the block meets while it parses or applies `overrides`."""
    try:
        yield
    except MissingConfigException as error:
        raise InputError(_unknown_option_message(error)) from error
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        if unknown := _UNKNOWN_KEY.search(str(error)):
            key = unknown[1] or unknown[2]
            raise InputError(f"unknown key {key}. `gaitbench fit --cfg` with your model lists the keys.") from error
        raise InputError(
            f"cannot use the overrides {' '.join(overrides)} ({first_line(error)}). "
            "Write key=value, lists as [a,b], and pass -m to run several values."
        ) from error


def _quote_path(key: str, text: str, several: bool) -> str:
    """A comma belongs to the path, unless it stands between inputs: folders that exist, or detectors."""
    if text.startswith(_QUOTES) and _try_parse(text) is not None:
        return text
    parts = text.split(",")
    are_detectors = key in DETECTOR_KEYS
    are_data_folders = key == "data.root" and all(_exists(part) for part in parts)
    if several and (are_detectors or are_data_folders) and not _exists(text):
        return ",".join(_in_quotes(part) for part in parts)
    return _in_quotes(text)


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))


def _quote_names(text: str, several: bool) -> str:
    """In a single run, a comma outside a list belongs to the name."""
    is_list = re.fullmatch(r"\[.*\]", text)
    if several or is_list:
        return _quote_items(text)
    return _quote_item(text, several=False)


def _quote_items(text: str) -> str:
    return ",".join(_quote_item(item, several=True) for item in _ITEM.findall(text))


def _quote_item(text: str, *, several: bool) -> str:
    """An item is left bare only if Hydra reads it back as it is written: it would take the subject 1_1 for 11."""
    if re.fullmatch(_FLAT_LIST, text):
        return f"[{_quote_items(text[1:-1])}]"
    parsed = _try_parse(text)
    if parsed is None:
        return _in_quotes(text)
    if parsed.is_sweep_override():  # such as `a,b` or `range(3)`
        return text if several else _in_quotes(text)
    if text.startswith((*_QUOTES, "[")) or text in ("null", str(parsed.value())):
        return text
    return _in_quotes(text)


def _try_parse(value: str) -> Override | None:
    """Return what Hydra makes of a value, or None if it refuses it."""
    try:
        return _parser().parse_overrides([f"key={value}"])[0]
    except HydraException:
        return None


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _in_quotes(text: str) -> str:
    without_interpolation = text.replace("${", r"\${")
    escaped = _BACKSLASHES_BEFORE_QUOTE.sub(_escape_quote, without_interpolation)
    return f"'{escaped}'"


def _escape_quote(match: re.Match[str]) -> str:
    """Hydra takes backslashes as escapes only before a quote, the closing one included. There they are doubled."""
    backslashes, quote = match.groups()
    escaped_quote = "\\'" if quote else ""
    return backslashes + backslashes + escaped_quote


def _value_as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        items = ",".join(_value_as_text(item) for item in value)
        return f"[{items}]"
    if value is None:
        return "null"
    if isinstance(value, int | float):
        return str(value)
    return quoted(str(value))


def _alternatives(override: str) -> list[str]:
    """Turn `seed=0,1` into `seed=0` and `seed=1`."""
    parsed = parse(override, several=True)
    if not parsed.is_sweep_override():
        return [override]
    key = override.partition("=")[0]
    return [f"{key}={value}" for value in parsed.sweep_string_iterator()]


def _sets_key_to(run: Sequence[str], key: str, values: Sequence[object]) -> bool:
    return any(parse(override).value() in values for override in run if override.startswith(f"{key}="))


def _unknown_option_message(error: MissingConfigException) -> str:
    group, _, name = str(error.missing_cfg_file).rpartition("/")
    known = [option for option in error.options or [] if not option.startswith("_")]
    closest = difflib.get_close_matches(name, known, n=1)
    suggestion = f" Did you mean {closest[0]}?" if closest else ""
    return f"unknown {group or 'config'} {name!r}.{suggestion} Choose from: {', '.join(known)}."
