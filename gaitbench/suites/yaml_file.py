"""Reading the YAML that users write: suites, sweep files and Slurm settings."""

import re
import warnings
from pathlib import Path
from typing import Any

import yaml

from gaitbench.errors import InputError, InputWarning


class _Loader(yaml.SafeLoader):
    """Warns of a repeated key. PyYAML keeps the last value, which drops part of a grid without a word."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        mapping = super().compose_mapping_node(anchor)
        seen = []
        for key, _ in mapping.value:
            if key.value in seen:
                warnings.warn(
                    f"{self.name}: `{key.value}` is given again on line {key.start_mark.line + 1}, and only the "
                    "last is used. Put all its values in one list.",
                    InputWarning,
                    2,
                )
            seen.append(key.value)
        return mapping

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        """Times, dates and padded names stay text. YAML reads 12:00:00 as 43200, 010 as 8 and 1_1 as 11."""
        converted = node.tag.endswith((":int", ":float", ":timestamp"))
        if converted and re.search(r":|^0\d+$|_(?!\d{3}(?!\d))|^\d{4}-", node.value):
            return node.value
        return super().construct_object(node, deep)


def read_value(text: str) -> Any:
    """A number, list or mapping if the text is one, and otherwise the text."""
    try:
        return yaml.load(text, _Loader)
    except yaml.YAMLError:
        return text


def read_mapping(path: Path) -> dict[str, Any]:
    """Call it inside `reading`, which adds the file and the remedy to a ValueError."""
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
