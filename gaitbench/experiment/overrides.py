"""Writing `key=value` so that Hydra's grammar takes any path or name as it was typed."""

import os
import re
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

PATHS = ("out", "data.root", "data.url", "training.start_from")
NAMES = ("data.group", "data.condition", "data.subjects", "split.train", "split.test", "wandb.project", "wandb.entity")
_LIST = r"\[[^\[\]]*\]"
_ITEM = re.compile(rf"""\s*('[^']*'|"[^"]*"|{_LIST}|[^,]+?)\s*(?:,|\Z)""")


def as_override(key: str, value: Any) -> str:
    return f"{key}={_text(value)}"


def quoted(text: str) -> str:
    """Text, such as a path, that Hydra's grammar takes literally."""
    return text if re.fullmatch(r"[A-Za-z_][\w./-]*", text, re.ASCII) else _in_quotes(text)


def for_hydra(override: str, *, several: bool = False) -> str:
    """A typed override, quoted where Hydra would refuse or misread it. With `several`, commas part values."""
    key, equals, value = override.partition("=")
    name = key.lstrip("+")
    if value in ("None", "null"):  # a W&B agent writes null as None
        value = "null"
    elif name in PATHS:
        value = _path(name, value, several)
    elif name in NAMES:
        value = _items(value) if several or re.fullmatch(r"\[.*\]", value) else _item(value, several=False)
    elif equals and _parsed(value) is None:
        value = _items(value)
    # Any Trainer argument may be set.
    return f"{'++' * key.startswith('trainer.')}{key}{equals}{value}"


def parse(override: str, *, several: bool = False) -> Override:
    return _parser().parse_overrides([for_hydra(override, several=several)])[0]


def _path(key: str, text: str, several: bool) -> str:
    """A comma belongs to the path, unless it stands between inputs: folders that exist, or detectors."""
    parsed = _parsed(text)
    if parsed and text.startswith(("'", '"')):
        return text
    parts = text.split(",")
    inputs = key == "training.start_from" or (key == "data.root" and all(map(_exists, parts)))
    if several and inputs and not _exists(text):
        return ",".join(map(_in_quotes, parts))
    return _in_quotes(text)


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))


def _items(text: str) -> str:
    return ",".join(map(_item, _ITEM.findall(text)))


def _item(text: str, *, several: bool = True) -> str:
    """Left bare only if Hydra reads it back as it is written: it would take the subject 1_1 for 11."""
    if re.fullmatch(_LIST, text):
        return f"[{_items(text[1:-1])}]"
    parsed = _parsed(text)
    if parsed is None or (parsed.is_sweep_override() and not several):
        return _in_quotes(text)
    faithful = parsed.is_sweep_override() or text.startswith(("'", '"', "[")) or text in ("null", str(parsed.value()))
    return text if faithful else _in_quotes(text)


def _parsed(value: str) -> Override | None:
    try:
        return _parser().parse_overrides([f"key={value}"])[0]
    except HydraException:
        return None


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _in_quotes(text: str) -> str:
    escaped = re.sub(r"(\\*)('|\Z)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), text.replace("${", r"\${"))
    return f"'{escaped}'"


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    return "null" if value is None else str(value) if isinstance(value, int | float) else quoted(str(value))
