"""Writing `key=value` so that Hydra's grammar takes any path or name as it was typed.

Hydra gives a meaning to commas, brackets and `=`, refuses letters such as `ü`, and reads `1_1` as a number. Real paths
and subjects' names hold all of these, so they are put in quotes before Hydra sees them.
"""

import os
import re
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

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

    Args:
        override: The text `key=value`.
        several: Whether commas separate the values of several runs, as in `seed=0,1`.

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
