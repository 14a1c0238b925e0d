"""Reading the YAML that users write: suites, sweep files and Slurm settings."""

import re
import warnings
from pathlib import Path
from typing import Any

import yaml

from gaitbench.errors import InputError, InputWarning

# What YAML would read as a number or a date, though the user means it as text.
_MEANT_AS_TEXT = re.compile(
    r"""
      :                  # a time: 12:00:00 would be 43200
    | ^0\d+$             # a padded name: 010 would be 8
    | _(?!\d{3}(?!\d))   # an underscore that does not separate thousands: 1_1 would be 11
    | ^\d{4}-            # a date
    """,
    re.VERBOSE,
)


class _Loader(yaml.SafeLoader):
    """PyYAML's safe loader, less two of its surprises.

    The loaders of OmegaConf and ruamel.yaml will not do: both read the person `010` and the account `0123` as numbers.
    """

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Warn of a repeated key. PyYAML keeps the last value, which drops part of a grid without a word."""
        mapping = super().compose_mapping_node(anchor)
        seen_keys = []
        for key, _ in mapping.value:
            if key.value in seen_keys:
                warnings.warn(
                    f"{self.name}: `{key.value}` is given again on line {key.start_mark.line + 1}, and only the "
                    "last is used. Put all its values in one list.",
                    InputWarning,
                    stacklevel=2,
                )
            seen_keys.append(key.value)
        return mapping

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        """Keep times, dates and names that look like numbers as text."""
        would_be_converted = node.tag.endswith((":int", ":float", ":timestamp"))
        if would_be_converted and _MEANT_AS_TEXT.search(node.value):
            return node.value
        return super().construct_object(node, deep)


def read_value(text: str) -> Any:
    """Return the number, list or mapping that a text spells in YAML, or else the text itself.

    >>> read_value("4")
    4
    >>> read_value("12:00:00")
    '12:00:00'
    """
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError:
        return text


def read_mapping(path: Path) -> dict[str, Any]:
    """Return the content of a YAML file of `key: value` lines.

    Call it inside `errors.reading`, which adds the file's name and a remedy to the ValueError that a bad file raises.
    """
    with path.open("rb") as file:
        try:
            content = yaml.load(file, _Loader)
        except yaml.reader.ReaderError as error:
            raise InputError(f"{path}: is not UTF-8 text, at byte {error.position}. Save it as UTF-8.") from error
        except yaml.MarkedYAMLError as error:
            line = f", on line {error.problem_mark.line + 1}" if error.problem_mark else ""
            raise ValueError(f"{error.problem}{line}") from error
    if not isinstance(content, dict):
        raise ValueError("it holds no `key: value` lines")
    return content
