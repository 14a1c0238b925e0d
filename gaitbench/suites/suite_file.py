"""Suite files: grids of overrides, expanded into cells."""

import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any

import yaml

from gaitbench.errors import InputError, reading
from gaitbench.experiment.config import expand, options
from gaitbench.experiment.overrides import as_override
from gaitbench.suites.yaml_file import read_mapping

Cell = tuple[str, ...]
LAYOUT = "A suite is `grids:`, a list of mappings from override keys to a value or a list of values."


def cells_of(suite: str, overrides: Sequence[str], config_dir: Path | None = None) -> list[Cell]:
    """Each cell's overrides. One given here replaces that axis in every grid, and may list values."""
    path = _find(suite, config_dir)
    with reading(path, LAYOUT):
        content = read_mapping(path)
        # `parts` is only a place for YAML anchors.
        if unknown := set(content) - {"grids", "published_people", "parts"}:
            raise ValueError(f"unknown key {sorted(unknown)[0]}")
        points = [
            dict(zip(grid, values, strict=True))
            for grid in content["grids"]
            for values in product(*(axis if isinstance(axis, list) else [axis] for axis in grid.values()))
        ]
    people = yaml.safe_load(_packaged("_people").read_bytes()) if content.get("published_people") else {}
    cells = []
    for point, extra in product(points, expand(overrides)):
        given = {override.partition("=")[0].lstrip("+") for override in extra}
        if not given & {"data", "data.subjects"} and "data.subjects" not in point:
            point = point | _subjects(point, people)
        cells.append((*(as_override(key, value) for key, value in point.items() if key not in given), *extra))
    return list(dict.fromkeys(cells))


def _subjects(point: Mapping[str, Any], people: Mapping[str, list[Any]]) -> dict[str, Any]:
    named = list(people.get(point.get("data", ""), []))
    for key in ("data.pool", "split.train", "split.test", "everyday.outside"):
        setting = point.get(key, [])
        for name in setting if isinstance(setting, list) else [setting]:
            if name != point.get("data"):
                named += [f"{name}/{subject}" for subject in people.get(name, [])]
    return {"data.subjects": named} if named else {}


def _packaged(name: str) -> Path:
    return Path(str(files("gaitbench.configs") / "suite" / f"{name}.yaml"))


def _find(suite: str, config_dir: Path | None) -> Path:
    for path in (
        *([config_dir / "suite" / f"{suite}.yaml"] if config_dir else []),
        _packaged(suite),
        Path(os.path.expanduser(suite)),
    ):
        if path.is_file():
            return path
    raise InputError(f"unknown suite {suite!r}. Give a YAML file, or choose from: {', '.join(options('suite'))}.")
