"""Reading the YAML that users write: suites and sweep files."""

from pathlib import Path
from typing import Any

import yaml

from gaitbench.errors import InputError, reading


def read_mapping(path: Path, layout: str) -> dict[str, Any]:
    """`layout` says what the file should hold, and ends each error about its content."""
    with reading(path, layout):
        try:
            content = yaml.safe_load(path.read_bytes())
        except yaml.reader.ReaderError as error:
            raise InputError(f"{path}: is not UTF-8 text, at byte {error.position}. Save it as UTF-8.") from error
        except yaml.MarkedYAMLError as error:
            line = f", on line {error.problem_mark.line + 1}" if error.problem_mark else ""
            raise ValueError(f"{error.problem}{line}") from error
        if not isinstance(content, dict):
            raise ValueError("it holds no `key: value` lines")
    return content
