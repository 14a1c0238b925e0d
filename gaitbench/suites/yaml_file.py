"""Reading the YAML that users write: suites and sweep files."""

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
